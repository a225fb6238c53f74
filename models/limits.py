"""The least and the most that a series can be."""

import numpy as np

from ..market.arrays import Floats
from ..market.calendar import Grid
from ..market.data import MarketData
from ..market.plausible import highest_plausible


def peak(values: Floats) -> float:
    """The highest of the values that are known and no slip of the unit, and at least zero."""
    positive = values[values > 0]
    return highest_plausible(positive) if len(positive) else 0.0


def bounds(known: MarketData, series: str, grid: Grid) -> tuple[float, Floats]:
    """Its floor, and in each step the lesser of its capacity and what is available."""
    spec = known.zone.catalog[series]
    ceiling = np.full(grid.size, spec.capacity_mw or np.inf, dtype=float)
    if spec.available:
        ceiling = np.fmin(ceiling, np.maximum(known[spec.available].on(grid), 0))
    return 0 if spec.non_negative else -np.inf, ceiling
