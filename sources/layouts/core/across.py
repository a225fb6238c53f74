"""Tables with a row for each day and a column for each hour."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa

from ...tables import Table
from ...tables.table import matches

_HOUR = re.compile(r"(?:he|h|hour|hr)?[\s_]*\d\d?(?::\d\d)?(?: ?- ?\d\d?(?::\d\d)?)? ?[ab*]?", re.I)
_FEWEST_HOURS = 23


def hours_down(table: Table, heading: str = "value") -> Table:
    """One row for each hour, with the columns `hour` and `heading`. Other tables are unchanged."""
    hours = [n for n, text in enumerate(table.headings) if _HOUR.fullmatch(text)]
    if len(hours) < _FEWEST_HOURS:
        return table
    others = [n for n in range(len(table.headings)) if n not in hours]
    row, hour = np.divmod(np.arange(len(table) * len(hours)), len(hours))
    cells = [table.columns[n] for n in hours]
    if len({column.type for column in cells}) > 1:
        cells = [table.text(n) for n in hours]
    labels = pa.array([re.sub(r"^\D+", "", table.headings[n]) for n in hours])
    values = pa.concat_arrays(cells).take(hour * len(table) + row)
    long = replace(
        table,
        headings=(*(table.headings[n] for n in others), "hour", heading),
        columns=(*(table.columns[n].take(row) for n in others), labels.take(hour), values),
        places=table.places[row],
    )
    # The columns of a 25-hour day are empty on the others.
    filled = ~matches(long.text(len(others) + 1), r"^-?$")
    return long.take(filled) if filled.any() else long
