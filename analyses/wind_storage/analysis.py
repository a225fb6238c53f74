"""The declaration of `wind_storage`."""

from ..core import Analysis, Metric, Policy, Variable
from ..core.declaration import IMBALANCE_PRICES
from ..core.situation import PRICE_SERIES
from .policies import plan, settle
from .settings import WindStorageSettings

ANALYSIS = Analysis(
    name="wind_storage",
    title="Wind with a battery",
    question="What does a battery add to a wind farm that is penalised for its imbalances?",
    version=2,
    settings=WindStorageSettings,
    plan=plan,
    settle=settle,
    needs=("wind", "price_da", IMBALANCE_PRICES),
    series=PRICE_SERIES,
    forecasts=("wind", "price_da"),
    market_metric="market_revenue",
    policies=(
        Policy("practice", "Sell the wind forecast, and arbitrage the forecast day-ahead price"),
        Policy("wind_only", "Sell the wind forecast, and leave the battery idle"),
        Policy("imbalance", "Use the battery only to shrink a deviation that would be penalised"),
        Policy("regulation", "Sell as practice, then replan the battery at every step"),
        Policy("perfect", "The best use of the battery within the same limits, in hindsight"),
    ),
    metrics=(
        Metric(
            "revenue",
            "currency",
            "Sales and imbalance settlement, plus reward and stored_value, less penalty and wear",
            better="higher",
        ),
        Metric("market_revenue", "currency", "Sales, imbalance and stored_value", better="higher"),
        Metric("penalty", "currency", "Paid for deviating with the system", better="lower"),
        Metric("cycles", "cycles", "Full cycles of the battery's usable energy"),
        Metric("reward", "currency", "Earned for deviating against the system"),
        Metric("wear_cost", "currency", "Ageing of the battery by the day's discharge"),
        Metric("stored_value", "currency", "Value of the day's change in stored energy"),
        Metric("imbalance_mwh", "MWh", "Energy by which output missed the position, either way"),
    ),
    variables=(
        Variable("bid_mw", "MW", "Position sold day-ahead"),
        Variable("available_mw", "MW", "Wind power available"),
        Variable("charge_mw", "MW", "Power into the battery"),
        Variable("discharge_mw", "MW", "Power out of the battery"),
        Variable("stored_mwh", "MWh", "Energy in the battery at the end of the interval"),
        Variable("output_mw", "MW", "Wind and battery together, at the grid connection"),
    ),
    assumptions=(
        "The farm and its battery move no price, pay no grid fees and have no connection limit.",
        "The battery costs nothing to own, and nothing to cycle unless wear_cost is set.",
    ),
)
