"""`nightwind unload`."""

from typing import Annotated

import typer

from .options import project_of
from .running import prefect_running, show


def unload(
    context: typer.Context,
    load_ids: Annotated[
        list[int],
        typer.Argument(metavar="LOAD_ID...", help="As `status` and the table loads show."),
    ],
) -> None:
    """Withdraw a load and bring back what it replaced. The record of it is kept."""
    project = project_of(context)
    with prefect_running(project):
        from ..flows.undo import unload

        show(unload(project.root, load_ids))
