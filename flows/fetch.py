"""The flow that pulls a zone's data from its service."""

import time
from collections import Counter, deque
from collections.abc import Iterator, Sequence
from datetime import date
from pathlib import Path

from prefect import flow

from ..market.errors import InputError
from ..market.project import Project
from ..market.zone import Zone
from ..runtime.console import say
from ..runtime.selection import check_range
from ..runtime.session import Session, Summary, open_session
from ..sources.services.choice import NoService, service_for
from ..sources.services.datasets import Dataset, Service, Window
from ..sources.services.planning import Order, Request, given_before
from ..sources.services.transport import Refused, ServiceError, Unavailable
from ..tasks.fetch import Asking, fetch_window
from ..tasks.ingest import check_quality
from ..warehouse.requests import past_requests


@flow(name="nightwind-fetch", flow_run_name="fetch")
def fetch(
    project: Path,
    first: date | None = None,
    last: date | None = None,
    zone: str | None = None,
    now: int | None = None,
) -> Summary:
    """Fetch the days from `first` to `last` for one zone, or for all that have a service."""
    check_range(first, last)
    arguments = {"first": first, "last": last, "zone": zone}
    with open_session(Project.existing(project), "fetch", arguments) as session:
        zones, reasons = session.config.select(zone), []
        for each in zones:
            try:
                service_for(each, session.config.fetch(each.name))
            except NoService as reason:
                reasons.append(str(reason))
        if len(reasons) == len(zones):
            raise InputError("\n".join(reasons))
        for each in zones:
            fetch_zone(session, each, first, last, now)
        if not (session.summary.messages or session.summary.failures):
            session.summary.messages.append("Nothing has been published for those days.")
        session.summary.messages += reasons
    return session.summary


def fetch_zone(
    session: Session,
    zone: Zone | str,
    first: date | None = None,
    last: date | None = None,
    now: int | None = None,
) -> None:
    """Fetch those days, by default the trailing window up to tomorrow as of the instant `now`.

    Failures go to the session's summary. A zone without a service is left alone.
    """
    zone = session.config.zone(zone) if isinstance(zone, str) else zone
    settings = session.config.fetch(zone.name)
    try:
        service = service_for(zone, settings)
    except InputError as error:
        if not isinstance(error, NoService):
            session.summary.failures.append(str(error))
        return
    order = Order(zone, settings, first, last, int(time.time()) if now is None else now)
    # Chains take turns, so that the pause one dataset needs is spent on the others.
    turns = deque(_fetch_chain(session, service, chain, order) for chain in service.chains)
    try:
        while turns:
            chain = turns.popleft()
            for _ in chain:
                turns.append(chain)
                break
    except Unavailable as error:
        session.summary.failures.append(f"{zone.name}: {service.name}: {error}.")
    session.summary.messages += check_quality(session, zone.name, order.now)


def _fetch_chain(
    session: Session, service: Service, chain: Sequence[Dataset], order: Order
) -> Iterator[None]:
    """Fetch each dataset in turn, pausing after every request. Raises only `Unavailable`."""
    for dataset in chain:
        if dataset.name in order.settings.skip:
            continue
        past = past_requests(session.writer, order.zone, service, order.settings.resume_hours)
        yield from _fetch_dataset(session, Asking(service, dataset), order, past)


def _fetch_dataset(
    session: Session, asking: Asking, order: Order, past: Sequence[Request]
) -> Iterator[None]:
    dataset, zone, summary = asking.dataset, order.zone.name, session.summary
    label = f"{zone}: {asking.service.name} {dataset.name}"
    counts, ends = Counter[str](), dict[str, int]()
    span = order.span(dataset, past)
    windows = order.windows(dataset, span, past)
    if span and sum(w.end - w.start for w in windows) < span.end - span.start:
        summary.messages.append(f"{label}: resumed, keeping what the unfinished fetch stored")
    missed = not dataset.optional or bool(given_before(dataset, past))
    for number, window in enumerate(windows, 1):
        if len(windows) > 1:
            say(f"{label}: request {number} of {len(windows)}")
        try:
            stored, reached = fetch_window(session, zone, asking, str(window))
        except Unavailable:
            raise
        except ServiceError as error:
            reason = str(error).rstrip(".")
            if isinstance(error, Refused) and not (missed or ends):
                summary.messages.append(f"{label}: not offered ({reason})")
            else:
                summary.failures.append(f"{label}, {window}: {reason}. Fetch again to resume.")
            break
        counts.update(vars(stored))
        ends |= reached
        yield
    else:
        if windows and windows[-1].end == span.end:
            checked = Window(windows[0].start, span.end)
            stale = order.staleness(dataset, checked, ends, past)
            if stale and (ends or (missed and not _predates(dataset, span, past))):
                summary.failures.append(f"{label} is stale: {stale}.")
            elif stale:
                summary.messages.append(f"{label}: no data")
    if counts.total():
        summary.messages.append(
            f"{label}: {counts['read']:,} values ({counts['new']:,} new,"
            f" {counts['revised']:,} revised) of {', '.join(ends)}"
        )


def _predates(dataset: Dataset, span: Window, past: Sequence[Request]) -> bool:
    """Whether an optional dataset was asked for a time before that of its known values."""
    return dataset.optional and any(
        request.dataset == dataset.name and (request.last_ts or 0) >= span.end for request in past
    )
