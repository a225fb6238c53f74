"""`nightwind restore`."""

from pathlib import Path
from typing import Annotated

import typer

from .options import project_of
from .running import show


def restore(
    context: typer.Context,
    backup: Annotated[
        Path | None,
        typer.Argument(metavar="[PATH]", help="A copy of warehouse.duckdb, or a folder with one."),
    ] = None,
) -> None:
    """Return to a backup. Without one, rebuild a damaged copy from the whole one."""
    from ..runtime.session import restore

    show(restore(project_of(context), backup))
