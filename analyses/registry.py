"""Every analysis, in the order in which reports show them."""

from functools import cache
from importlib import import_module

from ..market.errors import unknown
from .core.declaration import AnyAnalysis

NAMES = (
    "forecast",
    "nowcast",
    "wind_bidding",
    "procurement",
    "scheduling",
    "coupling",
    "wind_storage",
    "tariff",
    "ev_charging",
    "thermostats",
    "reserve_sharing",
    "reserve_dispatch",
    "market_survey",
    "commitment",
    "demand_response",
    "auction",
)
"""Each is a module or package beside this one that defines `ANALYSIS`."""


@cache
def analysis_named(name: str) -> AnyAnalysis:
    if name not in NAMES:
        raise unknown("analysis", name, NAMES)
    return import_module(f"..{name}", __name__).ANALYSIS


def all_analyses() -> list[AnyAnalysis]:
    return [analysis_named(name) for name in NAMES]
