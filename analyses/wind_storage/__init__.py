"""`wind_storage`: a battery beside a wind farm, under an imbalance penalty."""

from .analysis import ANALYSIS
from .battery import Battery, Schedule, check_schedule
from .dispatch import best_schedule
from .penalty import PenaltyScheme

__all__ = ["ANALYSIS", "Battery", "PenaltyScheme", "Schedule", "best_schedule", "check_schedule"]
