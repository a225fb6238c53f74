"""The flow that pulls a zone's data from its service."""

import time
from collections import deque
from datetime import date
from pathlib import Path

from prefect import flow

from ..market.errors import InputError
from ..market.project import Project
from ..market.zone import Zone
from ..sources.services.choice import NoService, service_for
from ..sources.services.planning import Order
from ..sources.services.transport import Unavailable
from ..tasks.fetch import fetch_chain
from ..tasks.ingest import check_quality
from ..tasks.selection import check_range
from ..tasks.session import Session, Summary, open_session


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
    turns = deque(fetch_chain(session, service, chain, order) for chain in service.chains)
    try:
        while turns:
            chain = turns.popleft()
            for _ in chain:
                turns.append(chain)
                break
    except Unavailable as error:
        session.summary.failures.append(f"{zone.name}: {service.name}: {error}.")
    check_quality(session.run_id, zone.name, order.now)
