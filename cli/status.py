"""`nightwind status`."""

import sys

import typer

from .. import sql
from .options import project_of


def status(context: typer.Context) -> None:
    """Show what data there is, what is missing, what has been computed and what failed."""
    from ..warehouse.reader import open_published
    from .tables import write_table

    with open_published(project_of(context)) as reader:
        for path in sql.files("status"):
            query = path.read_text(encoding="utf-8")
            rows = reader.rows(query)
            if rows.rows:
                print(query.splitlines()[0].removeprefix("-- "))
                write_table(rows, sys.stdout)
                print()
