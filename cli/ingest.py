"""`nightwind ingest`."""

from pathlib import Path
from typing import Annotated

import typer

from .options import ZoneName, pairs, project_of
from .running import prefect_running, show


def ingest(
    context: typer.Context,
    paths: Annotated[list[Path], typer.Argument(metavar="PATH...", help="Files and folders.")],
    zone: ZoneName = None,
    columns: Annotated[
        list[str] | None,
        typer.Option("--map", metavar="COLUMN=SERIES", help="Read a column as a series."),
    ] = None,
    timezone: Annotated[
        str | None, typer.Option(metavar="TZ", help="Time zone of timestamps that carry none.")
    ] = None,
    force: Annotated[
        bool, typer.Option("--force", help="Load a file again, undoing later revisions of it.")
    ] = False,
) -> None:
    """Read files and folders into the warehouse."""
    project = project_of(context)
    with prefect_running():
        from ..flows.ingest import ingest
        from ..sources.reading import ReadOptions

        options = ReadOptions(pairs(columns, "--map", "COLUMN=SERIES"), timezone)
        show(ingest(project.root, [path.resolve() for path in paths], zone, options, force))
