"""Tasks that ask a service for a window of a dataset and store the answer."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from prefect import task
from prefect.cache_policies import NO_CACHE

from ..sources.reading import Reading
from ..sources.services.datasets import Dataset, Service, Window
from ..sources.services.planning import Order, Request, given_before
from ..sources.services.transport import Refused, ServiceError, Unavailable
from ..warehouse.observations import store_reading, yielding
from ..warehouse.requests import describe_request, past_requests
from .console import say
from .session import Session, session_of


@dataclass
class _Download:
    """One dataset under way. It stays on the session's shelf, as its service holds the token."""

    service: Service
    dataset: Dataset
    counts: Counter[str] = field(default_factory=Counter)
    ends: dict[str, int] = field(default_factory=dict)
    """Where each series has ended in the answers so far."""


@task(cache_policy=NO_CACHE, task_run_name="fetch {zone} {dataset} {window}")
def fetch_window(run_id: str, zone: str, dataset: str, window: str) -> None:
    """Store the window as soon as it arrives, so that a later failure loses nothing."""
    session = session_of(run_id)
    download: _Download = session.shelf[f"{zone}/{dataset}"]
    service, asked, where = download.service, Window.parse(window), session.config.zones[zone]
    answer = service.read(download.dataset, asked) or Reading("", "", {})
    # Answers can include the end instant or whole days, which belong to the next window.
    inside = {
        name: series[(series.ts >= asked.start) & (series.ts < asked.end)]
        for name, series in answer.series.items()
    }
    download.ends |= {name: series.end for name, series in inside.items() if len(series)}
    reading = replace(
        answer,
        source=service.name,
        layout=dataset,
        series=inside,
        licence=service.licence,
        sha256=None,
        request=describe_request(service, asked),
    )
    if download.dataset.stands_in_for is not None:
        reading = yielding(session.writer, where, reading)
    download.counts.update(vars(store_reading(session.writer, where, reading, run_id)))


def fetch_chain(
    session: Session, service: Service, chain: Sequence[Dataset], order: Order
) -> Iterator[None]:
    """Fetch each dataset in turn, pausing after every request. Raises only `Unavailable`."""
    for dataset in chain:
        if dataset.name in order.settings.skip:
            continue
        past = past_requests(session.writer, order.zone, service, order.settings.resume_hours)
        key = f"{order.zone.name}/{dataset.name}"
        session.shelf[key] = download = _Download(service, dataset)
        try:
            yield from _fetch_dataset(session, download, order, past)
        finally:
            del session.shelf[key]


def _fetch_dataset(
    session: Session, download: _Download, order: Order, past: Sequence[Request]
) -> Iterator[None]:
    dataset, zone, summary = download.dataset, order.zone.name, session.summary
    label = f"{zone}: {download.service.name} {dataset.name}"
    span = order.span(dataset, past)
    windows = order.windows(dataset, span, past)
    if span and sum(w.end - w.start for w in windows) < span.end - span.start:
        summary.messages.append(f"{label}: resumed, keeping what the unfinished fetch stored")
    missed = not dataset.optional or bool(given_before(dataset, past))
    for number, window in enumerate(windows, 1):
        if len(windows) > 1:
            say(f"{label}: request {number} of {len(windows)}")
        try:
            fetch_window(session.run_id, zone, dataset.name, str(window))
        except Unavailable:
            raise
        except ServiceError as error:
            reason = str(error).rstrip(".")
            if isinstance(error, Refused) and not (missed or download.ends):
                summary.messages.append(f"{label}: not offered ({reason})")
            else:
                summary.failures.append(f"{label}, {window}: {reason}. Fetch again to resume.")
            break
        yield
    else:
        if windows and windows[-1].end == span.end:
            checked = Window(windows[0].start, span.end)
            stale = order.staleness(dataset, checked, download.ends, past)
            if stale and (download.ends or (missed and not _predates(dataset, span, past))):
                summary.failures.append(f"{label} is stale: {stale}.")
            elif stale:
                summary.messages.append(f"{label}: no data")
    if counts := +download.counts:
        summary.messages.append(
            f"{label}: {counts['read']:,} values ({counts['new']:,} new,"
            f" {counts['revised']:,} revised) of {', '.join(download.ends)}"
        )


def _predates(dataset: Dataset, span: Window, past: Sequence[Request]) -> bool:
    """Whether an optional dataset was asked for a time before that of its known values."""
    return dataset.optional and any(
        request.dataset == dataset.name and (request.last_ts or 0) >= span.end for request in past
    )
