"""`commitment`: stochastic unit commitment with deferrable demand."""

from .analysis import ANALYSIS
from .audit import Costs, audit
from .problem import Bids, Deferrable, Problem, Schedule
from .solving import solve_commitment

__all__ = [
    "ANALYSIS",
    "Bids",
    "Costs",
    "Deferrable",
    "Problem",
    "Schedule",
    "audit",
    "solve_commitment",
]
