"""Series laid out as days by time of day, which is how day-ahead models see them."""

import numpy as np

from ..market.arrays import Floats, Ints
from ..market.calendar import DAY, EPOCH, DeliveryDay, Grid, local_seconds
from ..market.timeseries import TimeSeries


def by_clock(series: TimeSeries, last: DeliveryDay, days: int, minutes: int) -> Floats:
    """`days` rows ending with `last`, and a column for each step of an ordinary local day.

    The repeated autumn hour is averaged, and the absent spring hour copies the step before it.
    Missing values are NaN.
    """
    first = last.shift(1 - days)
    step, columns = 60 * minutes, DAY // (60 * minutes)
    grid = Grid(first.start, minutes, (last.end - first.start) // step)
    cells = (local_seconds(grid.ts, last.timezone) - (first.date - EPOCH).days * DAY) // step
    counts = np.bincount(cells, minlength=days * columns)
    means = np.bincount(cells, series.on(grid), days * columns) / np.maximum(counts, 1)
    source = np.maximum.accumulate(np.where(counts > 0, np.arange(len(counts)), cells[0]))
    return means[source].reshape(days, columns)


def clock_columns(day: DeliveryDay, grid: Grid, minutes: int) -> Ints:
    """The column of a `by_clock` table with `minutes`-long steps for each interval of `grid`."""
    return local_seconds(grid.ts, day.timezone) % DAY // (60 * minutes)
