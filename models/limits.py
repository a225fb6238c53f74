"""The least and the most that a series can be."""

import numpy as np

from ..market.arrays import Floats
from ..market.calendar import Grid
from ..market.data import MarketData


def bounds(known: MarketData, series: str, grid: Grid) -> tuple[float, Floats]:
    """Its floor, and in each step the lesser of its capacity and what is available."""
    spec = known.zone.catalog[series]
    ceiling = np.full(grid.size, spec.capacity_mw or np.inf, dtype=float)
    if spec.available:
        ceiling = np.fmin(ceiling, np.maximum(known[spec.available].on(grid), 0))
    return 0 if spec.non_negative else -np.inf, ceiling
