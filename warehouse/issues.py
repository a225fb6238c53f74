"""Keep the table `data_issues` in step with the observations."""

from collections import Counter
from functools import cache

from ..market.calendar import as_datetime
from ..market.timeseries import EMPTY, TimeSeries
from ..market.zone import Zone
from ..sources.quality import IMBALANCE_PRICES, Issue, check_hindsight, check_series, check_stale
from .observations import load_series
from .requests import held_series
from .writer import Writer

# A run that was killed before its checks has left series unchecked, so loads are counted off.
_UNCHECKED = """
SELECT DISTINCT unnest(series_names) FROM loads
WHERE zone = ? AND rows_new + rows_revised > 0
    AND load_id > coalesce((SELECT value::INT FROM internal.meta WHERE key = ?), 0)
"""
_ENDS = """
SELECT series, epoch_ms(max(ts)) // 1000, arg_max(minutes, ts) FROM internal.seen
WHERE zone = ? GROUP BY series
"""
_ASKED_UNTIL = """
SELECT epoch(max(try_strptime(split_part(request, '/', 2), '%Y-%m-%dT%H:%MZ')))::BIGINT
FROM loads WHERE zone = ? AND sha256 IS NULL AND withdrawn_at IS NULL
"""


def refresh_issues(writer: Writer, zone: Zone, now: int) -> Counter[str]:
    """Check the series that have changed, and all for staleness. Counts new findings by kind."""
    key = f"checked/{zone.name}"
    changed = {name for (name,) in writer.execute(_UNCHECKED, zone.name, key)} & zone.catalog.keys()
    if "price_da" in changed:
        changed.update(IMBALANCE_PRICES)
    actuals = {
        name: actual
        for name, spec in zone.catalog.items()
        if (actual := spec.forecast_of or name.removesuffix("_forecast")) != name
    }
    changed.update(name for name, actual in actuals.items() if actual in changed)
    loaded = held_series(writer, zone.name)

    @cache
    def held(name: str) -> TimeSeries:
        return load_series(writer, zone.name, name) if name in loaded else EMPTY

    price_da = held("price_da") if changed.intersection(IMBALANCE_PRICES) else EMPTY
    found = [
        (name, issue)
        for name in sorted(changed)
        for issue in check_series(name, held(name), zone, price_da)
    ]
    found += [
        (name, issue)
        for name in sorted(changed & actuals.keys())
        if len(held(name))
        for issue in check_hindsight(actuals[name], held(name), held(actuals[name]))
    ]
    found += _stale(writer, zone, now)
    rows = [
        vars(issue)
        | {"series": name}
        | {"first_ts": as_datetime(issue.first_ts), "last_ts": as_datetime(issue.last_ts)}
        for name, issue in found
    ]
    with writer.transaction():
        known = set(
            writer.execute(
                "DELETE FROM data_issues WHERE zone = ? AND (kind = 'stale' OR series IN ?)"
                " RETURNING series, kind, epoch_ms(first_ts) // 1000",
                zone.name,
                sorted(changed),
            )
        )
        writer.insert("data_issues", rows, zone=zone.name)
        writer.execute("DELETE FROM internal.meta WHERE key = ?", key)
        writer.execute(
            "INSERT INTO internal.meta SELECT ?, coalesce(max(load_id), 0) FROM loads", key
        )
    return Counter(i.kind for name, i in found if (name, i.kind, i.first_ts) not in known)


def _stale(writer: Writer, zone: Zone, now: int) -> list[tuple[str, Issue]]:
    """Measured against the zone's own data and requests, so that a past year is not stale."""
    ends = {
        name: (ts + 60 * minutes, minutes) for name, ts, minutes in writer.execute(_ENDS, zone.name)
    }
    asked = writer.execute(_ASKED_UNTIL, zone.name)[0][0] or 0
    as_of = min(now, max([asked, *(end for end, _ in ends.values())]))
    return [
        (name, issue)
        for name, (end, minutes) in sorted(ends.items())
        # A total that was loaded once lives on as the sum of its parts.
        if name in zone.catalog and name.replace("wind", "wind_onshore") not in ends.keys() - {name}
        for issue in check_stale(name, end, minutes, as_of, zone)
    ]
