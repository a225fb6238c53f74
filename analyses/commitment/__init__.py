"""`commitment`: stochastic unit commitment with deferrable demand."""

from ...assets.deferrable.load import Deferrable
from .analysis import ANALYSIS
from .audit import Costs, audit
from .problem import Bids, Commitment, Problem
from .solving import solve_commitment

Schedule = Commitment  # Its released name.

__all__ = [
    "ANALYSIS",
    "Bids",
    "Commitment",
    "Costs",
    "Deferrable",
    "Problem",
    "Schedule",
    "audit",
    "solve_commitment",
]
