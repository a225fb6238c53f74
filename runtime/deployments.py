"""Offer a project's flows to a Prefect server: the night on a schedule, backfills on demand."""

import re
import signal
from contextlib import suppress
from typing import Any

from prefect import Flow, serve
from prefect.client.schemas.schedules import CronSchedule
from prefect.deployments.runner import RunnerDeployment
from prefect.settings import get_current_settings
from prefect.types.entrypoint import EntrypointType
from pydantic import ValidationError

from ..market.errors import InputError
from ..market.project import Project
from .config import Config
from .console import say


def nightly_schedule(project: Project) -> CronSchedule:
    config = Config.load(project)
    cron, timezone = config.run.cron, config.run.timezone or config.select(None)[0].civil_clock
    try:
        return CronSchedule(cron=cron, timezone=timezone)
    except (ValidationError, ValueError):
        raise InputError(
            f"run.cron = {cron!r} with run.timezone = {timezone!r} is no schedule. "
            'Write them like "0 6 * * *" and "Europe/Copenhagen".'
        ) from None


def serve_project(
    project: Project, schedule: CronSchedule, nightly: Flow[..., Any], backfill: Flow[..., Any]
) -> None:
    """Execute the runs that the server hands out, one at a time, until Ctrl-C or SIGTERM."""
    deployments = [
        RunnerDeployment.from_flow(
            flow,
            name=re.sub(r"[^\w.-]", "-", project.root.name),
            parameters={"project": str(project.root)},
            schedules=schedules,
            # The source folders are found as `nightwind.*`, never by their path.
            entrypoint_type=EntrypointType.MODULE_PATH,
        )
        for flow, schedules in ((nightly, [schedule]), (backfill, []))
    ]
    say(f"Serving {project.root} on cron {schedule.cron!r} ({schedule.timezone}).")
    say(f"The UI is at {get_current_settings().ui_url}. Stop with Ctrl-C.")
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with suppress(KeyboardInterrupt):
        serve(*deployments, limit=1, print_starting_message=False)
