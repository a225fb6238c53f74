"""The flows that compute whatever is missing or stale."""

from collections.abc import Callable, Sequence
from datetime import date
from functools import partial
from pathlib import Path
from typing import Any

from prefect import flow
from prefect.futures import PrefectFuture

from ..market.data import MarketData
from ..market.errors import InputError
from ..market.project import Project
from ..models.forecasters.rolling import schedule, with_forecasts
from ..runtime.attention import after_backfill
from ..runtime.console import progress
from ..runtime.dispatch import as_finished, whole
from ..runtime.selection import Job, check_range, days_between, select_jobs
from ..runtime.session import Session, Summary, open_session
from ..runtime.stale import stale_days, stale_forecasts
from ..runtime.variants import Variant, named_variant, register, swept_variants
from ..tasks.bids import tell_earnings
from ..tasks.compute import Tally, analysis_block, analysis_chain, forecast_block
from ..warehouse.observations import load_market
from ..warehouse.point_forecasts import PointStore

_Piece = tuple[Callable[[], PrefectFuture[Tally]], int]
"""How to submit a task, and how many days it holds."""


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
    zones, empty, obstacles = session.config.select(zone_name), [], []
    for zone in zones:
        data = load_market(session.writer, zone)
        if not (days := days_between(data, first, last)):
            span = data.dates()
            held = f"its data runs from {span[0]} to {span[1]}" if span else "ingest some first"
            empty.append(f"{zone.name} has no data for those days: {held}.")
        elif not (jobs := select_jobs(session, data, days, only, variants)):
            remedy = "Load the series that it needs" if only else "Name one with --only"
            empty.append(f"No analysis is due in {zone.name} on those days. {remedy}.")
        else:
            register(session, variants)
            compute(session, data, jobs)
            names = [(job.variant, job.case.analysis.name) for job in jobs]
            if own := [pair for pair in names if pair[1] in session.config.portfolios]:
                session.summary.earnings += tell_earnings(
                    session, zone.name, own, days[0], days[-1]
                )
            obstacles.append(after_backfill(session, data, jobs, days, first, last))
    if obstacles and all(obstacles):
        session.summary.failures += obstacles
    if len(empty) == len(zones):
        said, session.summary.messages = session.summary.messages, []
        raise InputError("\n".join(session.summary.failures or [*said, *empty]))
    session.summary.messages += empty


def compute(session: Session, data: MarketData, jobs: Sequence[Job]) -> MarketData:
    """Forecasts stage by stage, then the analyses. Returns `data` with the forecasts."""
    zone = data.zone.name
    wanted = [(f, job.case.forecast_days(job.days)) for job in jobs for f in job.case.forecasts()]
    for number, stage in enumerate(schedule(wanted), 1):
        pieces: list[_Piece] = []
        for work in stale_forecasts(session, data, stage):
            days = [day for block in work.values() for day in block.days]
            label = f"{zone} forecasts of {next(iter(work)).series}, {min(days)} to {max(days)}"
            submit = partial(forecast_block.submit, session, whole(data), whole(work), label)
            pieces.append((submit, len(days)))
        _run(session, f"{zone} forecasts, stage {number}", pieces)
        for job, days in stage.items():
            made = PointStore(session.writer, zone, job.series).load(job.model.name, days)
            data = with_forecasts(data, job, made)

    pieces = []
    # The longest start first, and the small blocks fill in around them.
    for job in sorted(
        jobs, key=lambda j: (not j.case.analysis.carries_state, not j.case.analysis.is_study)
    ):
        label, shared = (
            f"{zone} {job.case.analysis.name} ({job.variant})",
            (session, whole(data), whole(job)),
        )
        if job.case.analysis.carries_state:
            pieces.append((partial(analysis_chain.submit, *shared, label), len(job.days)))
            continue
        blocks = stale_days(session, data, job)
        session.summary.current += len(job.days) - sum(len(block.days) for block in blocks)
        for block in blocks:
            submit = partial(analysis_block.submit, *shared, whole(block), f"{label}, {block}")
            pieces.append((submit, len(block.days)))
    _run(session, f"{zone} analyses", pieces)
    session.fresh |= {job.key(zone): job.days for job in jobs}
    return data


def _run(session: Session, title: str, pieces: Sequence[_Piece]) -> None:
    if not pieces:
        return
    summary, ahead = session.summary, 2 * session.workers.count
    with session.writer.on_one_thread(), progress(title, sum(n for _, n in pieces)) as advance:
        for (_, days), (counts, failures) in as_finished(lambda piece: piece[0](), pieces, ahead):
            summary.forecasts += counts.pop("forecast", 0)
            summary.current += counts.pop("current", 0)
            summary.days += counts
            summary.failures += failures
            advance(days)
