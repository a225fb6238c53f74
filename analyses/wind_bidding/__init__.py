"""`wind_bidding`: a wind farm's day-ahead offers and real-time curtailment."""

from .analysis import ANALYSIS

__all__ = ["ANALYSIS"]
