"""The declaration of `reserve_sharing`."""

from ..core import Analysis, Metric, Policy, Variable
from ..core.reserves.calibration import OBSERVED_METRICS, PRICED_BY
from ..core.reserves.operating import FORECASTS
from ..core.reserves.providers import DIRECTIONS
from ..core.reserves.recording import ASSUMPTIONS, SHORTFALL_METRICS, SHORTFALL_VARIABLES
from .policies import plan, settle
from .settings import PRODUCTS, ReserveSharingSettings

_PRICES = [
    (f"{product}_{way}_price", "currency/MW/h", f"Marginal cost of {way}ward {product} reserve")
    for product in PRODUCTS
    for way in DIRECTIONS
]
_AMOUNTS = {"required": "required", "home": "bought at home", "link": "bought over the links"}

ANALYSIS = Analysis(
    name="reserve_sharing",
    title="Reserve sharing",
    question="What does buying reserve over the interconnectors save?",
    version=2,
    settings=ReserveSharingSettings,
    plan=plan,
    settle=settle,
    needs=("load",),
    series=tuple(dict.fromkeys(name for pair in PRICED_BY.values() for name in pair)),
    forecasts=FORECASTS,
    market_metric="market_cost",
    reliability=("coverage", "coverage_target"),
    beside=("tertiary_up_price", "observed_up_price"),
    policies=(
        Policy("practice", "Buy at home, leaving each unit a margin for forecast error"),
        Policy("domestic", "Buy at home, up to each unit's forecast room"),
        Policy("shared", "As practice, and abroad too, up to each product's link capacity"),
    ),
    metrics=(
        Metric("cost", "currency", "Capacity, rebuying and shortfall", better="lower"),
        Metric("market_cost", "currency", "Its part at observed prices: none", better="lower"),
        Metric("planned_cost", "currency", "Cost had the forecast come true", better="lower"),
        Metric("capacity_cost", "currency", "The providers' cost of the reserve awarded"),
        Metric("link_share", "share", "Part of the requirement bought over the links", "mean"),
        *(
            Metric(
                f"{product}_link_value",
                "currency/MW",
                f"Planned saving from one more MW of link for {product} reserve, both ways",
            )
            for product in PRODUCTS
        ),
        *(Metric(*price, "mean") for price in _PRICES),
        Metric("coverage", "share", "Share of steps whose net-load error was covered", "mean"),
        Metric("coverage_target", "share", "The setting coverage", "mean"),
        Metric("uncovered_mwh", "MWh", "Net-load error beyond secondary and tertiary reserve"),
        *SHORTFALL_METRICS,
        *OBSERVED_METRICS,
    ),
    variables=(
        *(
            Variable(f"{name}_{way}_mw", "MW", f"All {way}ward reserve {meaning}")
            for name, meaning in _AMOUNTS.items()
            for way in DIRECTIONS
        ),
        *SHORTFALL_VARIABLES,
        *(Variable(*price) for price in _PRICES),
        Variable("net_load_error_mw", "MW", "Net load less its forecast"),
    ),
    assumptions=(
        *ASSUMPTIONS,
        "The links never fail, and the trade in energy that their reserved capacity displaces is "
        "not charged.",
    ),
)
