"""`procurement`: bulk power and reserve capacity for a cluster of load and renewables."""

from .analysis import ANALYSIS

__all__ = ["ANALYSIS"]
