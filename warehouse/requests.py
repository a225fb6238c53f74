"""What the table `loads` remembers of the requests made to a service."""

from datetime import UTC, datetime, timedelta

from ..market.zone import Zone
from ..sources.services.datasets import Service, Window
from ..sources.services.planning import Request
from .writer import Writer

_PAST = """
WITH own AS (
    SELECT loads.*, runs.command, runs.status FROM loads JOIN runs USING (run_id)
    WHERE zone = ? AND source = ? AND split_part(request, ' ', 1) = ? AND withdrawn_at IS NULL
)
SELECT layout, split_part(request, ' ', 2), series_names, epoch_ms(last_ts) // 1000,
       command = 'fetch' AND loaded_at > ? AND load_id > (
           SELECT coalesce(max(load_id), 0) FROM own
           WHERE command = 'fetch' AND status = 'completed'
       )
FROM own
"""

_HELD = """
SELECT DISTINCT unnest(series_names) FROM loads
WHERE zone = coalesce(?, zone) AND withdrawn_at IS NULL
    AND NOT (source = ? AND split_part(coalesce(request, ''), ' ', 1) = ?)
"""


def describe_request(service: Service, window: Window) -> str:
    """The column `request`: the area, then the window as an ISO 8601 interval."""
    return f"{_area(service)} {window}"


def past_requests(
    writer: Writer, zone: Zone, service: Service, resume_hours: float
) -> list[Request]:
    since = datetime.now(UTC) - timedelta(hours=resume_hours)
    rows = writer.execute(_PAST, zone.name, service.name, _area(service), since)
    return [
        Request(dataset, Window.parse(window), tuple(series or ()), last_ts, resumable)
        for dataset, window, series, last_ts, resumable in rows
    ]


def held_series(writer: Writer, zone: str | None, besides: Service | None = None) -> set[str]:
    """The series that have been loaded for a zone or for any, other than from a service."""
    source, area = (besides.name, _area(besides)) if besides else ("", "")
    return {name for (name,) in writer.execute(_HELD, zone, source, area)}


def _area(service: Service) -> str:
    return service.area.replace(" ", "_")
