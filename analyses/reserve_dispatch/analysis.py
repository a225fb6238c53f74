"""The declaration of `reserve_dispatch`."""

from ..core import Analysis, Metric, Policy, Variable
from ..core.reserves.calibration import OBSERVED_METRICS, PRICED_BY
from ..core.reserves.operating import FORECASTS
from ..core.reserves.providers import DIRECTIONS
from ..core.reserves.recording import ASSUMPTIONS, SHORTFALL_METRICS, SHORTFALL_VARIABLES
from .policies import TECHNOLOGIES, plan, settle
from .settings import ReserveDispatchSettings

_PRICES = [
    (
        f"{way}_price",
        "currency/MW/h",
        f"Marginal cost of {way}ward reserve, as the policy counts it",
    )
    for way in DIRECTIONS
]
_HOLDERS = [(name, way) for way in DIRECTIONS for name in TECHNOLOGIES]

ANALYSIS = Analysis(
    name="reserve_dispatch",
    title="Reserve dispatch",
    question="Which technologies should hold reserve, once emissions and uncertainty count?",
    version=2,
    settings=ReserveDispatchSettings,
    plan=plan,
    settle=settle,
    needs=("load",),
    series=PRICED_BY["tertiary"],
    forecasts=(*FORECASTS, "price_da"),
    market_metric="spilled_wind_value",
    reliability=("coverage", "coverage_target"),
    beside=("emission_cost", "up_price", "observed_up_price"),
    policies=(
        Policy("practice", "Award the cheapest, leaving each unit a margin for forecast error"),
        Policy("cost_only", "Award reserve by the providers' cost alone"),
        Policy("emissions", "Count the emissions that activation would cause or save"),
        Policy("robust", "As emissions, within the room that is sure in each unit's interval"),
        Policy("robust_wind", "As robust, with wind farms among the providers"),
    ),
    metrics=(
        Metric(
            "cost",
            "currency",
            "Capacity, rebuying, shortfall, emissions and spilled wind",
            better="lower",
        ),
        Metric("planned_cost", "currency", "Cost had the forecast come true", better="lower"),
        Metric("capacity_cost", "currency", "The providers' cost of the reserve awarded"),
        Metric("emission_cost", "currency", "Emissions expected of activation, less those saved"),
        Metric("coverage", "share", "Share of steps with the whole requirement held", "mean"),
        Metric("coverage_target", "share", "Every step should have it", "mean"),
        *SHORTFALL_METRICS,
        *OBSERVED_METRICS,
        *(Metric(*price, "mean") for price in _PRICES),
        *(
            Metric(f"{name}_{way}_share", "share", f"Part of {way}ward reserve from {name}", "mean")
            for name, way in _HOLDERS
        ),
        Metric("spilled_wind_mwh", "MWh", "Wind held back to give upward reserve"),
        Metric(
            "spilled_wind_value", "currency", "That wind at the day-ahead price", better="lower"
        ),
    ),
    variables=(
        *(
            Variable(f"{name}_{way}_mw", "MW", f"The {way}ward reserve awarded to {name}")
            for name, way in _HOLDERS
        ),
        *SHORTFALL_VARIABLES,
        *(Variable(*price) for price in _PRICES),
    ),
    assumptions=ASSUMPTIONS,
)
