"""The DC optimal power flow: one case exactly, or thousands of market clearings at once."""

from .case import CaseSolution, solve_case
from .clearing import Cleared, Market

__all__ = ["CaseSolution", "Cleared", "Market", "solve_case"]
