"""`nightwind query`."""

import gzip
import sys
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from functools import partial
from io import TextIOWrapper
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, BinaryIO, Literal

import typer

from ..market.errors import InputError
from .options import project_of

if TYPE_CHECKING:
    from ..warehouse.reader import Reader

Format = Literal["table", "csv", "tsv", "json", "jsonl", "parquet", "xlsx"]

_BY_ENDING: dict[str, Format] = {
    **{".csv": "csv", ".tsv": "tsv", ".json": "json", ".jsonl": "jsonl", ".ndjson": "jsonl"},
    **{".parquet": "parquet", ".pq": "parquet", ".xlsx": "xlsx", ".txt": "table", "": "table"},
}
_BINARY = ("parquet", "xlsx")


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

    project = project_of(context)
    if output and (
        output.resolve() in (project.warehouse, project.config, project.layouts)
        or output.resolve().is_relative_to(project.private)
    ):
        raise InputError(f"{output} is one of the project's own files. Choose another --output.")
    ending = Path(output.name.lower().removesuffix(".gz")).suffix if output else ""
    if format and ending and _BY_ENDING.get(ending, format) != format:
        typer.echo(f"Warning: {output} is written as {format}, as --format says.", err=True)
    if not (format := format or _BY_ENDING.get(ending)):
        endings = ", ".join(filter(None, _BY_ENDING))
        raise InputError(f"{ending} is not written. Name a file with {endings}, or give --format.")
    if format in _BINARY and not output and sys.stdout.isatty():
        raise InputError(f"{format.capitalize()} is not text. Name a file with --output.")
    if not sql.strip():
        raise InputError('The query is empty. Try "from scoreboard" or "show tables".')
    with open_published(project) as reader, _file(output) if output else nullcontext() as file:
        if format in _BINARY:
            _write(reader, sql, format, file or sys.stdout.buffer)
        else:
            with TextIOWrapper(file, "utf-8", newline="") if file else nullcontext() as text:
                _write(reader, sql, format, text or sys.stdout)


def _write(reader: "Reader", sql: str, format: Format, out: Any) -> None:
    from . import tables

    if format == "parquet":
        from pyarrow.parquet import ParquetWriter

        batches = reader.batches(sql)
        with ParquetWriter(out, next(batches).schema) as parquet:
            for batch in batches:
                parquet.write_batch(batch)
        return
    chunks = reader.chunks(sql)
    {
        "table": tables.write_table,
        "csv": tables.write_csv,
        "tsv": partial(tables.write_csv, separator="\t"),
        "json": tables.write_json,
        "jsonl": tables.write_json_lines,
        "xlsx": tables.write_xlsx,
    }[format](next(chunks), out, chunks)


@contextmanager
def _file(path: Path) -> Iterator[BinaryIO]:
    """It takes its name only once it is whole, unless it is a device or a pipe."""
    direct = path.exists() and not path.is_file()
    target = path if direct else path.resolve()
    scratch = path if direct else target.with_name(f".{target.name}.partial")
    opener: Any = gzip.open if path.suffix.lower() == ".gz" else open
    try:
        with opener(scratch, "wb") as file:
            yield file
        if not direct:
            scratch.replace(target)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror or error}.") from None
    finally:
        if not direct and scratch.exists():
            scratch.unlink()
