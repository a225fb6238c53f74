"""The DC optimal power flow: one case exactly, or thousands of market clearings at once."""

from .case import CaseSolution, solve_case
from .clearing import Cleared, Market
from .offers import Blocks, offer_blocks

__all__ = ["Blocks", "CaseSolution", "Cleared", "Market", "offer_blocks", "solve_case"]
