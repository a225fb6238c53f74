"""Append observations, and read a zone's latest values back."""

from dataclasses import dataclass, replace
from datetime import UTC, datetime

import numpy as np
import pyarrow as pa

from ..market.arrays import Ints
from ..market.calendar import as_datetime
from ..market.data import MarketData
from ..market.revision import revise
from ..market.timeseries import TimeSeries
from ..market.zone import Zone
from ..sources.reading import Reading
from .writer import Writer

_COLUMNS = "epoch_ms(ts) // 1000 AS ts, minutes, value"


@dataclass(frozen=True)
class Stored:
    """How many of a reading's values were new, and how many replaced different ones."""

    read: int
    new: int
    revised: int


def already_loaded(writer: Writer, zone: Zone, sha256: str, request: str) -> bool:
    """Whether this very file was read for this zone with these options."""
    match = "FROM loads WHERE zone = ? AND sha256 = ? AND coalesce(request, '') = ?"
    return bool(writer.execute(match, zone.name, sha256, request))


def store_reading(writer: Writer, zone: Zone, reading: Reading, run_id: str) -> Stored:
    """Append what is new or different, all or nothing."""
    present = {name: series for name, series in reading.series.items() if len(series)}
    new = revised = 0
    with writer.transaction():
        load_id = writer.execute("SELECT coalesce(max(load_id), 0) + 1 FROM loads")[0][0]
        for name, incoming in present.items():
            held = writer.arrow(
                f"SELECT {_COLUMNS}, load_id FROM internal.latest WHERE zone = ? AND series = ?"
                " AND ts > ? AND ts < ? ORDER BY ts",
                zone.name,
                name,
                as_datetime(int(incoming.ts[0]) - 2 * 86400),
                as_datetime(incoming.end),
            )
            change = revise(_series(held), incoming)
            new, revised = new + change.new, revised + change.revised
            key = {"zone": zone.name, "series": name}
            replaced = {
                "ts": _timestamps(held["ts"].to_numpy()[change.replaced]),
                "load_id": held["load_id"].to_numpy()[change.replaced],
            }
            writer.insert("revisions", pa.table(replaced), by_load_id=load_id, **key)
            added = change.added
            rows = {"ts": _timestamps(added.ts), "minutes": added.minutes, "value": added.values}
            writer.insert("observations", pa.table(rows), load_id=load_id, **key)
        stored = Stored(sum(map(len, present.values())), new, revised)
        edges = [int(series.ts[edge]) for series in present.values() for edge in (0, -1)]
        load = {
            "source": reading.source,
            "layout": reading.layout,
            "sha256": reading.sha256,
            "request": reading.request or None,
            "licence": reading.licence,
            "currency": zone.currency,
            "series_names": list(present),
            "first_ts": as_datetime(min(edges)) if edges else None,
            "last_ts": as_datetime(max(edges)) if edges else None,
            "rows_read": stored.read,
            "rows_new": new,
            "rows_revised": revised,
            "remark": "; ".join(reading.remarks) or None,
            "loaded_at": datetime.now(UTC),
        }
        writer.insert("loads", [load], load_id=load_id, zone=zone.name, run_id=run_id)
    return stored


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
    """The latest values that were loaded for the zone itself."""
    query = f"SELECT {_COLUMNS} FROM internal.latest WHERE zone = ? AND series = ?"
    return _series(writer.arrow(query, zone, name))


def load_market(writer: Writer, zone: Zone) -> MarketData:
    """Everything that the view `series` shows for the zone."""
    held = "SELECT DISTINCT unnest(series_names) FROM loads WHERE zone IN (?, ?)"
    names = {name for (name,) in writer.execute(held, zone.name, zone.inherit)}
    series, inherited = {}, set()
    for name in sorted(names | {name.replace("_onshore", "") for name in names}):
        rows = writer.arrow(
            f"SELECT {_COLUMNS}, origin = 'inherited' AS inherited FROM series"
            " WHERE zone = ? AND series = ?",
            zone.name,
            name,
        )
        if len(rows):
            series[name] = _series(rows)
            if rows["inherited"][0].as_py():
                inherited.add(name)
    return MarketData(zone, series, frozenset(inherited))


def _series(rows: pa.Table) -> TimeSeries:
    return TimeSeries.of(*(rows[column].to_numpy() for column in ("ts", "minutes", "value")))


def _timestamps(instants: Ints) -> pa.Array:
    return pa.array(instants.astype(np.int64) * 1_000_000, pa.timestamp("us", "UTC"))
