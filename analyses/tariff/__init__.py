"""`tariff`: widen the gap between peak and off-peak prices, at the same mean price."""

from .analysis import ANALYSIS
from .demand import DemandCurves
from .pricing import modified_price

__all__ = ["ANALYSIS", "DemandCurves", "modified_price"]
