"""The declaration of `reserve_dispatch`."""

from ..core import Analysis, Metric, Policy, Variable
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
    version=1,
    settings=ReserveDispatchSettings,
    plan=plan,
    settle=settle,
    needs=("load",),
    series=("price_da",),
    forecasts=FORECASTS,
    policies=(
        Policy("cost_only", "Award reserve by the providers' cost alone"),
        Policy("emissions", "Count the emissions that activation would cause or save"),
        Policy("robust", "As emissions, within the room that is sure in each unit's interval"),
        Policy("robust_wind", "As robust, with wind farms among the providers"),
    ),
    metrics=(
        Metric("cost", "currency", "Capacity, emissions and the real shortfall", better="lower"),
        Metric("planned_cost", "currency", "Cost had the forecast come true", better="lower"),
        Metric("capacity_cost", "currency", "The providers' cost of the reserve awarded"),
        Metric("emission_cost", "currency", "Emissions expected of activation, less those saved"),
        *SHORTFALL_METRICS,
        *(Metric(*price, "mean") for price in _PRICES),
        *(
            Metric(f"{name}_{way}_share", "share", f"Part of {way}ward reserve from {name}", "mean")
            for name, way in _HOLDERS
        ),
        Metric("spilled_wind_mwh", "MWh", "Wind held back to give upward reserve"),
        Metric("spilled_wind_value", "currency", "That wind at the day-ahead price; not in cost"),
    ),
    variables=(
        *(
            Variable(f"{name}_{way}_mw", "MW", f"The {way}ward reserve awarded to {name}")
            for name, way in _HOLDERS
        ),
        *SHORTFALL_VARIABLES,
        *(Variable(*price) for price in _PRICES),
    ),
    assumptions=(
        *ASSUMPTIONS,
        "Wind offers reserve at the paper's 1 per MW and hour, which leaves out the energy that it "
        "spills. Take spilled_wind_value off the gain of robust_wind to count it.",
    ),
)
