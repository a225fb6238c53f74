"""`wind_storage`: a battery beside a wind farm, under an imbalance penalty."""

from ...assets.battery.dispatch import best_schedule
from ...assets.battery.physics import Battery, BatterySchedule, check_schedule
from .analysis import ANALYSIS
from .penalty import PenaltyScheme

Schedule = BatterySchedule  # Its released name.

__all__ = [
    "ANALYSIS",
    "Battery",
    "BatterySchedule",
    "PenaltyScheme",
    "Schedule",
    "best_schedule",
    "check_schedule",
]
