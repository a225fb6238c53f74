"""Generators' cost curves as the blocks that they offer in a market without commitment."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ...market.arrays import Floats, Ints
from ..generator import Generator, PiecewiseCost

_QUADRATIC_PIECES = 10


@dataclass(frozen=True)
class Blocks:
    """One entry for each block. That of a load that bids runs from below zero up to zero."""

    unit: Ints
    price: Floats
    min_mw: Floats
    max_mw: Floats


def offer_blocks(units: Sequence[Generator]) -> Blocks:
    """Offers from zero output, along the convex hull of being off and running on the cost curve.

    This spreads a unit's no-load cost over its output, as in Gribik, Hogan and Pope,
    "Market-clearing electricity prices and energy uplift", 2007.
    """
    blocks = [
        (
            index,
            (dear - cheap) / (end - start),
            min(start, 0) - min(end, 0),
            max(end, 0) - max(start, 0),
        )
        for index, unit in enumerate(units)
        for (start, cheap), (end, dear) in pairwise(_hull(unit))
    ]
    unit, price, min_mw, max_mw = np.reshape(blocks, (-1, 4)).T
    return Blocks(unit.astype(np.int64), price, min_mw, max_mw)


def _hull(unit: Generator) -> list[tuple[float, float]]:
    if isinstance(unit.cost, PiecewiseCost):
        bends = np.clip(unit.cost.mw, unit.min_mw, unit.max_mw)
    else:
        bends = np.linspace(unit.min_mw, unit.max_mw, _QUADRATIC_PIECES + 1)
    outputs = np.unique([unit.min_mw, unit.max_mw, *bends])
    costs = dict(zip(outputs.tolist(), unit.cost.at(outputs).tolist(), strict=True))
    # Only a cost of running can be saved by stopping; a negative constant is no reward for it.
    costs[0.0] = min(0.0, costs.get(0.0, 0.0)) if unit.min_mw >= 0 else float(unit.cost.at(0))
    hull: list[tuple[float, float]] = []
    for point in sorted(costs.items()):
        while len(hull) > 1 and _slope(*hull[-2:]) >= _slope(hull[-1], point) - 1e-9:
            hull.pop()
        hull.append(point)
    return hull


def _slope(left: tuple[float, float], right: tuple[float, float]) -> float:
    return (right[1] - left[1]) / (right[0] - left[0])
