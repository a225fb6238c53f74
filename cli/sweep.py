"""`nightwind sweep`."""

from typing import Annotated

import typer

from . import options
from .running import prefect_running, show

_FORM = "A.KEY=V1,V2,..."


def sweep(
    context: typer.Context,
    choices: Annotated[list[str], typer.Argument(metavar=_FORM, help="Settings and their values.")],
    first: options.First = None,
    last: options.Last = None,
    zone: options.ZoneName = None,
    only: options.Only = None,
    variant: Annotated[
        str | None, typer.Option(metavar="NAME", help="Put this before each variant's name.")
    ] = None,
    settings: options.Changes = None,
    workers: options.Workers = None,
    cluster: options.Cluster = None,
) -> None:
    """Backfill one variant for each value, or combination of values, and base beside them."""
    project = options.project_of(context)
    values = {
        key: options.setting_values(text)
        for key, text in options.assignments(choices, _FORM).items()
    }
    changed = options.changes(settings)
    with prefect_running(project, computes=not cluster, workers=workers):
        from ..flows.backfill import sweep

        summary = sweep(
            project.root,
            values,
            first,
            last,
            zone,
            options.names(only),
            variant=variant,
            settings=changed,
            workers=workers,
            cluster=cluster,
        )
        show(summary)
    print('Compare them with `nightwind query "from variant_comparison"`, or in the report.')
