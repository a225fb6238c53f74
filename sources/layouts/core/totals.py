"""A meter's running total, as the energy of each interval."""

import re

import numpy as np

from ....market.arrays import Floats, Ints
from ....market.calendar import DAY
from ...tables import Table

_WORDS = (
    r"reading|register|cumul|kumul|running|counter|lifetime|\bindex\b|z(ä|ae?)hlerstand"
    r"|m(å|aa)lerstand|meterstand|m(ä|a)tarst"
)
_FEWEST = 24
_RESET = 0.05
"""A total that starts again falls to less than this share of itself."""


def is_running_total(
    table: Table, column: int, ts: Ints, values: Floats, is_energy: bool, asked: str | None
) -> bool:
    """Energy that never falls is one if its heading says so, or if it dwarfs its own rises.

    Where it only may be one, that is remarked on.
    """
    if asked is not None:
        return asked == "running" and is_energy
    known = np.flatnonzero(~np.isnan(values))
    known = known[np.argsort(ts[known], kind="stable")]
    level, heading = values[known], table.headings[column]
    rises = np.diff(level)
    falls = rises < 0
    if (rises > 0).sum() < 3 or level.min() < 0:
        return False
    days = np.ptp(ts[known]) / DAY
    resets = level[1:] <= _RESET * level[:-1]
    if falls.sum() > days + 1 or (falls & ~resets).sum() > len(rises) / 200:
        return False
    named, long = re.search(_WORDS, heading, re.I), len(known) >= _FEWEST and days > 0.9
    dwarfs = np.median(level) > 1000 * np.median(rises[rises > 0])
    if is_energy and (named or (long and dwarfs)):
        return True
    if (named or (long and is_energy)) and (rises > 0).sum() > 3 * falls.sum():
        table.remark(
            f"{heading!r} keeps rising, as a running total does. If it is one, give "
            "--totals running" + ("" if is_energy else " and its unit, such as kWh, with --unit")
        )
    return False


def differences(at: Ints, minutes: Ints, values: Floats, ending: bool) -> Floats:
    """The rise over each interval from its start `at`. A reset or a lacking reading is a gap."""
    known = ~np.isnan(values)
    moments, first = np.unique((at + ending * 60 * minutes)[known], return_index=True)
    if not len(moments):
        return values
    other = at + (not ending) * 60 * minutes
    row = np.minimum(moments.searchsorted(other), len(moments) - 1)
    rise = (values[known][first][row] - values) * (-1 if ending else 1)
    return np.where((moments[row] == other) & (rise >= 0), np.round(rise, 9), np.nan)
