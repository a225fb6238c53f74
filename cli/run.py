"""`nightwind run`."""

from datetime import date
from typing import Annotated

import typer

from .options import date_option, project_of
from .running import prefect_running, show


def run(
    context: typer.Context,
    day: Annotated[
        date | None, date_option("--day", "The day to plan. Default: the next open for bids.")
    ] = None,
    no_fetch: Annotated[bool, typer.Option("--no-fetch", help="Do not call any service.")] = False,
) -> None:
    """One night: inbox, fetch, settle what is known, plan the next day, report."""
    project = project_of(context)
    with prefect_running(project):
        from ..flows.nightly import nightly

        show(nightly(project.root, day, not no_fetch))
