"""Blocks: the runs of steps over which one purchase is held."""

from itertools import pairwise

import numpy as np

from ...market.arrays import Floats
from ...market.calendar import DeliveryDay, Grid


def block_sizes(day: DeliveryDay, grid: Grid, block_hours: int) -> tuple[int, ...]:
    """Steps per block. Blocks follow the local clock, so a clock change resizes one of them."""
    elapsed = np.arange(grid.size) * grid.minutes // 60
    hours = elapsed if block_hours == 1 else day.clock_hours(grid) // block_hours
    return tuple(np.unique(hours, return_counts=True)[1].tolist())


def block_slices(sizes: tuple[int, ...]) -> list[slice]:
    return [slice(*ends) for ends in pairwise(np.cumsum([0, *sizes]).tolist())]


def block_matrix(sizes: tuple[int, ...]) -> Floats:
    """Steps by blocks: 1 where the step lies in the block."""
    return np.repeat(np.eye(len(sizes)), sizes, axis=0)


def block_means(values: Floats, sizes: tuple[int, ...]) -> Floats:
    return np.add.reduceat(values, np.cumsum([0, *sizes[:-1]])) / sizes
