"""`scheduling`: serve deferrable tasks so that a cluster needs the least reserve."""

from .analysis import ANALYSIS
from .problem import Device, Problem, ReservePrices, Schedule
from .receding import Outlook
from .simulation import schedule
from .tasks import Tasks

__all__ = [
    "ANALYSIS",
    "Device",
    "Outlook",
    "Problem",
    "ReservePrices",
    "Schedule",
    "Tasks",
    "schedule",
]
