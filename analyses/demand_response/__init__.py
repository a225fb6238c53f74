"""`demand_response`: what curtailment offers do to payments, congestion and reliability."""

from .analysis import ANALYSIS
from .sampling import latin_hypercube, outage_states
from .simulation import MarketDays, Programme, simulate

__all__ = ["ANALYSIS", "MarketDays", "Programme", "latin_hypercube", "outage_states", "simulate"]
