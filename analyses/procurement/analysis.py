"""The declaration of `procurement`."""

from ..core import Analysis, Metric, Policy, Variable
from ..core.declaration import IMBALANCE_PRICES
from ..core.situation import PRICE_SERIES
from .planning import plan
from .settings import ProcurementSettings
from .settling import settle

ANALYSIS = Analysis(
    name="procurement",
    title="Procurement",
    question="How much power and reserve should a cluster of load and renewables buy ahead?",
    version=2,
    settings=ProcurementSettings,
    plan=plan,
    settle=settle,
    needs=("load", "price_da", IMBALANCE_PRICES),
    role="consumption",
    series=(*PRICE_SERIES, "price_mfrr_up", "price_mfrr_down"),
    forecasts=("load", "wind", "solar"),
    market_metric="market_cost",
    reliability=("coverage", "coverage_target"),
    policies=(
        Policy(
            "practice", "Buy the forecast, and hold the reserve that past errors would have needed"
        ),
        Policy("fixed_margin", "Buy the forecast, and hold a fixed share of load as reserve"),
        Policy("quantile", "Buy the cheapest quantile of net load, then the reserve that it needs"),
        Policy("symmetric", "Hold one capacity in both directions, sized to the coverage target"),
        Policy("asymmetric", "Size upward and downward capacity apart, to the coverage target"),
        Policy("deferrable", "As symmetric, with deferrable load moved to narrow the imbalance"),
        Policy(
            "perfect", "The cheapest purchases and deferral within the same limits, in hindsight"
        ),
    ),
    metrics=(
        Metric("cost", "currency", "Energy, capacity and the surcharge on excess", better="lower"),
        Metric("reserve_capacity_mw", "MW", "Capacity held, the mean of up and down", "mean"),
        Metric("coverage", "share", "Share of steps whose imbalance the capacity covered", "mean"),
        Metric("coverage_target", "share", "The setting eta", "mean"),
        Metric("market_cost", "currency", "Energy and capacity at observed prices", better="lower"),
        Metric("energy_cost", "currency", "Bulk power plus imbalance settlement"),
        Metric("capacity_cost", "currency", "Reserve capacity held"),
        Metric("excess_mwh", "MWh", "Imbalance beyond the capacity held"),
    ),
    variables=(
        Variable("bulk_mw", "MW", "Power bought day-ahead; negative when sold"),
        Variable("reserve_up_mw", "MW", "Upward capacity held"),
        Variable("reserve_down_mw", "MW", "Downward capacity held"),
        Variable("net_load_mw", "MW", "Load served, deferrable included, less wind and solar"),
        Variable(
            "deferrable_mw", "MW", "Deferrable load served; its schedule until the day settles"
        ),
    ),
    assumptions=("The cluster's purchases move no price, and deferring load costs nothing.",),
)
