"""Tasks that only the nightly flow has: issue the plan, watch freshness, tell people."""

import os
from datetime import date
from pathlib import Path

import httpx
from prefect import task
from prefect.cache_policies import NO_CACHE

from ..market.calendar import HOUR, local_text
from ..market.data import MarketData
from ..market.errors import InputError
from ..market.fingerprint import cut
from ..market.project import Project
from ..reports.plan_file import write_plan
from ..warehouse.plans import issue_plan, latest_plan
from .config import Config
from .selection import Job
from .session import Session, session_of

_WATCHED = ("price_da", "price_rt", "wind", "solar", "load")
_MOST_LINES = 20


@task(cache_policy=NO_CACHE, task_run_name="{zone} plan of {analysis} for {day}")
def plan(run_id: str, zone: str, analysis: str, day: date) -> str | None:
    """Issue the plan of the shelved job from what is known at the gate, or say why there is none.

    It is made afresh because a stored day that has since been settled no longer shows its plan.
    """
    session = session_of(run_id)
    job: Job = session.shelf.pop(analysis)
    data = session.markets[zone]
    gate = data.zone.gate(day)
    known = cut(data, job.case.spans(data.zone, [day])).as_of(gate)
    tables = session.workers.call(job.case.run, known, [day])
    issue_plan(session.writer, zone, day, analysis, tables, gate, run_id)
    (status,) = tables["days"].to_pylist()
    return None if status["status"] in ("planned", "settled") else status["reason"]


@task(cache_policy=NO_CACHE, task_run_name="{zone} plan file for {day}")
def export_plan(run_id: str, zone: str, day: date) -> None:
    session = session_of(run_id)
    if len(steps := latest_plan(session.writer, zone, day)):
        path = write_plan(session.project, zone, day, steps)
        session.summary.messages.append(f"The plan for {zone} on {day} is in {path}")


def watch_freshness(session: Session, data: MarketData, now: int) -> None:
    """Warn of each main series that ends well before what should have been published by `now`."""
    zone = data.zone
    for name in filter(data.__contains__, _WATCHED):
        overdue = (zone.rule(name).cutoff(now, zone.timezone) - data[name].end) / HOUR
        if overdue > session.config.run.stale_hours:
            ends = local_text(data[name].end, zone.timezone)
            session.summary.warnings.append(f"{zone.name} {name} is stale: it ends at {ends}.")


@task(cache_policy=NO_CACHE, task_run_name="notify")
def notify(project: Path, failures: list[str], warnings: list[str]) -> list[str]:
    """Post to the webhook, if there is one and anything to say. Returns its own failure."""
    try:
        address = Config.load(Project(project)).run.webhook_url
    except InputError:
        address = None
    address = os.environ.get("NIGHTWIND_WEBHOOK_URL") or address
    if not address or not (failures or warnings):
        return []
    status = "failed" if failures else "warning"
    lines = [f"Nightwind, {project.name}: {status}", *(failures + warnings)[:_MOST_LINES]]
    body = {"text": "\n".join(lines), "project": project.name, "status": status}
    body |= {"failures": failures[:100], "warnings": warnings[:100]}
    # The address is a secret, so no message repeats it.
    try:
        response = httpx.post(address, json=body, timeout=20)
    except (httpx.HTTPError, httpx.InvalidURL) as error:
        return [f"The webhook could not be reached ({type(error).__name__})."]
    return [] if response.is_success else [f"The webhook answered {response.status_code}."]
