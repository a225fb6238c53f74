"""`nightwind serve`."""

from typing import Annotated

import typer

from .options import project_of


def serve(
    context: typer.Context,
    port: Annotated[int, typer.Option(min=0, max=65535, help="Loopback port of the UI.")] = 4200,
) -> None:
    """Start a Prefect server with its UI, and run the project each night until stopped.

    With PREFECT_API_URL set, it uses that server or Prefect Cloud instead.
    """
    from ..flows.server import lasting_server

    project = project_of(context)
    with lasting_server(project, port) as wait:
        from ..flows.deployments import nightly_schedule, serve_project

        schedule = nightly_schedule(project)
        wait()
        serve_project(project, schedule)
