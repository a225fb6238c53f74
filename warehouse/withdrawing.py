"""Withdraw a load, leaving the series as they would be had it never been made."""

from collections.abc import Iterator
from datetime import UTC, datetime

import numpy as np

from .. import sql
from ..market.calendar import as_datetime
from ..market.timeseries import TimeSeries
from .observations import append_series
from .writer import Writer

_ROWS = """
SELECT epoch_ms(ts) // 1000 AS ts, minutes, value, load_id, coalesce(by_load_id, 1 << 30) AS until
FROM observations LEFT JOIN revisions USING (zone, series, ts, load_id)
WHERE zone = ? AND series = ? AND by_load_id IS DISTINCT FROM load_id ORDER BY 1
"""
_SPANS = """
SELECT load_id, starts, ends FROM internal.load_spans
WHERE zone = ? AND series = ? AND issued IS NULL AND load_id > ? AND ends > ? AND starts < ?
    AND load_id IN (SELECT load_id FROM loads WHERE withdrawn_at IS NULL)
ORDER BY starts
"""
_UNTRACED = """
SELECT later.load_id FROM loads AS later JOIN loads AS own USING (zone)
WHERE own.load_id = ? AND later.load_id > own.load_id AND later.withdrawn_at IS NULL
    AND later.rows_read > later.rows_new + later.rows_revised
    AND list_has_any(later.series_names, own.series_names)
    AND later.first_ts <= own.last_ts AND later.last_ts >= own.first_ts
    AND later.load_id NOT IN (SELECT load_id FROM internal.load_spans)
ORDER BY 1
"""


def withdraw(writer: Writer, load_id: int) -> list[int]:
    """All or nothing. Its rows stay in `observations`, and its row of `loads` says when.

    Returns the later loads that may have repeated its values, but are too old to tell.
    """
    with writer.transaction():
        about = "SELECT zone, series_names FROM loads WHERE load_id = ?"
        ((zone, names),) = writer.execute(about, load_id)
        for name in names or ():
            _withdraw_series(writer, zone, name, load_id)
        writer.execute(sql.text("queries/repeated_issues"), load_id)
        now = datetime.now(UTC)
        writer.execute("UPDATE loads SET withdrawn_at = ? WHERE load_id = ?", now, load_id)
        writer.execute("DELETE FROM internal.meta WHERE key = ?", f"checked/{zone}")
        return [later for (later,) in writer.execute(_UNTRACED, load_id)]


def _withdraw_series(writer: Writer, zone: str, name: str, load_id: int) -> None:
    """Go back to just before the load, and store what the later ones gave once more."""
    table = writer.arrow(_ROWS, zone, name)
    ts, minutes, values, loads, until = (column.to_numpy() for column in table.columns)
    rows, own = TimeSeries(ts, minutes, values), np.flatnonzero(loads == load_id)
    if not len(own):
        return
    # Widened to instants that no interval of any load straddles, since steps can change.
    cuts = np.flatnonzero(np.append(True, ts[1:] >= np.maximum.accumulate(rows.ends)[:-1]))
    inside = slice(cuts[cuts <= own[0]][-1], np.append(cuts[cuts > own[-1]], len(ts))[0])
    rows, loads, until = rows[inside], loads[inside], until[inside]
    start, end = int(rows.ts[0]), int(rows.ends.max())
    spans = np.array(writer.execute(_SPANS, zone, name, load_id, start, end), np.int64)
    spans = spans.reshape(-1, 3)

    def given() -> Iterator[tuple[int, TimeSeries]]:
        for later in np.union1d(spans[:, 0], loads[loads > load_id]):
            _, starts, ends = spans[spans[:, 0] == later].T
            covered = starts.searchsorted(rows.ts, "right") > ends.searchsorted(rows.ts, "right")
            held = (loads <= later) & (until > later) & covered if len(starts) else loads == later
            yield int(later), rows[held]

    where = "zone = ? AND series = ? AND ts >= ? AND ts < ?"
    key = (zone, name, as_datetime(start), as_datetime(end), load_id)
    live = "load_id IN (SELECT load_id FROM loads WHERE withdrawn_at IS NULL)"
    writer.execute(f"DELETE FROM revisions WHERE {where} AND by_load_id >= ? AND {live}", *key)
    writer.execute(f"DELETE FROM observations WHERE {where} AND load_id > ? AND {live}", *key)
    writer.execute(
        "INSERT INTO revisions BY NAME SELECT zone, series, ts, load_id, load_id AS by_load_id"
        f" FROM observations WHERE {where} AND load_id = ?",
        *key,
    )
    for later, series in given():
        if len(series):
            append_series(writer, zone, name, series, later)
