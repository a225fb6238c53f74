"""The single writer's connection to the working file."""

import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import duckdb
import pyarrow as pa

from ..market.errors import NightwindError
from ..sql import identifier, literal
from .migrations import OFFLINE, migrate

# A write-ahead log this large keeps checkpoints rare; the memory limit keeps long backfills flat.
_TUNING = {"checkpoint_threshold": "128MB", "memory_limit": "512MB", "threads": 2}


class Writer:
    """Shared by a flow's threads, which it serves one statement or transaction at a time."""

    def __init__(self, path: Path) -> None:
        self._turn = threading.RLock()
        self._connection = duckdb.connect(config=OFFLINE | _TUNING)
        # A file keeps the storage version that it was created with, which older clients can open.
        options = "" if path.exists() else "(STORAGE_VERSION 'v1.0.0')"
        try:
            with self._guard():
                self._connection.execute(
                    f"ATTACH {literal(path)} AS warehouse {options};"
                    "USE warehouse; SET TimeZone = 'UTC'; SET enable_progress_bar = false;"
                    f"SET temp_directory = {literal(path.with_name('spill'))}"
                )
                migrate(self._connection, path)
        except BaseException:
            self._connection.close()
            raise

    def close(self) -> None:
        """Fold the log into the file, so that the file alone is the warehouse."""
        with self._guard():
            try:
                self._connection.execute("CHECKPOINT warehouse")
            finally:
                self._connection.close()

    @contextmanager
    def transaction(self) -> Iterator[duckdb.DuckDBPyConnection]:
        with self._guard():
            self._connection.begin()
            try:
                yield self._connection
                self._connection.commit()
            except BaseException:
                with suppress(duckdb.Error):
                    self._connection.rollback()
                raise

    @contextmanager
    def on_one_thread(self) -> Iterator[None]:
        """While workers fill the cores, a second thread of DuckDB's would only spin."""
        self.execute("SET threads = 1")
        try:
            yield
        finally:
            with suppress(duckdb.Error, WriteFailed):
                self.execute(f"SET threads = {_TUNING['threads']}")

    def execute(self, sql: str, *parameters: Any) -> list[tuple[Any, ...]]:
        with self._guard():
            return self._connection.execute(sql, parameters).fetchall()

    def arrow(self, sql: str, *parameters: Any) -> pa.Table:
        with self._guard():
            return self._connection.sql(sql, params=parameters).to_arrow_table()

    def insert(self, table: str, rows: pa.Table | Sequence[dict[str, Any]], **shared: Any) -> None:
        """Append rows by column name; `shared` gives columns that are the same in all of them."""
        if not len(rows):
            return
        extra = "".join(f", ? AS {identifier(name)}" for name in shared)
        with self._guard():
            incoming = rows if isinstance(rows, pa.Table) else pa.Table.from_pylist(list(rows))
            self._connection.register("incoming", incoming)
            try:
                self._connection.execute(
                    f"INSERT INTO {table} BY NAME SELECT *{extra} FROM incoming",
                    list(shared.values()),
                )
            finally:
                with suppress(duckdb.Error):
                    self._connection.unregister("incoming")

    @contextmanager
    def _guard(self) -> Iterator[None]:
        with self._turn:
            try:
                yield
            except (
                duckdb.IOException,
                duckdb.FatalException,
                duckdb.TransactionException,
            ) as error:
                raise WriteFailed(f"Could not write the warehouse: {error}") from error


class WriteFailed(NightwindError):
    """The disk refused a write. What was committed before it is safe."""
