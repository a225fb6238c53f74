"""Format versions: file N of `sql/migrations` turns version N - 1 into version N."""

import shutil
from collections.abc import Collection
from pathlib import Path
from typing import Any

import duckdb

from .. import sql
from ..market.errors import InputError, NightwindError

OFFLINE: dict[str, Any] = {"autoinstall_known_extensions": False}


def latest_format() -> int:
    return len(sql.files("migrations"))


def check_format(connection: duckdb.DuckDBPyConnection, path: Path) -> int:
    """The warehouse's format version, 0 for an empty file. A newer one is refused."""
    tables = connection.execute(
        "SELECT schema_name || '.' || table_name FROM duckdb_tables()"
        " WHERE database_name = current_database()"
    ).fetchall()
    if not tables:
        return 0
    if ("internal.meta",) not in tables:
        raise InputError(f"{path} is not a Nightwind warehouse. Move it away.")
    rows = connection.execute("SELECT value FROM internal.meta WHERE key = 'format'").fetchall()
    version = int(rows[0][0])
    if version > latest_format():
        raise InputError(
            f"{path} has format version {version}, and this Nightwind reads up to "
            f"{latest_format()}. Upgrade Nightwind."
        )
    return version


def migrate(connection: duckdb.DuckDBPyConnection, path: Path) -> None:
    """Bring the open file at `path` to the latest format in one transaction, after a backup."""
    version = check_format(connection, path)
    pending = sql.files("migrations")[version:]
    if not pending:
        return
    if version:
        # Nothing has been written since the file was opened, so file and log are consistent.
        for suffix in ("", ".wal"):
            if (part := Path(f"{path}{suffix}")).exists():
                shutil.copyfile(part, path.with_name(f"before-format-{version + 1}.duckdb{suffix}"))
    connection.begin()
    try:
        drop_views(connection)
        for migration in pending:
            connection.execute(migration.read_text(encoding="utf-8"))
        set_meta(connection, "format", str(latest_format()))
        connection.commit()
    except duckdb.Error as error:
        connection.rollback()
        raise NightwindError(
            f"Could not upgrade the warehouse from format {version}; it is unchanged. {error}"
        ) from error


def drop_views(connection: duckdb.DuckDBPyConnection, kept: Collection[str] = ()) -> None:
    """Every view is made anew from its file: ours by the catalog, the user's before publishing.

    With any `kept`, those stay, and so do the internal ones that they read.
    """
    for schema, view in connection.execute(
        "SELECT schema_name, view_name FROM duckdb_views()"
        " WHERE database_name = current_database() AND NOT internal"
    ).fetchall():
        if not kept or (schema == "main" and view not in kept):
            connection.execute(f"DROP VIEW {sql.identifier(schema)}.{sql.identifier(view)}")


def set_meta(connection: duckdb.DuckDBPyConnection, key: str, value: str) -> None:
    connection.execute("DELETE FROM internal.meta WHERE key = ?", [key])
    connection.execute("INSERT INTO internal.meta VALUES (?, ?)", [key, value])
