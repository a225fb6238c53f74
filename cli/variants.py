"""`nightwind variants`."""

import sys
from typing import Annotated

import typer

from .. import sql
from ..market.errors import unknown
from .options import project_of


def variants(
    context: typer.Context,
    drop: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Remove this variant and its results.")
    ] = None,
) -> None:
    """List the what-if variants, or drop some."""
    from ..warehouse.reader import open_published
    from .tables import write_table

    project = project_of(context)
    if drop:
        from ..runtime.session import open_session
        from ..warehouse.variants import drop_variant, stored_variants

        with open_session(project, "variants", {"drop": drop}) as session:
            stored = stored_variants(session.writer)
            for name in set(drop) - stored.keys():
                raise unknown("variant", name, stored)
            for name in drop:
                drop_variant(session.writer, name)
    with open_published(project) as reader:
        rows = reader.rows(sql.text("queries/variants"))
    if rows.rows:
        write_table(rows, sys.stdout)
    else:
        print("There are no variants. Make some with `nightwind sweep`.")
