"""How long intervals are, when a file gives only one stamp for each."""

import numpy as np

from ....market.arrays import Floats, Ints

STEPS = tuple(60 * minutes for minutes in (1, 2, 3, 4, 5, 6, 10, 12, 15, 20, 30, 60))
"""In seconds."""

# A longer step must show this often, with nothing shorter between, to be more than gaps.
_ESTABLISHED = 12
_SHORT_RUN = 3


def infer_steps(ts: Ints) -> Ints | None:
    """The seconds that each of these ascending, distinct starts lasts; None without a usual step.

    A gap never lengthens the interval before it: every interval has the finest step, except in
    stretches that keep to a longer one.
    """
    spacing = np.diff(ts)
    if (finest := _finest_step(spacing)) is None:
        return None
    steps = np.full(len(ts), finest)
    for step in STEPS:
        if step > finest and np.count_nonzero(spacing == step) >= _SHORT_RUN:
            for first, last in _stretches(spacing, step):
                steps[first:last] = step
    return steps


def _finest_step(spacing: Ints) -> int | None:
    """The shortest that is frequent or comes three times running, or else the commonest."""
    if not len(spacing):
        return None
    lengths, counts = np.unique(spacing, return_counts=True)
    frequent = len(spacing) < _ESTABLISHED or counts[0] >= max(_SHORT_RUN, 0.05 * len(spacing))
    running = spacing[:-2][(spacing[:-2] == spacing[1:-1]) & (spacing[:-2] == spacing[2:])]
    options = [lengths[0]] if frequent and not (spacing % lengths[0]).any() else []
    options += [running.min()] if len(running) else []
    return next((int(step) for step in (*options, lengths[counts.argmax()]) if step in STEPS), None)


def _stretches(spacing: Ints, step: int) -> list[tuple[int, int]]:
    """The spans of rows that keep to `step`, gaps aside."""
    breaks = np.flatnonzero(spacing % step)
    firsts, lasts = np.append(0, breaks + 1), np.append(breaks, len(spacing))
    exact = np.append(0, np.cumsum(spacing == step))
    counts = exact[lasts] - exact[firsts]
    at_edge = ((firsts == 0) | (lasts == len(spacing))) & (counts == lasts - firsts)
    # A file may start or stop a few hours from a change of step.
    kept = (counts >= _ESTABLISHED) | (at_edge & (counts >= _SHORT_RUN) & (step == STEPS[-1]))
    spans = []
    for first, last in zip(firsts[kept], lasts[kept], strict=True):
        even = first + np.flatnonzero(spacing[first:last] == step)
        room_after = last == len(spacing) or spacing[last] > step
        spans.append((even[0] if first else 0, last + 1 if room_after else last))
    return spans


def held_means(ends: Ints, values: Floats, step: int) -> tuple[Ints, Floats]:
    """Time-weighted means by step, of values that each hold since the end before.

    A value reaches back at most one step, and a step that is not wholly covered is NaN.
    `ends` are ascending and distinct. Returns the start and the mean of each step.
    """
    starts = np.maximum(np.append(ends[0] - step, ends[:-1]), ends - step)
    grid = np.unique(np.concatenate([starts, ends - 1]) // step) * step
    known = ~np.isnan(values)
    edges = np.column_stack([starts, ends]).ravel()

    def within(rate: Floats) -> Floats:
        total = np.cumsum(rate * (ends - starts))
        running = np.column_stack([np.append(0, total[:-1]), total]).ravel()
        return np.interp(grid + step, edges, running) - np.interp(grid, edges, running)

    covered = within(known.astype(np.float64)) > step - 0.5
    means = np.round(within(np.where(known, values, 0)) / step, 6)
    return grid, np.where(covered, means, np.nan)


def sparse_steps(ts: Ints, minutes: Ints, values: Floats, ending: bool) -> tuple[Ints, Ints]:
    """The starts and lengths, once a value also covers the empty rows of its own longer step.

    Hourly prices in a table of quarter-hours stand in one row of every four.
    """
    known = np.flatnonzero(~np.isnan(values))
    if len(values) - len(known) < _SHORT_RUN or len(known) <= _SHORT_RUN:
        return ts, minutes
    marks = -(ts + 60 * minutes) if ending else ts
    ordered, position = np.unique(marks[known], return_inverse=True)
    if (steps := infer_steps(ordered)) is None:
        return ts, minutes
    spacing = np.diff(ordered)
    for step in np.unique(steps):
        if np.count_nonzero(spacing == step) < min(_ESTABLISHED, len(spacing)):
            own = steps == step
            steps[own] *= step == STEPS[-1] and len(np.unique(steps)) > 1
    steps = np.where(np.append(spacing, STEPS[-1]) >= steps, steps, 0)[position]
    start, own = marks[known], 60 * minutes[known]
    longer = (steps > own) & (start % np.maximum(steps, 1) == 0) & np.isin(start + own, marks)
    ts, minutes = ts.copy(), minutes.copy()
    minutes[known[longer]] = steps[longer] // 60
    ts[known[longer]] -= ending * (steps - own)[longer]
    return ts, minutes
