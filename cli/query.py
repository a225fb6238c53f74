"""`nightwind query`."""

import sys
from contextlib import nullcontext
from pathlib import Path
from typing import Annotated, Literal

import typer

from ..market.errors import InputError
from .options import project_of

Format = Literal["table", "csv", "json", "parquet"]

_BY_ENDING: dict[str, Format] = {".csv": "csv", ".json": "json", ".parquet": "parquet"}


def query(
    context: typer.Context,
    sql: Annotated[str, typer.Argument(metavar="SQL", help='Such as "from scoreboard".')],
    format: Annotated[
        Format | None, typer.Option(help="Default: the ending of --output, else table.")
    ] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE", help="Write to this file.")
    ] = None,
) -> None:
    """Run read-only SQL on the warehouse. Times are printed in UTC."""
    from ..warehouse.reader import open_published
    from .tables import write_csv, write_json, write_table

    project = project_of(context)
    format = format or _BY_ENDING.get(output.suffix.lower() if output else "", "table")
    if output and (
        output.resolve() in (project.warehouse, project.config)
        or output.resolve().is_relative_to(project.private)
    ):
        raise InputError(f"{output} is one of the project's own files. Choose another --output.")
    if format == "parquet" and not output and sys.stdout.isatty():
        raise InputError("Parquet is not text. Name a file with --output.")
    if not sql.strip():
        raise InputError('The query is empty. Try "from scoreboard" or "show tables".')
    try:
        with open_published(project) as reader:
            if format == "parquet":
                from pyarrow import parquet

                parquet.write_table(reader.arrow(sql), output or sys.stdout.buffer)
                return
            rows = reader.rows(sql)
        target = (
            output.open("w", encoding="utf-8", newline="") if output else nullcontext(sys.stdout)
        )
        with target as out:
            {"table": write_table, "csv": write_csv, "json": write_json}[format](rows, out)
    except OSError as error:
        if output is None:
            raise
        raise InputError(f"Cannot write {output}: {error.strerror or error}.") from None
