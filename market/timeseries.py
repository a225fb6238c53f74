"""Observations of one series, whose step may change and which may have gaps."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from math import gcd

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .arrays import Bools, Floats, Ints
from .calendar import Grid


@dataclass(frozen=True, eq=False)
class TimeSeries:
    """Intervals in order of time, none overlapping. A missing value is an absent interval."""

    ts: Ints
    minutes: Ints
    values: Floats

    @classmethod
    def of(cls, ts: ArrayLike, minutes: ArrayLike, values: ArrayLike) -> "TimeSeries":
        """Build from starts in any order and one or many lengths; NaN values are left out."""
        starts = np.asarray(ts, dtype=np.int64)
        lengths = np.broadcast_to(np.asarray(minutes, dtype=np.int16), starts.shape)
        numbers = np.asarray(values, dtype=np.float64)
        order = starts.argsort(kind="stable")
        series = cls(starts, lengths, numbers)[order[~np.isnan(numbers[order])]]
        if (series.ends[:-1] > series.ts[1:]).any():
            raise ValueError("the intervals of a series must not overlap")
        return series

    @classmethod
    def regular(cls, grid: Grid, values: ArrayLike) -> "TimeSeries":
        return cls.of(grid.ts, grid.minutes, values)

    @classmethod
    def joined(cls, parts: Sequence["TimeSeries"]) -> "TimeSeries":
        """One or more series that do not overlap, as one."""
        columns = zip(*((part.ts, part.minutes, part.values) for part in parts), strict=True)
        return cls.of(*map(np.concatenate, columns))

    def __len__(self) -> int:
        return len(self.ts)

    def __getitem__(self, rows: slice | Ints | Bools) -> "TimeSeries":
        return TimeSeries(self.ts[rows], self.minutes[rows], self.values[rows])

    @property
    def ends(self) -> Ints:
        return self.ts + 60 * self.minutes.astype(np.int64)

    @property
    def end(self) -> int:
        """When the last interval ends."""
        return self.ts.item(-1) + 60 * self.minutes.item(-1)

    def overlapping(self, start: int, end: int) -> "TimeSeries":
        """The intervals that lie at least partly between two instants."""
        return self._rows(self._ended_by(start), self._begun_before(end))

    def overlaps(self, other: "TimeSeries") -> Bools:
        """Which of its intervals share some time with one of `other`."""
        return other.ts.searchsorted(self.ends) > other.ends.searchsorted(self.ts, side="right")

    def ended_by(self, cutoff: int) -> "TimeSeries":
        """The intervals that end at or before `cutoff`."""
        return self._rows(0, self._ended_by(cutoff))

    # Every day cuts each series several times, mostly to what it already is, so the ends are
    # looked at before anything is searched or built.
    def _rows(self, first: int, stop: int) -> "TimeSeries":
        return self if first == 0 and stop == len(self.ts) else self[first:stop]

    def _begun_before(self, at: int) -> int:
        ts = self.ts
        if not len(ts) or at <= ts.item(0):
            return 0
        return len(ts) if at > ts.item(-1) else int(ts.searchsorted(at))

    def _ended_by(self, cutoff: int) -> int:
        last = self._begun_before(cutoff) - 1
        running = last >= 0 and self.ts.item(last) + 60 * self.minutes.item(last) > cutoff
        return last if running else last + 1

    def on(self, grid: Grid) -> Floats:
        """The time-weighted mean over each interval of `grid`; NaN where any part is missing."""
        rows = slice(self._ended_by(grid.start), self._begun_before(grid.end))
        ts, minutes, values = self.ts[rows], self.minutes[rows], self.values[rows]
        step, count = 60 * grid.minutes, len(ts)
        means = np.empty(grid.size)
        means.fill(np.nan)
        if not count:
            return means
        if not np.count_nonzero(minutes != grid.minutes):
            first, off_grid = divmod(ts.item(0) - grid.start, step)
            if not off_grid and ts.item(-1) - ts.item(0) == step * (count - 1):
                means[first : first + count] = values
                return means
            places = (ts - grid.start) // step
            if not np.count_nonzero(grid.start + step * places != ts):
                means[places] = values
                return means
        offsets, lengths = ts - grid.start, 60 * minutes.astype(np.int64)
        fine = gcd(step, int(np.gcd.reduce(lengths)), int(np.gcd.reduce(offsets)))
        moments = np.arange(0, step * grid.size, fine)
        row = np.maximum(offsets.searchsorted(moments, side="right") - 1, 0)
        covered = (moments >= offsets[row]) & (moments < offsets[row] + lengths[row])
        return np.where(covered, values[row], np.nan).reshape(grid.size, -1).mean(axis=1)

    def digests(self, starts: Ints, ends: Ints) -> NDArray[np.uint64]:
        """For each span, a 64-bit hash of the intervals that overlap it."""
        first = self.ends.searchsorted(starts, side="right")
        last = np.maximum(self.ts.searchsorted(ends), first)
        return self._running_hash[last] - self._running_hash[first]

    @cached_property
    def _running_hash(self) -> NDArray[np.uint64]:
        return running_hash(self.ts * 4096 + self.minutes, self.values)


def running_hash(keys: Ints, values: Floats) -> NDArray[np.uint64]:
    """Row hashes summed modulo 2**64, so that the hash of any run of rows is one subtraction."""
    bits = np.ascontiguousarray(values, dtype=np.float64).view(np.uint64)
    rows = _mix(_mix(keys.astype(np.uint64)) ^ bits)
    return np.concatenate([np.zeros(1, np.uint64), np.cumsum(rows, dtype=np.uint64)])


def _mix(bits: NDArray[np.uint64]) -> NDArray[np.uint64]:
    """The SplitMix64 finaliser: each input bit flips about half of the output bits."""
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


EMPTY = TimeSeries.of([], 60, [])
