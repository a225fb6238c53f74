"""`reserve_dispatch`: reserve by technology, with emissions and uncertainty."""

from .analysis import ANALYSIS

__all__ = ["ANALYSIS"]
