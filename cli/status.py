"""`nightwind status`."""

import sys

import typer

from .options import project_of


def status(context: typer.Context) -> None:
    """Show what data there is, what is missing, what has been computed, and what needs a look."""
    from ..warehouse.reader import open_published
    from ..warehouse.status import sections
    from .tables import write_table

    project = project_of(context)
    with open_published(project) as reader:
        for section in sections(project, reader):
            if (rows := reader.rows(section.query)).rows:
                print(section.title)
                write_table(rows, sys.stdout)
                print()
