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
) -> None:
    """One night: take in the inbox, settle what is known, plan the next day, report."""
    project = project_of(context)
    with prefect_running():
        from ..flows.nightly import nightly

        show(nightly(project.root, day))
