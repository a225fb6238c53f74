"""`scheduling`: serve deferrable tasks so that a cluster needs the least reserve."""

from ...assets.deferrable.tasks import Tasks
from .analysis import ANALYSIS
from .problem import Device, Problem, ReservePrices, TaskSchedule
from .receding import Outlook
from .simulation import schedule

Schedule = TaskSchedule  # Its released name.

__all__ = [
    "ANALYSIS",
    "Device",
    "Outlook",
    "Problem",
    "ReservePrices",
    "Schedule",
    "TaskSchedule",
    "Tasks",
    "schedule",
]
