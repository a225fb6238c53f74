"""`ev_charging`: charge vehicles at least cost on a feeder of limited capacity."""

from .analysis import ANALYSIS
from .charging import Charging, Site, charge, cheapest_schedule
from .feeder import Feeder

__all__ = ["ANALYSIS", "Charging", "Feeder", "Site", "charge", "cheapest_schedule"]
