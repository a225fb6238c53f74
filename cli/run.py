"""`nightwind run`."""

from datetime import date
from typing import Annotated

import typer

from ..market.errors import InputError
from .options import date_option, project_of
from .running import check_settings, prefect_running, show


def run(
    context: typer.Context,
    day: Annotated[
        date | None, date_option("--day", "The day to plan. Default: the next open for bids.")
    ] = None,
    no_fetch: Annotated[bool, typer.Option("--no-fetch", help="Do not call any service.")] = False,
) -> None:
    """One night: inbox, fetch, settle what is known, plan the next day, report."""
    project = project_of(context)
    try:
        config = check_settings(project)
    except InputError as error:
        from ..runtime.webhook import post

        post(project.root, [str(error)], [])
        raise
    with prefect_running(project, computes=not config.run.cluster):
        from ..flows.nightly import nightly

        show(nightly(project.root, day, not no_fetch))
