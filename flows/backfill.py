"""The flows that compute whatever is missing or stale."""

from collections.abc import Sequence
from datetime import date
from pathlib import Path
from typing import Any

from prefect import flow

from ..market.errors import InputError
from ..market.project import Project
from ..tasks.selection import check_range, days_between, select_jobs
from ..tasks.session import Session, Summary, open_session
from ..tasks.variants import Variant, named_variant, register, swept_variants
from ..warehouse.observations import load_market
from .compute import compute


@flow(name="nightwind-backfill", flow_run_name="backfill {project.name}")
def backfill(
    project: Path,
    first: date | None = None,
    last: date | None = None,
    zone: str | None = None,
    only: list[str] | None = None,
    *,
    variant: str | None = None,
    settings: dict[str, Any] | None = None,
    workers: int | None = None,
    cluster: str | None = None,
) -> Summary:
    """Bring the days from `first` to `last`, both included, up to date.

    `settings` changes `analysis.key` values for `variant`. Raises `PartlyFailed` if any day fails.
    """
    check_range(first, last)
    asked: dict[str, Any] = {
        "from": first,
        "to": last,
        "zone": zone,
        "only": only,
        "variant": variant,
    }
    asked["set"] = settings
    with open_session(Project.existing(project), "backfill", asked, workers, cluster) as session:
        _fill(session, first, last, zone, only or [], [named_variant(session, variant, settings)])
    return session.summary.checked()


@flow(name="nightwind-sweep", flow_run_name="sweep {project.name}")
def sweep(
    project: Path,
    choices: dict[str, list[Any]],
    first: date | None = None,
    last: date | None = None,
    zone: str | None = None,
    only: list[str] | None = None,
    *,
    variant: str | None = None,
    settings: dict[str, Any] | None = None,
    workers: int | None = None,
    cluster: str | None = None,
) -> Summary:
    """Backfill base and one variant for each combination of `choices`, by `analysis.key`.

    `variant` is put before each name, and `settings` holds in all of them.
    """
    check_range(first, last)
    asked: dict[str, Any] = {
        "choices": choices,
        "from": first,
        "to": last,
        "zone": zone,
        "only": only,
    }
    asked |= {"variant": variant, "set": settings}
    with open_session(Project.existing(project), "sweep", asked, workers, cluster) as session:
        variants = swept_variants(session, choices, variant, settings or {})
        _fill(session, first, last, zone, only or [], variants)
    return session.summary.checked()


def _fill(
    session: Session,
    first: date | None,
    last: date | None,
    zone_name: str | None,
    only: Sequence[str],
    variants: Sequence[Variant],
) -> None:
    zones, empty = session.config.select(zone_name), []
    for zone in zones:
        data = load_market(session.writer, zone)
        if not (days := days_between(data, first, last)):
            span = data.dates()
            held = f"its data runs from {span[0]} to {span[1]}" if span else "ingest some first"
            empty.append(f"{zone.name} has no data for those days: {held}.")
        elif not (jobs := select_jobs(session, zone, days, only, variants)):
            empty.append(f"No analysis is due in {zone.name} on those days. Name one with --only.")
        else:
            register(session, variants)
            compute(session, data, jobs)
    if len(empty) == len(zones):
        raise InputError("\n".join(empty))
    session.summary.messages += empty
