"""`nightwind report`."""

from datetime import date
from typing import Annotated, Literal

import typer

from .options import First, Last, date_option, project_of
from .running import prefect_running


def report(
    context: typer.Context,
    first: First = None,
    last: Last = None,
    day: Annotated[
        date | None, date_option("--day", "The day to show in detail. Default: the last settled.")
    ] = None,
    format: Annotated[Literal["html", "md", "xlsx"], typer.Option(help="What to write.")] = "html",
) -> None:
    """Write the report into reports/."""
    project = project_of(context)
    with prefect_running(project):
        from ..flows.publish import report

        print(f"Wrote {report(project.root, first, last, day, format)}")
