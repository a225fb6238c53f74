"""Tell the two passes through the hour that the clock repeats, from the order of the rows."""

import numpy as np

from ....market.arrays import Bools, Floats, Ints
from ....market.calendar import DAY


def second_pass(clock: Ints, repeated: Bools) -> tuple[Floats, bool]:
    """For each row, 1 in the second pass, NaN where the order does not tell, and otherwise 0.

    Also whether some repeated hour was given only once, and so taken as the first pass.
    """
    second, once = np.zeros(len(clock)), False
    rows = np.flatnonzero(repeated)
    moves = np.sign(np.diff(clock))
    direction = -1 if moves.sum() < 0 else 1
    in_order = np.count_nonzero(moves == -direction) <= max(1, 0.2 * np.count_nonzero(moves))
    apart = (np.diff(rows) > 1) | (np.abs(np.diff(clock[rows])) > DAY)
    for run in np.split(rows, np.flatnonzero(apart) + 1) if len(rows) else []:
        stamps = clock[run][::direction]
        passes = _passes(stamps)
        elsewhere = np.count_nonzero(np.abs(clock[rows] - stamps[0]) < DAY) > len(run)
        if passes is None or (not passes.any() and elsewhere) or (passes.any() and not in_order):
            second[run] = np.nan
        else:
            second[run] = passes[::direction]
            once |= not passes.any()
    return second, once


def _passes(stamps: Ints) -> Bools | None:
    """For the stamps of one repeated hour, in the direction of time."""
    back = np.flatnonzero(np.diff(stamps) < 0)
    position = np.arange(len(stamps))
    if len(back):
        return position > back[0] if len(back) == 1 else None
    _, first, group, counts = np.unique(stamps, True, True, True)
    if (counts == 1).all():
        return np.zeros(len(stamps), dtype=bool)
    # Sorted by the clock, the two passes alternate.
    return None if (counts % 2).any() else position - first[group] >= counts[group] // 2
