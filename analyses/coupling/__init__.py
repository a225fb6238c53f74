"""`coupling`: a flexible load served from a wind farm, with the real-time market as backup."""

from ...assets.deferrable.load import FlexibleLoad, LoadSchedule, as_soon_as_possible, serve
from ...assets.deferrable.rules import lattice_dp
from .analysis import ANALYSIS
from .hindsight import perfect_schedule

Schedule = LoadSchedule  # Its released name.

__all__ = [
    "ANALYSIS",
    "FlexibleLoad",
    "LoadSchedule",
    "Schedule",
    "as_soon_as_possible",
    "lattice_dp",
    "perfect_schedule",
    "serve",
]
