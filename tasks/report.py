"""The task that renders the report."""

from datetime import date
from pathlib import Path

from prefect import task
from prefect.cache_policies import NO_CACHE

from ..market.project import Project
from ..reports.build import build_report
from .config import Config


@task(cache_policy=NO_CACHE, task_run_name="render the report")
def render(
    project: Project, first: date | None, last: date | None, day: date | None, format: str
) -> Path:
    return build_report(project, Config.load(project).zones, first, last, day, format)
