"""Store the results of analyses, a block of days in each transaction."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date

import pyarrow as pa

from ..analyses.core.declaration import AnyAnalysis
from ..sql import identifier
from .writer import Writer

_EVERY_ANALYSIS = ("days", "results", "profiles", "details", "solves", "internal.day_assumptions")
_DAILY_TABLES = """
SELECT schema_name, table_name FROM duckdb_columns() SEMI JOIN duckdb_tables() USING (table_oid)
WHERE database_name = current_database() AND column_name IN ('zone', 'day')
    AND table_name NOT LIKE 'issued%' AND table_name NOT IN ('point_forecasts', 'model_parameters')
GROUP BY ALL HAVING count(*) = 2
"""


@dataclass(frozen=True)
class ResultStore:
    """The stored days of one zone, variant and analysis."""

    writer: Writer
    zone: str
    variant: str
    analysis: AnyAnalysis

    def fingerprints(self) -> dict[date, str | None]:
        """By day. A failed day has none, so it is always stale."""
        return dict(
            self.writer.execute(
                "SELECT day, fingerprint FROM days WHERE zone = ? AND variant = ? AND analysis = ?",
                *self._key().values(),
            )
        )

    def states(self) -> dict[date, str | None]:
        """What each day handed to the next."""
        query = "SELECT day, state FROM days WHERE zone = ? AND variant = ? AND analysis = ?"
        return dict(self.writer.execute(query, *self._key().values()))

    def delete(self, days: Sequence[date]) -> None:
        with self.writer.transaction():
            for table in (*_EVERY_ANALYSIS, *self.analysis.tables):
                delete_days(self.writer, table, self._key(table), days)

    def replace(
        self, tables: Mapping[str, pa.Table], fingerprints: Sequence[str], run_id: str
    ) -> None:
        """Swap in the rows of the days in `tables["days"]`, which `fingerprints` runs beside."""
        days = tables["days"]
        statuses = days["status"].to_pylist()
        marks = [None if s == "failed" else f for s, f in zip(statuses, fingerprints, strict=True)]
        days = days.append_column("fingerprint", pa.array(marks, pa.string()))
        days = days.append_column("run_id", pa.array([run_id] * len(days)))
        dates = days["day"].to_pylist()
        with self.writer.transaction():
            stored_before = not self.fingerprints().keys().isdisjoint(dates)
            for table in (*_EVERY_ANALYSIS, *self.analysis.tables):
                key = self._key(table)
                if stored_before:
                    delete_days(self.writer, table, key, dates)
                rows = days if table == "days" else tables.get(table, [])
                self.writer.insert(table, rows, **key)

    def _key(self, table: str = "days") -> dict[str, str]:
        if table in _EVERY_ANALYSIS or self.analysis.has_variants:
            column = "analysis" if table in _EVERY_ANALYSIS else self.analysis.key_column
            return {"zone": self.zone, "variant": self.variant, column: self.analysis.name}
        return {"zone": self.zone}


def last_day(writer: Writer, zone: str, until: date) -> date | None:
    """The latest day up to `until` that has a status in the base variant."""
    query = "SELECT max(day) FROM days WHERE zone = ? AND variant = 'base' AND day <= ?"
    return writer.execute(query, zone, until)[0][0]


def delete_days(writer: Writer, table: str, key: Mapping[str, str], days: Sequence[date]) -> None:
    # The range lets DuckDB skip the row groups of other periods.
    matches = "".join(f"{column} = ? AND " for column in key)
    writer.execute(
        f"DELETE FROM {table} WHERE {matches} day BETWEEN ? AND ? AND list_contains(?, day)",
        *key.values(),
        min(days),
        max(days),
        list(days),
    )


def delete_outside(writer: Writer, zone: str, span: tuple[date, date] | None) -> int:
    """Remove what was computed for days outside `span`, and count them. What was issued stays."""
    where, key = "zone = ? AND day NOT BETWEEN ? AND ?", (zone, *(span or (date.max, date.min)))
    count = writer.execute(f"SELECT count(DISTINCT day) FROM days WHERE {where}", *key)[0][0]
    with writer.transaction():
        for schema, table in writer.execute(_DAILY_TABLES) if count else ():
            writer.execute(f"DELETE FROM {schema}.{identifier(table)} WHERE {where}", *key)
    return count


def delete_skipped(writer: Writer, zone: str, first: date, last: date) -> int:
    """Remove and count the skipped days outside these, but not the start of a carried state."""
    outside = "status = 'skipped' AND (day > ? OR (day < ? AND state IS NULL))"
    query = f"DELETE FROM days WHERE zone = ? AND {outside} RETURNING day"
    return len(set(writer.execute(query, zone, last, first)))
