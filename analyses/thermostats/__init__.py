"""`thermostats`: rebates that let air conditioners follow the wind."""

from .analysis import ANALYSIS
from .contracts import Contract, Menu
from .equilibrium import Equilibrium, find_equilibrium
from .physics import Thermostat
from .tracking import Tracker, Tracking

__all__ = [
    "ANALYSIS",
    "Contract",
    "Equilibrium",
    "Menu",
    "Thermostat",
    "Tracker",
    "Tracking",
    "find_equilibrium",
]
