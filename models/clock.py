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


def lagged(table: Floats, days: int) -> Floats:
    """Each row of `table` replaced by the one `days` above it, or failing that by the first."""
    return table[np.maximum(np.arange(len(table)) - days, 0)]


def moved(table: Floats, steps: int) -> Floats:
    """Each cell replaced by the one `steps` later in its day, or by the day's first or last."""
    return table[:, np.clip(np.arange(table.shape[1]) + steps, 0, table.shape[1] - 1)]


def trailing_mean(table: Floats, days: int) -> Floats:
    """Each cell's mean with the cells above it, over `days` rows; NaN where all are missing."""
    seen = ~np.isnan(table)
    if seen.all():
        sums = table.cumsum(axis=0)
        sums[days:] -= sums[:-days].copy()
        return (sums.T / np.minimum(np.arange(1, len(table) + 1), days)).T
    sums = np.cumsum([np.where(seen, table, 0), seen], axis=1)
    sums[:, days:] -= sums[:, :-days].copy()
    return np.divide(sums[0], sums[1], out=np.full(table.shape, np.nan), where=sums[1] > 0)


def carried_forward(table: Floats) -> Floats:
    """Each gap filled from the nearest earlier day that has that time, else the nearest later."""
    seen = ~np.isnan(table)
    if seen.all():
        return table
    rows = np.where(seen, np.arange(len(table))[:, None], seen.argmax(axis=0))
    return np.take_along_axis(table, np.maximum.accumulate(rows, axis=0), axis=0)


def daily_mean(table: Floats) -> Floats:
    """The mean of each row, as a column."""
    return table.mean(axis=1, keepdims=True)


def bridged(table: Floats, longest: int = 3) -> Floats:
    """Gaps joined by straight lines, on the days that lack no more than `longest` steps."""
    gaps, filled = np.isnan(table), table.copy()
    columns, counts = np.arange(table.shape[1]), gaps.sum(axis=1)
    for row in np.flatnonzero((counts > 0) & (counts <= longest)):
        filled[row] = np.interp(columns, columns[~gaps[row]], table[row, ~gaps[row]])
    return filled


def earlier(table: Floats, cells: Ints | int) -> Floats:
    """Each cell replaced by the one so many `cells` earlier in reading order, or else by NaN."""
    source = np.arange(table.size).reshape(table.shape) - cells
    return np.where(source >= 0, table.ravel()[np.maximum(source, 0)], np.nan)


def instants(last: DeliveryDay, days: int) -> Floats:
    """The middle of each hour of a `by_clock` table."""
    grid = Grid.between(last.shift(1 - days).start, last.end, 60)
    return by_clock(TimeSeries.regular(grid, grid.ts + 1800), last, days, 60)
