"""The declaration of `scheduling`."""

from ..core import Analysis, Metric, Policy, Variable
from ..core.situation import PRICE_SERIES
from .planning import plan
from .prices import CAPACITY_SERIES
from .settings import SchedulingSettings
from .settling import settle

ANALYSIS = Analysis(
    name="scheduling",
    title="Scheduling",
    question="How much reserve does a cluster save by scheduling its charging in real time?",
    version=3,
    settings=SchedulingSettings,
    plan=plan,
    settle=settle,
    needs=("load",),
    role="consumption",
    series=(*PRICE_SERIES, *CAPACITY_SERIES),
    forecasts=("load", "wind", "solar"),
    market_metric="market_cost",
    policies=(
        Policy(
            "nominal", "Serve each task at one constant rate, with storage idle", "constant rate"
        ),
        Policy(
            "edf",
            "Give the available generation to the earliest deadline first",
            "earliest deadline first",
        ),
        Policy(
            "llf", "Give the available generation to the least laxity first", "least laxity first"
        ),
        Policy(
            "dpas",
            "Serve nominal rates first and then any surplus, each by deadline",
            "steady, then by deadline",
        ),
        Policy(
            "lpas",
            "Serve nominal rates first and then any surplus, each by laxity",
            "steady, then by laxity",
        ),
        Policy(
            "rhc",
            "At each step, optimise the known tasks against the updated forecast",
            "rolling optimisation",
        ),
        Policy("perfect", "The cheapest schedule, with all tasks and generation known"),
    ),
    metrics=(
        Metric("reserve_cost", "currency", "Reserve energy plus capacity", better="lower"),
        Metric("energy_cost", "currency", "Reserve energy at energy_price", better="lower"),
        Metric("capacity_cost", "currency", "The day's largest reserve at capacity_price"),
        Metric("market_cost", "currency", "That, where its price was observed", better="lower"),
        Metric("energy_price", "currency/MWh", "The price of reserve energy", "mean"),
        Metric("capacity_price", "currency/MW/h", "The price of reserve capacity", "mean"),
        Metric("reserve_up_mwh", "MWh", "Upward reserve energy"),
        Metric("reserve_down_mwh", "MWh", "Downward reserve energy"),
        Metric("reserve_up_mw", "MW", "Upward reserve capacity: the day's largest need", "mean"),
        Metric("reserve_down_mw", "MW", "Downward reserve capacity, likewise", "mean"),
        Metric("served_mwh", "MWh", "Energy delivered to tasks"),
        Metric("unserved_mwh", "MWh", "Energy that a task's stay and rate limit did not allow"),
        Metric("switches", "count", "Times that the average task went off or on again", "mean"),
        Metric("max_switches", "count", "Switches of the task that had the most", "max"),
    ),
    variables=(
        Variable(
            "generation_mw", "MW", "Available generation: renewable and bulk less static load"
        ),
        Variable("flexible_mw", "MW", "Power delivered to tasks"),
        Variable("storage_mw", "MW", "Power into storage; negative when it discharges"),
        Variable("reserve_mw", "MW", "Reserve used; upward is positive"),
        Variable("bulk_mw", "MW", "Power bought day-ahead; negative when sold"),
    ),
    assumptions=(
        "Capacity is paid on the day's largest need, as if that had been known.",
        "A task states its true departure and energy on arrival, and accepts any power up to its "
        "limit.",
        "Storage is lossless, and starts each day at the same level wherever it ended the last.",
    ),
)
