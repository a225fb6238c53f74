"""`nightwind backfill`."""

from typing import Annotated

import typer

from .options import (
    Changes,
    Cluster,
    First,
    Last,
    Only,
    Workers,
    ZoneName,
    changes,
    names,
    project_of,
)
from .running import prefect_running, show


def backfill(
    context: typer.Context,
    first: First = None,
    last: Last = None,
    zone: ZoneName = None,
    only: Only = None,
    variant: Annotated[
        str | None, typer.Option(metavar="NAME", help="Store the results as this what-if variant.")
    ] = None,
    settings: Changes = None,
    workers: Workers = None,
    cluster: Cluster = None,
) -> None:
    """Compute the days that are missing or stale. Without dates: every day that has data."""
    project = project_of(context)
    changed = changes(settings)
    with prefect_running(project, computes=not cluster, workers=workers):
        from ..flows.backfill import backfill

        summary = backfill(
            project.root,
            first,
            last,
            zone,
            names(only),
            variant=variant,
            settings=changed,
            workers=workers,
            cluster=cluster,
        )
        show(summary)
