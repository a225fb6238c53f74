"""`nightwind serve`."""

from typing import Annotated

import typer

from .options import project_of
from .running import check_settings


def serve(
    context: typer.Context,
    port: Annotated[int, typer.Option(min=0, max=65535, help="Loopback port of the UI.")] = 4200,
) -> None:
    """Start a Prefect server with its UI, and run the project each night until stopped.

    With PREFECT_API_URL set, it uses that server or Prefect Cloud instead.
    """
    from ..runtime.server import lasting_server

    project = project_of(context)
    check_settings(project)
    with lasting_server(project, port) as wait:
        from ..flows.backfill import backfill
        from ..flows.nightly import nightly
        from ..runtime.deployments import nightly_schedule, serve_project

        schedule = nightly_schedule(project)
        wait()
        serve_project(project, schedule, nightly, backfill)
