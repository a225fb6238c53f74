"""The tasks that publish the report."""

from datetime import date
from pathlib import Path

from prefect import task
from prefect.cache_policies import NO_CACHE

from ..market.project import Project
from ..reports.build import build_report
from ..warehouse import catalog, user_views
from ..warehouse.reader import open_published
from .config import Config
from .console import say
from .session import open_session


@task(cache_policy=NO_CACHE, task_run_name="refresh the views")
def refresh_views(project: Project) -> None:
    """Publish anew if the user's views or Nightwind's own have changed; else take no lock."""
    if project.warehouse.exists():
        with open_published(project) as reader:
            published = reader.rows("SELECT value FROM internal.meta").column("value")
        if {catalog.declarations()[2], user_views.digest(project)} <= set(published):
            return
    with open_session(project, "report", {}) as session:
        pass
    for warning in session.summary.warnings:
        say(f"Warning: {warning}")


@task(cache_policy=NO_CACHE, task_run_name="render the report")
def render(
    project: Project, first: date | None, last: date | None, day: date | None, format: str
) -> Path:
    return build_report(project, Config.load(project).zones, first, last, day, format)
