"""Append observations, and read a zone's latest values back."""

import re
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from typing import Any

import numpy as np
import pyarrow as pa

from ..market.arrays import Ints
from ..market.calendar import as_datetime
from ..market.data import MarketData
from ..market.revision import Revision, revise
from ..market.timeseries import TimeSeries
from ..market.vintages import Vintages
from ..market.zone import Zone
from ..sources.layouts.elexon import MARKET_INDEX
from ..sources.reading import Reading
from .writer import Writer

_COLUMNS = "epoch_ms(ts) // 1000 AS ts, minutes, value"
_ROWS_OF = f"SELECT {_COLUMNS} FROM internal.{{}} WHERE zone = $1 AND series = $2"
_DATED = """
SELECT DISTINCT zone, series FROM issued_observations
WHERE load_id IN (SELECT load_id FROM loads WHERE withdrawn_at IS NULL)
"""
_PART = re.compile("^wind_o(n|ff)shore")


@dataclass(frozen=True)
class Stored:
    """How many of a reading's values were new, and how many replaced different ones."""

    read: int
    new: int
    revised: int
    load_id: int = field(default=0, compare=False)


def store_reading(
    writer: Writer, zone: Zone, reading: Reading, run_id: str, **record: Any
) -> Stored:
    """Append what is new or different, all or nothing. `record` adds to its row of `loads`."""
    issued = reading.vintages
    undated = {**reading.series, **{name: each.undated for name, each in issued.items()}}
    present = {name: series for name, series in undated.items() if len(series)}
    new = revised = 0
    with writer.transaction():
        load_id = writer.execute("SELECT coalesce(max(load_id), 0) + 1 FROM loads")[0][0]
        for name, incoming in present.items():
            change = append_series(writer, zone.name, name, incoming, load_id)
            new, revised = new + change.new, revised + change.revised
            _store_spans(writer, zone.name, name, incoming, load_id)
        for name, vintages in issued.items():
            change = _store_issues(writer, zone.name, name, vintages, load_id)
            new, revised = new + change.new, revised + change.revised
        parts = [each for each in (*present.values(), *issued.values()) if len(each)]
        stored = Stored(sum(map(len, parts)), new, revised, load_id)
        edges = [int(part.ts[edge]) for part in parts for edge in (0, -1)]
        load = {
            "source": reading.source,
            "layout": reading.layout,
            "sha256": reading.sha256,
            "request": reading.request or None,
            "licence": reading.licence,
            "currency": zone.currency,
            "series_names": list({**present, **issued}),
            "first_ts": as_datetime(min(edges)) if edges else None,
            "last_ts": as_datetime(max(edges)) if edges else None,
            "rows_read": stored.read,
            "rows_new": new,
            "rows_revised": revised,
            "remark": "; ".join(reading.remarks) or None,
            "loaded_at": datetime.now(UTC),
        }
        writer.insert("loads", [load | record], load_id=load_id, zone=zone.name, run_id=run_id)
    return stored


def append_series(
    writer: Writer, zone: str, name: str, incoming: TimeSeries, load_id: int
) -> Revision:
    """Append the values that are new or different, and note which ones they replace."""
    held = writer.arrow(
        f"SELECT {_COLUMNS}, load_id FROM internal.latest WHERE zone = ? AND series = ?"
        " AND ts > ? AND ts < ? ORDER BY ts",
        *(zone, name, as_datetime(int(incoming.ts[0]) - 2 * 86400), as_datetime(incoming.end)),
    )
    change, key = revise(_series(held), incoming), {"zone": zone, "series": name}
    replaced = {
        "ts": _timestamps(held["ts"].to_numpy()[change.replaced]),
        "load_id": held["load_id"].to_numpy()[change.replaced],
    }
    writer.insert("revisions", pa.table(replaced), by_load_id=load_id, **key)
    added = change.added
    rows = {"ts": _timestamps(added.ts), "minutes": added.minutes, "value": added.values}
    writer.insert("observations", pa.table(rows), load_id=load_id, **key)
    return change


def _store_spans(
    writer: Writer, zone: str, name: str, rows: TimeSeries | Vintages, load_id: int
) -> None:
    """Repeated values are not stored again, so this is what keeps them if their load goes."""
    if not len(rows):
        return
    issued = rows.issued if isinstance(rows, Vintages) else np.zeros_like(rows.ts)
    order = np.argsort(issued, kind="stable")
    starts, ends, issued = rows.ts[order], rows.ends[order], issued[order]
    first = np.append(True, (starts[1:] != ends[:-1]) | (np.diff(issued) != 0))
    spans = {"starts": starts[first], "ends": ends[np.roll(first, -1)]}
    spans |= {"issued": issued[first]} if isinstance(rows, Vintages) else {}
    writer.insert("internal.load_spans", pa.table(spans), zone=zone, series=name, load_id=load_id)


def _store_issues(writer: Writer, zone: str, name: str, rows: Vintages, load_id: int) -> Stored:
    """Append the values that this issue of this interval did not have."""
    if not len(rows):
        return Stored(0, 0, 0)
    held = _vintages(writer, zone, name, int(rows.ts[0]), int(rows.ts[-1]))
    keys = [each.ts * 2**31 + (each.issued - each.ts) for each in (rows, held)]
    _, ours, theirs = np.intersect1d(*keys, assume_unique=True, return_indices=True)
    same = np.isclose(rows.values[ours], held.values[theirs], rtol=1e-12, atol=0)
    same &= rows.minutes[ours] == held.minutes[theirs]
    _store_spans(writer, zone, name, rows[np.sort(ours[same])], load_id)
    added = rows[np.delete(np.arange(len(rows)), ours[same])]
    times = {"ts": _timestamps(added.ts), "issued_at": _timestamps(added.issued)}
    table = pa.table(times | {"minutes": added.minutes, "value": added.values})
    writer.insert("issued_observations", table, zone=zone, series=name, load_id=load_id)
    return Stored(len(rows), len(rows) - len(ours), int((~same).sum()))


def _vintages(writer: Writer, zone: str, name: str, first: int = 0, last: int = 2**33) -> Vintages:
    rows = writer.arrow(
        f"SELECT {_COLUMNS}, epoch_ms(issued_at) // 1000 AS issued FROM vintages"
        " WHERE zone = ? AND series = ? AND vintages.ts BETWEEN ? AND ?",
        *(zone, name, as_datetime(first), as_datetime(last)),
    )
    return Vintages.of(*(column.to_numpy() for column in rows.columns))


def yielding(writer: Writer, zone: Zone, reading: Reading) -> Reading:
    """A provisional reading without the intervals for which another dataset has given values."""
    kept = {}
    for name, incoming in reading.series.items():
        if len(incoming):
            rows = writer.arrow(
                f"SELECT {_COLUMNS} FROM internal.latest WHERE zone = ? AND series = ? AND ts > ?"
                " AND load_id NOT IN (SELECT load_id FROM loads WHERE layout = ?)",
                zone.name,
                name,
                as_datetime(int(incoming.ts[0]) - 2 * 86400),
                reading.layout,
            )
            final = _series(rows)
            ended = final.ends.searchsorted(incoming.ts, side="right")
            kept[name] = incoming[final.ts.searchsorted(incoming.ends) <= ended]
    return replace(reading, series=kept)


def load_series(writer: Writer, zone: str, name: str) -> TimeSeries:
    """The latest values that were loaded for the zone itself, as the gates saw them."""
    dated = "FROM issued_observations WHERE zone = ? AND series = ? LIMIT 1"
    view = "seen" if writer.execute(dated, zone, name) else "latest"
    return _series(writer.arrow(_ROWS_OF.format(view), zone, name))


def load_market(writer: Writer, zone: Zone) -> MarketData:
    """Everything that the view `series` shows for the zone, with every issue behind it."""
    held = "SELECT DISTINCT unnest(series_names) FROM loads WHERE zone = ?"
    held += " AND withdrawn_at IS NULL"
    own, parent = ({n for (n,) in writer.execute(held, z)} for z in (zone.name, zone.inherit))
    dated = set(writer.execute(_DATED))
    totals = {name.replace("_onshore", "") for name in own | parent if "wind_onshore" in name}
    families = {_PART.sub("wind", name) for name in own}
    series, vintages, inherited = {}, {}, set()
    for name in sorted((own | parent | totals) & zone.catalog.keys()):
        source = zone.name if _PART.sub("wind", name) in families else zone.inherit or zone.name
        query = _ROWS_OF.format("latest")
        if name in totals:
            query += f" UNION ALL {_ROWS_OF.format('own_series')} AND origin = 'summed'"
        undated = _series(writer.arrow(query, source, name))
        if (source, name) in dated:
            vintages[name] = replace(_vintages(writer, source, name), undated=undated)
        elif len(undated):
            series[name] = undated
        else:
            continue
        if source != zone.name:
            inherited.add(name)
    mapped = "FROM loads WHERE zone = ? AND layout = ? AND list_contains(series_names, 'price_da')"
    mapped += " AND withdrawn_at IS NULL"
    source = zone.inherit if "price_da" in inherited else zone.name
    if "price_da" not in zone.publication and writer.execute(mapped, source, MARKET_INDEX):
        zone = zone.without_auction("price_index")
    return MarketData(zone, series, frozenset(inherited)).with_vintages(vintages).with_stand_in()


def _series(rows: pa.Table) -> TimeSeries:
    return TimeSeries.of(*(rows[column].to_numpy() for column in ("ts", "minutes", "value")))


def _timestamps(instants: Ints) -> pa.Array:
    return pa.array(instants.astype(np.int64) * 1_000_000, pa.timestamp("us", "UTC"))
