"""The tasks that publish the report."""

from contextlib import suppress
from datetime import date
from pathlib import Path

from prefect import task
from prefect.cache_policies import NO_CACHE

from ..market.errors import InputError
from ..market.project import Project
from ..reports.build import build_report
from ..runtime.config import Config
from ..runtime.console import say
from ..runtime.session import open_session
from ..warehouse import user_views
from ..warehouse.reader import open_published


@task(cache_policy=NO_CACHE, task_run_name="refresh the views")
def refresh_views(project: Project) -> None:
    """Publish anew if the views or the settings have changed; else take no lock."""
    digests = {Config.load(project).declarations().digest, user_views.digest(project)}
    with suppress(InputError), open_published(project) as reader:
        published = reader.rows("SELECT value FROM internal.meta").column("value")
        if {*digests, project.settings_digest()} <= set(published):
            return
    with open_session(project, "report", {}) as session:
        pass
    for warning in session.summary.warnings:
        say(f"Warning: {warning}")


@task(cache_policy=NO_CACHE, task_run_name="render the report")
def render(
    project: Project, first: date | None, last: date | None, day: date | None, format: str
) -> Path:
    config = Config.load(project)
    analyses = list(config.analyses.values())
    settings = {
        zone: {name: config.settings(name, zone) for name in config.names(zone)}
        for zone in config.zones
    }
    return build_report(project, config.zones, first, last, day, format, analyses, settings)
