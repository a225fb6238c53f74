"""The flow that pulls a zone's data from its services."""

import re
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
from ..runtime.supply import Supply, supply_of
from ..sources.services.datasets import Dataset, Service, Window
from ..sources.services.planning import Order, Request, given_before
from ..sources.services.transport import Refused, ServiceError, Unavailable, Unpriced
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
        zones, now = session.config.select(zone), int(time.time()) if now is None else now
        supplies = [supply_of(session, each, now, asked=True) for each in zones]
        notes = [note for supply in supplies for note in supply.notes]
        if not any(supply.chains for supply in supplies):
            raise InputError("\n".join(notes))
        for each, supply in zip(zones, supplies, strict=True):
            _fetch_all(
                session, supply, Order(each, session.config.fetch(each.name), first, last, now)
            )
        if not (session.summary.messages or session.summary.failures):
            session.summary.messages.append("Nothing has been published for those days.")
        session.summary.messages += notes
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
    now = int(time.time()) if now is None else now
    try:
        supply = supply_of(session, zone, now, asked=False)
    except InputError as error:
        session.summary.failures.append(str(error))
    else:
        _fetch_all(session, supply, Order(zone, session.config.fetch(zone.name), first, last, now))


def _fetch_all(session: Session, supply: Supply, order: Order) -> None:
    # Chains take turns, so that the pause one dataset needs is spent on the others.
    turns = deque(
        (service.name, _fetch_chain(session, service, chain, order))
        for service, chain in supply.chains
    )
    while turns:
        name, chain = turns.popleft()
        try:
            for _ in chain:
                turns.append((name, chain))
                break
        except Unavailable as error:
            session.summary.failures.append(f"{order.zone.name}: {name}: {error}.")
            turns = deque(turn for turn in turns if turn[0] != name)
    if supply.chains:
        session.summary.messages += check_quality(session, order.zone.name, order.now)


def _fetch_chain(
    session: Session, service: Service, chain: Sequence[Dataset], order: Order
) -> Iterator[None]:
    """Fetch each dataset in turn, pausing after every request. Raises only `Unavailable`."""
    for dataset in chain:
        past = past_requests(session.writer, order.zone, service, order.settings.resume_hours)
        yield from _fetch_dataset(session, Asking(service, dataset), order, past)


def _fetch_dataset(
    session: Session, asking: Asking, order: Order, past: Sequence[Request]
) -> Iterator[None]:
    dataset, zone, summary = asking.dataset, order.zone.name, session.summary
    label = f"{zone}: {asking.service.name} {dataset.name}"
    counts, ends, limits = Counter[str](), dict[str, int](), set[str]()
    span = order.span(dataset, past)
    windows = order.windows(dataset, span, past)
    if span and sum(w.end - w.start for w in windows) < span.end - span.start:
        summary.messages.append(f"{label}: resumed, keeping what the unfinished fetch stored")
    missed = not dataset.optional or bool(given_before(dataset, past))
    for number, window in enumerate(windows, 1):
        if len(windows) > 1:
            say(f"{label}: request {number} of {len(windows)}")
        try:
            stored, reached, licence = fetch_window(session, zone, asking, str(window))
        except Unavailable:
            raise
        except ServiceError as error:
            reason = str(error).rstrip(".")
            if isinstance(error, Refused) and not (missed or ends):
                summary.messages.append(f"{label}: not offered ({reason})")
            elif isinstance(error, Unpriced) and not (missed or ends):
                summary.warnings.append(f"{label} is left out: {reason}. Then fetch those days.")
            else:
                summary.failures.append(f"{label}, {window}: {reason}. Fetch again to resume.")
            break
        counts.update(vars(stored))
        ends |= reached
        if reached and re.search("private|non-commercial", licence, re.I):
            limits.add(licence)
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
    summary.messages += [f"{label}: mind its licence: {licence}" for licence in sorted(limits)]


def _predates(dataset: Dataset, span: Window, past: Sequence[Request]) -> bool:
    """Whether an optional dataset was asked for a time before that of its known values."""
    return dataset.optional and any(
        request.dataset == dataset.name and (request.last_ts or 0) >= span.end for request in past
    )
