"""The definitions of variants, and removing one."""

import json
from collections.abc import Mapping
from typing import Any

from ..sql import identifier
from .writer import Writer


def stored_variants(writer: Writer) -> dict[str, dict[str, Any]]:
    rows = writer.execute("SELECT variant, settings FROM variants")
    return {name: json.loads(settings) for name, settings in rows}


def define_variant(writer: Writer, name: str, settings: Mapping[str, Any], run_id: str) -> bool:
    """Returns whether this replaced other settings of that name, whose results are then removed."""
    text = json.dumps(settings, default=str)
    with writer.transaction():
        before = stored_variants(writer).get(name)
        if before == json.loads(text):
            return False
        _delete(writer, name)
        writer.insert("variants", [{"variant": name, "settings": text}], run_id=run_id)
    return before is not None


def drop_variant(writer: Writer, name: str) -> None:
    with writer.transaction():
        _delete(writer, name)


def _delete(writer: Writer, name: str) -> None:
    for schema, table in writer.execute(
        "SELECT schema_name, table_name FROM duckdb_columns()"
        " SEMI JOIN duckdb_tables() USING (table_oid)"
        " WHERE database_name = current_database() AND column_name = 'variant'"
    ):
        writer.execute(f"DELETE FROM {schema}.{identifier(table)} WHERE variant = ?", name)
