"""`nightwind demo`."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from ..market.project import Project
from .running import prefect_running, show


def demo(
    context: typer.Context,
    folder: Annotated[Path, typer.Argument(metavar="[DIR]", help="Where to put it.")] = Path(
        "demo"
    ),
) -> None:
    """Run a portfolio and every study on a test system with modelled prices, offline."""
    project = Project((context.obj / folder).resolve())
    with prefect_running(computes=True):
        from ..flows.backfill import backfill
        from ..flows.ingest import ingest_sample
        from ..flows.nightly import nightly
        from ..runtime.demo import FIRST_DAY, LAST_DAY, create_demo
        from ..sources.sample import ZONE_NAME

        create_demo(project)
        show(ingest_sample(project.root, ZONE_NAME))
        show(backfill(project.root, FIRST_DAY, LAST_DAY, ZONE_NAME))
        night = nightly(project.root, LAST_DAY, fetch=False)
        show(replace(night, current=0))  # The backfill has just counted those days.
        typer.echo(
            "The demo's prices are modelled, so its figures say nothing about a real market."
        )
