"""`demand_response`: what curtailment offers do to payments, congestion and reliability."""

from .analysis import ANALYSIS
from .sampling import latin_hypercube, outage_states
from .simulation import CurtailmentOffers, MarketDays, simulate

Programme = CurtailmentOffers  # Its released name.

__all__ = [
    "ANALYSIS",
    "CurtailmentOffers",
    "MarketDays",
    "Programme",
    "latin_hypercube",
    "outage_states",
    "simulate",
]
