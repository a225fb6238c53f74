"""Read-only access to the published warehouse. It imports little, so that `query` starts fast."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import duckdb

from ..market.errors import InputError
from ..market.project import Project
from ..sql import identifier, literal
from .migrations import OFFLINE, check_format

if TYPE_CHECKING:
    import pandas as pd
    import pyarrow as pa


_READING = {"SELECT", "SET", "PRAGMA", "MULTI"}
"""Kinds of statement; MULTI is what DuckDB makes of a PIVOT."""
_CHUNK_ROWS = 10_000


@dataclass(frozen=True)
class Rows:
    columns: list[str]
    rows: list[tuple[Any, ...]]

    def dicts(self) -> list[dict[str, Any]]:
        return [dict(zip(self.columns, row, strict=True)) for row in self.rows]

    def column(self, name: str) -> list[Any]:
        position = self.columns.index(name)
        return [row[position] for row in self.rows]


class Reader:
    """Queries on one snapshot. Times come back in UTC, and no other file is reachable."""

    def __init__(self, connection: duckdb.DuckDBPyConnection) -> None:
        self._connection = connection

    def rows(self, sql: str, **parameters: Any) -> Rows:
        with _as_input_error():
            self._refuse_writing(sql)
            result = self._connection.execute(sql, parameters)
            return Rows([column[0] for column in result.description or []], result.fetchall())

    def value(self, sql: str, **parameters: Any) -> Any:
        """The first column of the first row, or None."""
        rows = self.rows(sql, **parameters).rows
        return rows[0][0] if rows else None

    def arrow(self, sql: str, **parameters: Any) -> "pa.Table":
        with _as_input_error():
            self._refuse_writing(sql)
            return self._connection.sql(sql, params=parameters).to_arrow_table()

    def chunks(self, sql: str) -> Iterator[Rows]:
        """The rows a few thousand at a time, in at least one chunk."""
        with _as_input_error():
            self._refuse_writing(sql)
            result = self._connection.execute(sql)
            columns = [column[0] for column in result.description or []]
            yield Rows(columns, result.fetchmany(_CHUNK_ROWS))
            while rows := result.fetchmany(_CHUNK_ROWS):
                yield Rows(columns, rows)

    def batches(self, sql: str) -> Iterator["pa.RecordBatch"]:
        """As `chunks`, for Arrow. The first batch is empty."""
        import pyarrow as pa

        with _as_input_error():
            self._refuse_writing(sql)
            stream: Any = self._connection.sql(sql).to_arrow_reader(12 * _CHUNK_ROWS)
            yield pa.RecordBatch.from_pylist([], stream.schema)
            try:
                yield from stream
            except (OSError, pa.ArrowException) as error:
                raise InputError(str(error)) from None

    def frame(self, sql: str, **parameters: Any) -> "pd.DataFrame":
        with _as_input_error():
            self._refuse_writing(sql)
            return self._connection.execute(sql, parameters).df()

    def remember(self, view: str) -> None:
        """Compute a view once, for the many queries that are about to read it."""
        with _as_input_error():
            self._connection.execute(
                f"CREATE TEMP TABLE {identifier(view)} AS FROM {identifier(view)}"
            )

    def _refuse_writing(self, sql: str) -> None:
        """Read-only is not enough: a script could detach the file and attach it for writing."""
        kinds = [statement.type.name for statement in self._connection.extract_statements(sql)]
        if kinds != ["EXPLAIN"] and (others := set(kinds) - _READING):
            raise InputError(
                f"A query only reads, so {min(others)} is refused. To export, use --output; to "
                "keep a view, put its SELECT in the project's sql/ folder."
            )


@contextmanager
def open_published(project: Project) -> Iterator[Reader]:
    if not project.warehouse.is_file():
        raise InputError(f"{project.warehouse} does not exist. Load data with `nightwind ingest`.")
    with connect_read_only(project.warehouse) as connection:
        with _as_input_error():
            check_format(connection, project.warehouse)
        connection.execute("SET TimeZone = 'UTC'; SET enable_external_access = false")
        yield Reader(connection)


def connect_read_only(path: Path) -> duckdb.DuckDBPyConnection:
    # Attached, because a second `connect` would get the snapshot that a first still holds.
    connection = duckdb.connect(config=OFFLINE)
    try:
        connection.execute(f"ATTACH {literal(path)} AS warehouse (READ_ONLY); USE warehouse")
    except duckdb.Error as error:
        connection.close()
        raise InputError(
            f"Cannot read {path}: {error}\nIf another program has it open for writing, close that "
            "or open it read-only. If it is damaged, `nightwind restore` rebuilds it."
        ) from error
    return connection


@contextmanager
def _as_input_error() -> Iterator[None]:
    try:
        yield
    except duckdb.Error as error:
        damaged = isinstance(error, duckdb.IOException) and "orrupt" in str(error)
        remedy = "\nThe warehouse is damaged. `nightwind restore` rebuilds it." * damaged
        raise InputError(f"{error}{remedy}") from None
