"""Tasks that only the nightly flow has: issue the plan, watch freshness, tell people."""

from datetime import date, timedelta
from pathlib import Path

from prefect import task
from prefect.cache_policies import NO_CACHE

from ..analyses.core.state import Carried
from ..market.calendar import HOUR, local_text
from ..market.data import MarketData
from ..market.fingerprint import cut
from ..market.series import SERIES
from ..reports.plan_file import write_plan
from ..runtime.selection import Job
from ..runtime.session import Session
from ..runtime.webhook import post
from ..warehouse.plans import issue_plan, latest_plan

_WATCHED = ("price_da", "price_rt", "wind", "solar", "load")


@task(cache_policy=NO_CACHE, task_run_name="plan of {analysis} for {day}")
def plan(session: Session, data: MarketData, job: Job, analysis: str, day: date) -> str | None:
    """Issue a job's plan from what is known at the gate, or say why there is none.

    It is made afresh because a stored day that has since been settled no longer shows its plan.
    """
    zone, gate = data.zone.name, data.zone.gate(day)
    known = cut(data, job.case.spans(data.zone, [day])).as_of(gate)
    carried = Carried.read(job.store(session, zone).states().get(day - timedelta(1)))
    tables = session.workers.call(job.case.run, known, [day], carried)
    issue_plan(session.writer, zone, day, analysis, tables, gate, session.run_id)
    (status,) = tables["days"].to_pylist()
    return None if status["status"] in ("planned", "settled") else status["reason"]


@task(cache_policy=NO_CACHE, task_run_name="{zone} plan file for {day}")
def export_plan(session: Session, zone: str, day: date) -> list[str]:
    if not len(steps := latest_plan(session.writer, zone, day)):
        return []
    return [f"The plan for {zone} on {day} is in {write_plan(session.project, zone, day, steps)}"]


@task(cache_policy=NO_CACHE, task_run_name="watch freshness")
def watch_freshness(session: Session, data: MarketData, now: int) -> list[str]:
    """Warn of each main series that ends well before what should have been published by `now`."""
    zone, warnings = data.zone, []
    for name in filter(data.__contains__, (*_WATCHED, *zone.catalog.keys() - SERIES.keys())):
        overdue = (zone.rule(name).cutoff(now, zone.timezone) - data[name].end) / HOUR
        if overdue > session.config.run.stale_hours:
            ends = local_text(data[name].end, zone.timezone)
            warnings.append(f"{zone.name} {name} is stale: it ends at {ends}.")
    return warnings


@task(cache_policy=NO_CACHE, task_run_name="notify")
def notify(project: Path, failures: list[str], warnings: list[str]) -> list[str]:
    return post(project, failures, warnings)
