"""How newly read values change the ones already held."""

from dataclasses import dataclass

import numpy as np

from .arrays import Bools
from .timeseries import TimeSeries


@dataclass(frozen=True)
class Revision:
    added: TimeSeries
    """Values to append: the new and the different, and what is left of partly replaced ones."""
    replaced: Bools
    """Which of the held values they replace."""
    new: int
    revised: int


def revise(held: TimeSeries, incoming: TimeSeries) -> Revision:
    """A value that differs replaces whatever it overlaps, also where the step has changed."""
    if not len(held):
        return Revision(incoming, np.zeros(0, dtype=bool), len(incoming), 0)
    twin = held[np.minimum(held.ts.searchsorted(incoming.ts), len(held) - 1)]
    same = (twin.ts == incoming.ts) & (twin.minutes == incoming.minutes)
    # Unit conversions differ in the last digit between two formats of the same data.
    changed = incoming[~(same & np.isclose(twin.values, incoming.values, rtol=1e-12, atol=0))]
    replaced = held.overlaps(changed)
    revised = int(changed.overlaps(held).sum())
    added = TimeSeries.joined([changed, _uncovered(held[replaced], changed)])
    return Revision(added, replaced, len(changed) - revised, revised)


def _uncovered(series: TimeSeries, cover: TimeSeries) -> TimeSeries:
    """The pieces of `series` that lie outside `cover`."""
    if not len(series):
        return series
    edges = np.unique(np.concatenate([series.ts, series.ends, cover.ts, cover.ends]))
    owner = series.ts.searchsorted(edges[:-1], side="right") - 1
    pieces = TimeSeries(edges[:-1], np.diff(edges) // 60, series.values[owner])
    return pieces[pieces.overlaps(series) & ~pieces.overlaps(cover)]
