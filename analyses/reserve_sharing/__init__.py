"""`reserve_sharing`: reserve from home units and over interconnectors."""

from .analysis import ANALYSIS

__all__ = ["ANALYSIS"]
