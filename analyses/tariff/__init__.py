"""`tariff`: widen the gap between peak and off-peak prices, at the same mean price."""

from ..core.tariff import modified_price
from .analysis import ANALYSIS
from .demand import DemandCurves

__all__ = ["ANALYSIS", "DemandCurves", "modified_price"]
