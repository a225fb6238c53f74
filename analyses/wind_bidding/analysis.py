"""The declaration of `wind_bidding`."""

from ..core import Analysis, Metric, Policy, Variable
from ..core.declaration import IMBALANCE_PRICES
from ..core.situation import PRICE_SERIES
from .planning import plan
from .settings import WindBiddingSettings
from .settling import settle

ANALYSIS = Analysis(
    name="wind_bidding",
    title="Wind bidding",
    question="How much should a wind farm sell day-ahead, and when should it curtail?",
    version=2,
    settings=WindBiddingSettings,
    plan=plan,
    settle=settle,
    needs=("wind", "price_da", IMBALANCE_PRICES),
    series=PRICE_SERIES,
    forecasts=("wind", "price_da"),
    market_metric="revenue",
    policies=(
        Policy(
            "practice", "Sell the forecast, but nothing below the floor, and stop if not cleared"
        ),
        Policy("forecast", "Sell the point forecast at any price, and deliver all the wind"),
        Policy("quantile", "Sell the quantile that the expected imbalance prices favour"),
        Policy("curtail", "Offer a supply curve, and curtail when delivering would lose money"),
        Policy("perfect", "The best bids and curtailment within the same limits, in hindsight"),
    ),
    metrics=(
        Metric("revenue", "currency", "Day-ahead sales plus imbalance settlement", better="higher"),
        Metric(
            "imbalance_cost",
            "currency",
            "Value of the output at day-ahead prices, less revenue; negative if imbalance paid",
            better="lower",
        ),
        Metric("curtailed_mwh", "MWh", "Available wind that was not delivered"),
        Metric("imbalance_mwh", "MWh", "Energy by which output missed the position, either way"),
        Metric("curtailment_benefit", "currency", "What curtailing added to revenue"),
        Metric(
            "expected_curtailment_benefit",
            "currency",
            "What curtailing was expected to add, as seen from the gate",
        ),
    ),
    variables=(
        Variable("offer_mw", "MW", "Quantity offered at the forecast price"),
        Variable(
            "bid_mw", "MW", "Position sold day-ahead; equal to offer_mw until the day settles"
        ),
        Variable("available_mw", "MW", "Wind power available"),
        Variable("output_mw", "MW", "Wind power delivered"),
    ),
    assumptions=(
        "The farm's bids and imbalances move no price, and it pays no fees.",
        "Metered wind stands in for the wind available. It is already curtailed at negative "
        "prices, so the loss from selling there is understated.",
        "Curtailment is instant and free, and loses no subsidy.",
    ),
    tables=("offers",),
)
