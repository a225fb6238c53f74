"""Every issue of a series' values, and which of them a decision sees."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .arrays import Bools, Floats, Ints
from .calendar import DAY
from .series import SeriesSpec
from .timeseries import EMPTY, TimeSeries, running_hash
from .zone import Zone


@dataclass(frozen=True, eq=False)
class Vintages:
    """Rows in order of interval and then of issue time."""

    ts: Ints
    minutes: Ints
    values: Floats
    issued: Ints
    undated: TimeSeries = EMPTY
    """The values that have no issue time. They count where no issue is known."""

    @classmethod
    def of(
        cls,
        ts: ArrayLike,
        minutes: ArrayLike,
        values: ArrayLike,
        issued: ArrayLike,
        undated: TimeSeries = EMPTY,
    ) -> "Vintages":
        """Build from rows in any order; NaN values are left out."""
        starts, lengths, times = np.broadcast_arrays(
            np.asarray(ts, np.int64), np.asarray(minutes, np.int16), np.asarray(issued, np.int64)
        )
        rows = cls(starts, lengths, np.asarray(values, float), times, undated)
        order = np.lexsort((times, starts))
        return rows[order[~np.isnan(rows.values[order])]]

    @classmethod
    def joined(cls, parts: Sequence["Vintages"]) -> "Vintages":
        """The rows of one or more. Of two for the same interval and issue, the later one's."""
        columns = zip(*((p.ts, p.minutes, p.values, p.issued) for p in parts), strict=True)
        ts, minutes, values, issued = map(np.concatenate, columns)
        rows = cls.of(ts, minutes, values, issued)
        last = np.append((np.diff(rows.ts) != 0) | (np.diff(rows.issued) != 0), True)[: len(rows)]
        return replace(rows[last], undated=TimeSeries.joined([part.undated for part in parts]))

    def __len__(self) -> int:
        return len(self.ts)

    def __getitem__(self, rows: slice | Ints | Bools) -> "Vintages":
        ts, minutes, issued = self.ts[rows], self.minutes[rows], self.issued[rows]
        return Vintages(ts, minutes, self.values[rows], issued, self.undated)

    @property
    def ends(self) -> Ints:
        return self.ts + 60 * self.minutes.astype(np.int64)

    def overlapping(self, start: int, end: int) -> "Vintages":
        near, inside, stop = self.ts.searchsorted([start - DAY, start, end])
        running = near + np.flatnonzero(self[near : min(inside, stop)].ends > start)
        # A slice copies nothing, and serves unless an interval runs across the start.
        rows = np.append(running, np.arange(inside, stop)) if len(running) else slice(inside, stop)
        return replace(self[rows], undated=self.undated.overlapping(start, end))

    def known_at(self, now: int, spec: SeriesSpec, zone: Zone) -> "Vintages":
        cutoff = zone.rule(spec.name).cutoff(now, zone.timezone)
        known = self[self.issued + spec.delay_seconds <= now]
        return replace(known, undated=self.undated.ended_by(cutoff))

    def gated(self, spec: SeriesSpec, zone: Zone) -> "Vintages":
        """The newest issue that each day's gate saw. Where it saw none, any measurements."""
        seen = self.issued + spec.delay_seconds <= zone.gates(self.ts)
        newest = seen & ~np.append(seen[1:] & (np.diff(self.ts) == 0), False)
        if spec.is_forecast:
            return self[newest]
        return self[newest | ((self.issued >= self.ends) & ~np.isin(self.ts, self.ts[newest]))]

    def newest(self) -> TimeSeries:
        """The last issue of each interval. Of two that overlap, the one that starts first."""
        if not len(self):
            return self.undated
        last = self[np.append(np.diff(self.ts) > 0, True)]
        last = last[np.append(True, last.ts[1:] >= np.maximum.accumulate(last.ends)[:-1])]
        dated = TimeSeries(last.ts, last.minutes, last.values)
        rest = self.undated[~self.undated.overlaps(dated)]
        return TimeSeries.joined([dated, rest]) if len(rest) else dated

    def digests(self, starts: Ints, ends: Ints) -> NDArray[np.uint64]:
        """For each span, a 64-bit hash of the rows that overlap it."""
        first = np.maximum.accumulate(self.ends).searchsorted(starts, side="right")
        last = np.maximum(self.ts.searchsorted(ends), first)
        return self._hashes[last] - self._hashes[first] + self.undated.digests(starts, ends)

    @cached_property
    def _hashes(self) -> NDArray[np.uint64]:
        return running_hash((self.ts * 4096 + self.minutes) ^ (self.issued << 31), self.values)
