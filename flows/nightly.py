"""The flow of one night."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from pathlib import Path

from prefect import flow
from prefect.artifacts import create_markdown_artifact
from prefect.runtime import flow_run

from ..market.data import MarketData
from ..market.errors import NightwindError, explain
from ..market.project import Project
from ..market.zone import Zone
from ..reports.markdown import night_summary
from ..runtime.config import Config
from ..runtime.dispatch import in_order, whole
from ..runtime.inbox import inbox_files
from ..runtime.intake import Order
from ..runtime.selection import Job, due_jobs, make_job, nightly_days
from ..runtime.session import Session, Summary, open_session
from ..sources.reading import ReadOptions
from ..tasks.bids import issue_bids
from ..tasks.compute import analysis_chain
from ..tasks.night import export_plan, notify, plan, watch_freshness
from ..tasks.report import render
from ..warehouse.observations import load_market
from ..warehouse.writer import WriteFailed
from .backfill import compute
from .fetch import fetch_zone
from .ingest import ingest_files


@flow(name="nightwind-nightly", flow_run_name="night of {project.name}")
def nightly(project: Path, day: date | None = None, fetch: bool = True) -> Summary:
    """Take in the inbox, fetch, settle what has become known, plan `day` and publish.

    `day` is by default the first still open for bids at the run's scheduled time, so a run that
    starts late plans the day it was meant to. Raises `PartlyFailed` if any part fails.
    """
    folder, now = Project.existing(project), int(flow_run.get_scheduled_start_time().timestamp())
    try:
        cluster = Config.load(folder).run.cluster
        with open_session(folder, "run", {"day": day, "fetch": fetch}, None, cluster) as session:
            zones = session.config.select(None)
            files, strays = inbox_files(folder, list(session.config.zones))
            session.summary.failures += strays
            # All zones load before any computes, since one may inherit from another.
            for zone in zones:
                with _carrying_on(session.summary, f"{zone.name} inbox"):
                    order = Order(ReadOptions(), unattended=True)
                    ingest_files(session, zone.name, files[zone.name], order)
                with _carrying_on(session.summary, f"{zone.name} fetch"):
                    if fetch:
                        fetch_zone(session, zone)
            for zone in zones:
                with _carrying_on(session.summary, zone.name):
                    _settle_and_plan(session, zone, day or zone.next_open_day(now), now)
    except Exception as error:
        notify(project, [str(error)], [])
        raise
    summary = session.summary
    with _carrying_on(summary, "report"):
        summary.messages.append(f"The report is in {render(folder, None, None, None, 'html')}")
    summary.failures += notify(project, summary.failures, summary.warnings)
    text = night_summary(summary.work, summary.failures, summary.warnings, summary.messages)
    with _carrying_on(summary, "summary artifact"):
        create_markdown_artifact(text, key="nightwind-night", description="The night in brief")
    return summary.checked()


def _settle_and_plan(session: Session, zone: Zone, day: date, now: int) -> None:
    data = load_market(session.writer, zone)
    if (span := data.dates()) is None:
        raise NightwindError("there is no data yet")
    if (day - span[1]).days > 31 and day != zone.next_open_day(now):
        raise NightwindError(
            f"nothing could be planned for {day}: the data ends on {span[1]}. Check --day."
        )
    session.summary.warnings += watch_freshness(session, whole(data), min(now, zone.gate(day)))
    jobs: list[Job] = []
    for name in session.config.names(zone.name):
        with _carrying_on(session.summary, f"{zone.name} {name}"):
            if days := nightly_days(session, zone, name, day):
                jobs.append(make_job(session, data, name, days))
    jobs = due_jobs(session, data, jobs)
    data = compute(session, data, jobs)
    bidding = _bid(session, data, jobs, day)

    planning = {
        j.case.analysis.name: j for j in jobs if day in j.days and j.case.analysis.variables
    }
    obstacles = dict(
        in_order(
            lambda name: plan.submit(session, whole(data), whole(planning[name]), name, day),
            planning,
            session.workers.count,
        )
    )
    if obstacles and all(obstacles.values()) and not bidding:
        raise NightwindError(
            f"nothing could be planned for {day}: {next(iter(obstacles.values()))}"
        )
    for name, reason in obstacles.items():
        if reason:
            session.summary.messages.append(f"{zone.name} {name} has no plan for {day}: {reason}")
    session.summary.messages += export_plan(session, zone.name, day)


def _bid(session: Session, data: MarketData, jobs: list[Job], day: date) -> list[Job]:
    """Issue each portfolio's bids, and compute its day again with them. Returns those that bid."""
    summary, bidding = session.summary, []
    for job in jobs:
        if (name := job.case.analysis.name) in session.config.portfolios and day in job.days:
            del session.fresh[job.key(data.zone.name)]
            with _carrying_on(summary, name):
                message, warnings = issue_bids(session, whole(data), whole(job), name, day)
                summary.messages.append(message)
                summary.warnings += warnings
                bidding.append(make_job(session, data, name, job.days))
    again = [
        analysis_chain.submit(session, whole(data), whole(job), "as issued") for job in bidding
    ]
    for job, future in zip(bidding, again, strict=True):
        summary.failures += [each for each in future.result()[1] if each not in summary.failures]
        session.fresh[job.key(data.zone.name)] = job.days
    return bidding


@contextmanager
def _carrying_on(summary: Summary, subject: str) -> Iterator[None]:
    """Record a failure and let the rest of the night go on, unless the disk itself has failed."""
    try:
        yield
    except WriteFailed:
        raise
    except Exception as error:
        summary.failures.append(f"{subject}: {explain(error)}")
