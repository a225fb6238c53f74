"""Rows that people add to a table and that are not data."""

import re

import numpy as np
import pyarrow as pa

from ...tables import Table
from ...tables.spellings import DATE
from ...tables.table import matches
from .binding import Column
from .declaration import Clock, find

TOTALS = r"(grand |sub)?total|sum|average|avg|mean|min|max|count|gesamt|i alt|mittel|gennemsnit"


def without_notes(table: Table, clock: Clock, columns: list[Column]) -> Table:
    """Without the rows that hold no time and no value, and the totals and notes at the foot."""
    table = _without_day_titles(table, clock, columns)
    stamp = find(table, clock.stamp) or 0
    if pa.types.is_temporal(table.columns[stamp].type) and not table.columns[stamp].null_count:
        return table
    text = table.text(stamp)
    worded = np.flatnonzero(~matches(text, rf"(?i)^'?(\d|{DATE})"))
    if len(worded) in (0, len(table)):
        return table
    notes = table.take(worded)
    has_value = np.any([matches(notes.text(column.index), r"\d") for column in columns], axis=0)
    at_foot = worded - np.arange(len(worded)) == len(table) - len(worded)
    first = notes.text(0).to_pylist()
    totals = np.array([bool(re.match(TOTALS, cell, re.I)) for cell in first])
    dropped = worded[~has_value | totals | (at_foot & (np.cumsum(totals & at_foot) > 0))]
    if not len(dropped):
        return table
    place = table.places.of(int(dropped[0]))
    table.remark(f"left out {len(dropped):,} rows of notes or totals, the first being {place}")
    return table.take(np.setdiff1d(np.arange(len(table)), dropped))


def _without_day_titles(table: Table, clock: Clock, columns: list[Column]) -> Table:
    """A date on a row of its own, above the hours of that day."""
    if (hour := find(table, clock.hour)) is None:
        return table
    bare = ~matches(table.text(hour), r"\d")
    for column in columns if bare.any() else ():
        bare &= ~matches(table.text(column.index), r"\d")
    return table if bare.all() else table.take(~bare)
