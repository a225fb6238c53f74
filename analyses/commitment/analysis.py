"""The declaration of `commitment`."""

from ..core import Analysis, Metric, Policy, Variable
from .planning import plan
from .settings import CommitmentSettings
from .settling import settle

ANALYSIS = Analysis(
    name="commitment",
    title="Unit commitment",
    question="Which units should run tomorrow, and what is control over deferrable load worth?",
    version=2,
    settings=CommitmentSettings,
    plan=plan,
    settle=settle,
    needs=("load", "price_da", "price_rt or price_up"),
    series=("price_da", "price_rt", "price_up"),
    forecasts=("load", "wind", "solar"),
    beside=("shed_mwh",),
    policies=(
        Policy("deterministic", "Commit for the forecast and a reserve rule; control the load"),
        Policy("centralized", "Commit for weighted scenarios; the operator controls the load"),
        Policy("demand_bids", "The same commitment; the load bids an hourly demand curve"),
        Policy("coupled", "The same commitment; the load follows its own wind, and buys little"),
        Policy("perfect", "Commit and dispatch knowing the day"),
    ),
    metrics=(
        Metric("cost", "currency", "Operating cost plus lost load at its price", better="lower"),
        Metric("operating_cost", "currency", "Minimum load, fuel and starts", better="lower"),
        Metric("min_load_cost", "currency", "Running units at their minimum output"),
        Metric("fuel_cost", "currency", "Output above the minimum"),
        Metric("startup_cost", "currency", "Starting units"),
        Metric("lost_load_cost", "currency", "The energy shed, at its price", better="lower"),
        Metric("shed_mwh", "MWh", "Firm load shed and deferrable energy unserved", better="lower"),
        Metric("deferrable_mwh", "MWh", "Energy that deferrable load received"),
        Metric("spilled_mwh", "MWh", "Wind, solar and minimum thermal output that found no use"),
        Metric("committed_mw", "MW", "Slow capacity committed, the mean over the day", "mean"),
        Metric("capacity_mw", "MW", "The most thermal capacity running in any hour", "max"),
        Metric("cost_of_anarchy", "currency", "Operating cost above that of centralized"),
        Metric("cost_of_anarchy_share", "share", "The same, as a share of centralized's", "mean"),
        Metric("expected_cost", "currency", "Cost over the scenarios, as known at the gate"),
        Metric(
            "value_of_stochastic_solution",
            "currency",
            "Expected cost of deterministic, less that of centralized",
        ),
        Metric(
            "value_of_perfect_information",
            "currency",
            "Expected cost of centralized, less that of perfect",
        ),
        Metric(
            "strike_threshold",
            "currency/MWh",
            "The lowest strike price that serves the coupled load on every drawn day",
            "mean",
        ),
        Metric("gap", "share", "The larger proven gap of its commitment and its dispatch", "max"),
    ),
    variables=(
        Variable("committed_mw", "MW", "Capacity of the slow units committed"),
        Variable("slow_mw", "MW", "Output of slow units"),
        Variable("fast_mw", "MW", "Output of fast units"),
        Variable("renewable_mw", "MW", "Wind and solar used"),
        Variable("spilled_mw", "MW", "Supply that found no use"),
        Variable("shed_mw", "MW", "Load shed"),
        Variable("load_mw", "MW", "Firm load"),
        Variable("deferrable_mw", "MW", "Deferrable load served"),
        Variable("price", "currency/MWh", "Marginal cost of load, with the commitment held"),
    ),
    assumptions=(
        "The zone is one bus with no imports, exports, hydro or outages, so surplus is spilled.",
        "Fast units are dispatched knowing the whole day, and so is deferrable "
        "load under the operator's control. Only the coupled load decides hour by hour.",
        "The coupled load acts on the zone's real prices, which this fleet did not set.",
        "Differences between policies that are smaller than the proven gap may be the solver's.",
    ),
    is_study=True,
)
