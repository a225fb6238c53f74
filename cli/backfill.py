"""`nightwind backfill`."""

from typing import Annotated

import typer

from .options import First, Last, Workers, ZoneName, project_of
from .running import prefect_running, show

Only = Annotated[
    str | None,
    typer.Option(metavar="A,B", help="Only these analyses, on every day, even if they are off."),
]


def backfill(
    context: typer.Context,
    first: First = None,
    last: Last = None,
    zone: ZoneName = None,
    only: Only = None,
    workers: Workers = None,
) -> None:
    """Compute the days that are missing or stale. Without dates: every day that has data."""
    project = project_of(context)
    with prefect_running():
        from ..flows.backfill import backfill

        names = [name.strip() for name in only.split(",")] if only else None
        show(backfill(project.root, first, last, zone, names, workers))
