"""`nightwind fetch`."""

import typer

from .options import First, Last, ZoneName, project_of
from .running import prefect_running, show


def fetch(
    context: typer.Context, first: First = None, last: Last = None, zone: ZoneName = None
) -> None:
    """Pull data from the zone's feeds. Without dates: the latest weeks, up to tomorrow."""
    project = project_of(context)
    with prefect_running(project):
        from ..flows.fetch import fetch

        show(fetch(project.root, first, last, zone))
