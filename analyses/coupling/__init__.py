"""`coupling`: a flexible load served from a wind farm, with the real-time market as backup."""

from .analysis import ANALYSIS
from .hindsight import perfect_schedule
from .load import FlexibleLoad, Schedule, as_soon_as_possible, serve
from .rules import lattice_dp

__all__ = [
    "ANALYSIS",
    "FlexibleLoad",
    "Schedule",
    "as_soon_as_possible",
    "lattice_dp",
    "perfect_schedule",
    "serve",
]
