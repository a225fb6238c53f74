"""Values placed in time, and how those of a file's tables become one series."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from ....market.arrays import Floats, Ints, counting
from ....market.calendar import local_text
from ....market.errors import InputError
from ....market.timeseries import EMPTY, TimeSeries
from ...tables.table import Places

UNDATED = 0
"""The issue time of a row that has none."""
ERA = 1 << 33
"""More seconds than any instant has."""


@dataclass(frozen=True, eq=False)
class Points:
    """In the order of the file, with any duplicates, and NaN where a value is missing."""

    ts: Ints
    minutes: Ints
    values: Floats
    rows: Ints
    places: Places
    issued: Ints | None = None
    member: str = ""
    """The file that they came from, inside an archive."""

    @property
    def issue_times(self) -> Ints:
        return np.full_like(self.ts, UNDATED) if self.issued is None else self.issued

    def place(self, index: int) -> str:
        return f"{self.member} {self.places.of(int(self.rows[index]))}".strip()


def assemble(
    name: str, parts: Sequence[Points], duplicates: str | None, remarks: list[str]
) -> TimeSeries:
    """One value for each interval. Different ones are an error unless `duplicates` chooses."""
    ts, minutes, values = (
        _joined([getattr(part, field) for part in parts]) for field in ("ts", "minutes", "values")
    )
    minutes = minutes.astype(np.int16)
    known = ~np.isnan(values)
    if known.all() and (np.diff(ts) >= 60 * minutes[:-1].astype(np.int64)).all():
        return TimeSeries(ts, minutes, values)
    issued = _joined([part.issue_times for part in parts])
    order = np.flatnonzero(known)
    if not len(order):
        return EMPTY
    order = order[np.lexsort((-issued[order], minutes[order], ts[order]))]

    def starts_group() -> np.ndarray:
        return np.append(True, (np.diff(ts[order]) != 0) | (np.diff(minutes[order]) != 0))

    def place(index: int) -> str:
        for part in parts:
            if index < len(part.ts):
                return part.place(index)
            index -= len(part.ts)
        raise IndexError(index)

    new = starts_group()
    order = order[issued[order] == issued[order[new]][np.cumsum(new) - 1]]
    new = starts_group()
    differs = ~new[1:] & ~np.isclose(values[order][1:], values[order][:-1], rtol=1e-12, atol=0)
    if differs.any() and duplicates is None:
        one, other = order[differs.argmax()], order[differs.argmax() + 1]
        raise InputError(
            f"{place(one)} and {place(other)} give different values of {name} for "
            f"{local_text(int(ts[one] % ERA), 'UTC')}: {values[one]:g} and {values[other]:g}. "
            "If one revises the other, give --duplicates first or --duplicates last; if they are "
            "issues of a forecast, give --map COLUMN=issued; if they are "
            "of different things, choose with --sheet, or --map COLUMN=area and --area."
        )
    if differs.any():
        remarks.append(f"{name}: kept the {duplicates} in {differs.sum():,} cases of conflict")
    elif not new.all():
        remarks.append(f"{name}: dropped {(~new).sum():,} exact duplicates")
    order = order[np.append(new[1:], True) if duplicates == "last" else new]
    series = TimeSeries(ts[order], minutes[order], values[order])
    if (overlaps := series.ends[:-1] > series.ts[1:]).any():
        one, other = order[overlaps.argmax()], order[overlaps.argmax() + 1]
        raise InputError(
            f"{place(one)} and {place(other)} give {name} for intervals that overlap, of "
            f"{minutes[one]} and {minutes[other]} minutes. Keep one of them, or see --step."
        )
    return series


def _joined(arrays: list[np.ndarray]) -> np.ndarray:
    return arrays[0] if len(arrays) == 1 else np.concatenate(arrays)


def added_up(series: Sequence[TimeSeries]) -> TimeSeries:
    """The sum, over the intervals that all of them have."""
    return reduce(lambda total, part: _paired(total, part, np.add), series)


def where_equal(one: TimeSeries, other: TimeSeries) -> TimeSeries:
    both = _paired(one, other, lambda left, right: np.where(left == right, left, np.nan))
    return both[~np.isnan(both.values)]


def _paired(one: TimeSeries, other: TimeSeries, combine: Callable[..., Floats]) -> TimeSeries:
    _, left, right = np.intersect1d(one.ts, other.ts, assume_unique=True, return_indices=True)
    alike = one.minutes[left] == other.minutes[right]
    left, right = left[alike], right[alike]
    return replace(one[left], values=combine(one.values[left], other.values[right]))


def at_finest_step(series: TimeSeries) -> TimeSeries:
    """Each longer interval as several of the finest, all with its value."""
    finest = int(np.gcd.reduce(np.unique(series.minutes)))
    counts = series.minutes.astype(np.int64) // finest
    ts = np.repeat(series.ts, counts) + 60 * finest * counting(counts)
    return TimeSeries(ts, np.full(len(ts), finest, np.int16), np.repeat(series.values, counts))
