"""Series laid out as days by time of day, which is how day-ahead models see them."""

from collections.abc import Sequence
from functools import cache, lru_cache

import numpy as np

from ..market.arrays import Floats, Ints
from ..market.calendar import DAY, EPOCH, DeliveryDay, Grid, local_seconds
from ..market.timeseries import TimeSeries

HOURS = np.arange(24)
HOURS_APART = np.abs((HOURS[:, None] - HOURS + 12) % 24 - 12)
"""Hours by hours: the distance around the clock."""
DAILY_WAVES = [wave(turns * np.pi * HOURS / 12) for wave in (np.sin, np.cos) for turns in (1, 2)]


def by_clock(series: TimeSeries, last: DeliveryDay, days: int, minutes: int) -> Floats:
    """`days` rows ending with `last`, and a column for each step of an ordinary local day.

    The repeated autumn hour is averaged, and the absent spring hour copies the step before it.
    Missing values are NaN.
    """
    grid, steps, repeated, repeats = _layout(last, days, minutes)
    values = series.on(grid)
    table = values[steps]
    table[repeated] = (table[repeated] + values[repeats]) / 2
    return table.reshape(days, -1)


@lru_cache(maxsize=8)
def _layout(last: DeliveryDay, days: int, minutes: int) -> tuple[Grid, Ints, Ints, Ints]:
    """A table's grid and each cell's first step in it; the cells with a second, and that step."""
    first, step = last.shift(1 - days), 60 * minutes
    grid = Grid(first.start, minutes, (last.end - first.start) // step)
    cells = (local_seconds(grid.ts, last.timezone) - (first.date - EPOCH).days * DAY) // step
    is_new = np.append(True, cells[1:] > np.maximum.accumulate(cells)[:-1])
    steps, repeats = np.zeros(days * DAY // step, dtype=int), np.flatnonzero(~is_new)
    steps[cells[is_new]] = np.flatnonzero(is_new)
    return grid, np.maximum.accumulate(steps), cells[repeats], repeats


def clock_columns(day: DeliveryDay, grid: Grid, minutes: int) -> Ints:
    """The column of a `by_clock` table with `minutes`-long steps for each interval of `grid`."""
    return local_seconds(grid.ts, day.timezone) % DAY // (60 * minutes)


def lagged(table: Floats, days: int) -> Floats:
    """Each row of `table` replaced by the one `days` above it, or failing that by the first."""
    return table[np.maximum(np.arange(len(table)) - days, 0)]


def moved(table: Floats, steps: int) -> Floats:
    """Each cell replaced by the one `steps` later in its day, or by the day's first or last."""
    return table.take(_moved_columns(table.shape[1], steps), axis=1)


@cache
def _moved_columns(count: int, steps: int) -> Ints:
    return np.clip(np.arange(count) + steps, 0, count - 1)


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


def week_before(table: Floats, rows: Ints) -> Floats:
    """For each of the rising `rows`, the mean of the seven rows above it."""
    first = max(rows[0] - 7, 0)
    return trailing_mean(table[first : rows[-1]], 7)[rows - 1 - first]


def column_means(table: Floats) -> Floats:
    """The mean of the values that each column has; zero where it has none."""
    seen = ~np.isnan(table)
    return np.where(seen, table, 0).sum(axis=0) / np.maximum(seen.sum(axis=0), 1)


def carried_forward(table: Floats) -> Floats:
    """Each gap filled from the nearest earlier day that has that time, else the nearest later."""
    gaps = np.isnan(table)
    if not gaps.any():
        return table
    # Mostly only the last days have gaps.
    top = max(int(gaps.argmax()) // table.shape[1] - 1, 0)
    filled, seen = table.copy(), ~gaps[top:]
    rows = np.where(seen, np.arange(len(seen))[:, None], seen.argmax(axis=0))
    filled[top:] = table[top + np.maximum.accumulate(rows, axis=0), np.arange(table.shape[1])]
    return filled


def daily_mean(table: Floats) -> Floats:
    """The mean of each row, as a column."""
    return table.sum(axis=1, keepdims=True) / table.shape[1]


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


def design_matrix(features: Sequence[Floats | Ints], shape: tuple[int, ...]) -> Floats:
    """A column for each feature, which is broadcast to `shape`, and a row for each cell."""
    columns = np.empty((len(features), *shape))
    for number, feature in enumerate(features):
        columns[number] = feature
    return columns.reshape(len(features), -1).T


def instants(last: DeliveryDay, days: int) -> Floats:
    """The middle of each hour of a `by_clock` table."""
    grid = Grid.between(last.shift(1 - days).start, last.end, 60)
    return by_clock(TimeSeries.regular(grid, grid.ts + 1800), last, days, 60)
