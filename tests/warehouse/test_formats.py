"""Warehouses of every released format open whole. `formats/N.sql` is frozen at its release."""

import shutil
from pathlib import Path

import duckdb
import pytest

from nightwind import sql
from nightwind.market.errors import InputError, NightwindError
from nightwind.runtime.session import open_session
from nightwind.warehouse.migrations import latest_format

from projects import one, rows

FORMATS = Path(__file__).parent / "formats"


def build(project, version):
    """Write the frozen warehouse, and return the columns and rows of its lasting tables."""
    shutil.rmtree(project.private)
    with duckdb.connect() as connection:
        attach = f"ATTACH {sql.literal(project.warehouse)} AS w (STORAGE_VERSION 'v1.0.0'); USE w"
        connection.execute(attach)
        connection.execute((FORMATS / f"{version}.sql").read_text("utf-8"))
        connection.execute("SET TimeZone = 'UTC'")
        tables = connection.execute(
            "SELECT table_name, string_agg('\"' || column_name || '\"', ', ' ORDER BY column_index)"
            " FROM duckdb_columns() WHERE schema_name = 'main' AND NOT internal GROUP BY 1"
        ).fetchall()
        queries = [f"SELECT {columns} FROM {table}" for table, columns in tables]
        return {query: connection.execute(query).fetchall() for query in queries}


def touch(project):
    with open_session(project, "test", {}):
        pass


@pytest.fixture
def add_migration(tmp_path, monkeypatch):
    folder = shutil.copytree(sql.FOLDER, tmp_path / "sql")
    monkeypatch.setattr(sql, "FOLDER", folder)
    return (folder / "migrations" / "9999_next.sql").write_text


@pytest.mark.parametrize("version", sorted(int(path.stem) for path in FORMATS.glob("*.sql")))
def test_each_format_opens_with_all_its_rows(project, version):
    before = build(project, version)
    touch(project)
    assert sum(map(bool, before.values())) >= 15
    for query, held in before.items():
        now = rows(project, query)
        assert [row for row in held if row not in now] == [], query
    assert rows(project, "SELECT value FROM series WHERE series = 'wind'") == [(12,)]
    assert one(project, "SELECT gain FROM scoreboard WHERE policy = 'curtail'") == 25


def test_the_latest_frozen_format_is_what_the_migrations_build(project, loaded):
    build(project, latest_format())
    columns = (
        "SELECT schema_name, table_name, column_name, data_type, is_nullable FROM duckdb_columns()"
        " SEMI JOIN duckdb_tables() USING (table_oid) ORDER BY ALL"
    )
    assert rows(project, columns) == rows(loaded, columns)


def test_a_migration_runs_after_a_backup(loaded, add_migration):
    version = latest_format()
    add_migration("ALTER TABLE loads ADD COLUMN extra INTEGER DEFAULT 7")
    touch(loaded)
    assert one(loaded, "SELECT extra FROM loads") == 7
    with duckdb.connect(loaded.private / f"before-format-{version + 1}.duckdb") as backup:
        assert "extra" not in backup.sql("FROM loads").columns
        assert backup.sql("FROM observations LIMIT 1").fetchall()


def test_a_failed_migration_changes_nothing(loaded, add_migration, monkeypatch):
    count = one(loaded, "SELECT count(*) FROM observations")
    add_migration("DELETE FROM observations; SELECT nonsense")
    with pytest.raises(NightwindError, match="it is unchanged"):
        touch(loaded)
    monkeypatch.undo()
    touch(loaded)
    assert one(loaded, "SELECT count(*) FROM observations") == count


def test_a_newer_warehouse_is_refused_with_or_without_its_working_copy(
    loaded, add_migration, monkeypatch
):
    add_migration("SELECT 1")
    touch(loaded)
    monkeypatch.undo()
    before, refusal = (
        loaded.warehouse.read_bytes(),
        f"format version {latest_format() + 1}.*Upgrade",
    )
    with pytest.raises(InputError, match=refusal):
        rows(loaded, "FROM series")
    for _ in ("kept", "deleted"):
        with pytest.raises(InputError, match=refusal):
            touch(loaded)
        assert loaded.warehouse.read_bytes() == before
        shutil.rmtree(loaded.private)
