"""Keep the views, comments and declaration tables in step with the code and the settings."""

from collections.abc import Iterable, Mapping, Sequence
from hashlib import sha256
from typing import Any, NamedTuple

from .. import sql
from ..analyses.core.declaration import PERFECT, AnyAnalysis
from ..analyses.registry import NAMES
from ..market.errors import InputError
from ..market.series import Catalog
from ..market.zone import Zone
from ..sql import identifier, literal
from .comments import SHARED_COLUMNS
from .migrations import drop_views, latest_format, set_meta
from .writer import Writer

_LOADS = "FROM loads WHERE withdrawn_at IS NULL"


def sync_zones(writer: Writer, zones: Iterable[Zone]) -> None:
    """Record the zones. One that has left `nightwind.toml` keeps its row and its data."""
    columns = {"timezone", "currency", "inherit", "offshore_wind", "note", "gate_closure"}
    columns |= {"gate_timezone", "offshore_since"}
    with writer.transaction():
        for zone in zones:
            other = f"SELECT currency {_LOADS} AND zone = ? AND currency <> ? LIMIT 1"
            for (loaded,) in writer.execute(other, zone.name, zone.currency):
                raise InputError(
                    f"zones.{zone.name}.currency is {zone.currency}, but its prices were loaded in "
                    f"{loaded}. Set it back, or add another zone for {zone.currency}."
                )
            writer.execute("DELETE FROM zones WHERE zone = ?", zone.name)
            writer.insert("zones", [zone.model_dump(include=columns)], zone=zone.name)


def sync_declarations(writer: Writer, declared: "Declarations") -> None:
    """Rebuild what derives from the declarations, as far as they have changed."""
    tables, built_in, views, digest = declared
    query = "SELECT coalesce(max(value), '') FROM internal.meta WHERE key = 'declarations'"
    if (before := writer.execute(query)[0][0]) == digest:
        return
    with writer.transaction() as connection:
        if before.partition("-")[0] == digest.partition("-")[0]:
            drop_views(connection, kept={*sql.relations(), *NAMES})
        else:
            drop_views(connection)
            views = built_in + views
        for table, rows in tables.items():
            if table == "series_catalog":
                _clear_series(writer, {row["series"]: row["unit"] for row in rows})
            else:
                connection.execute(f"DELETE FROM {table}")
            writer.insert(table, rows)
        for view in views:
            connection.execute(view)
        for schema, table, column in writer.execute(
            "SELECT schema_name, table_name, column_name FROM duckdb_columns()"
            " WHERE database_name = current_database() AND NOT internal AND comment IS NULL"
        ):
            if column in SHARED_COLUMNS:
                target = ".".join(map(identifier, (schema, table, column)))
                connection.execute(
                    f"COMMENT ON COLUMN {target} IS {literal(SHARED_COLUMNS[column])}"
                )
        set_meta(connection, "declarations", digest)


def _clear_series(writer: Writer, units: Mapping[str, str]) -> None:
    """A series that was loaded keeps its unit, and keeps its row when it leaves the settings."""
    loaded = f"series IN (SELECT unnest(series_names) {_LOADS})"
    for name, unit in writer.execute(f"SELECT series, unit FROM series_catalog WHERE {loaded}"):
        if units.get(name, unit) != unit:
            raise InputError(
                f"series.{name} is now in {units[name]}, but its values were loaded in {unit}. "
                "Set it back, or declare another series."
            )
    writer.execute(f"DELETE FROM series_catalog WHERE series IN ? OR NOT {loaded}", list(units))


class Declarations(NamedTuple):
    tables: dict[str, list[dict[str, Any]]]
    built_in_views: list[str]
    own_views: list[str]
    """Of portfolios and plug-ins."""
    digest: str
    """Of the built-in views, a dash, and of the rest."""


def declarations(
    analyses: Sequence[AnyAnalysis], series: Catalog, portfolios: Sequence[dict[str, Any]] = ()
) -> Declarations:
    tables = _declaration_rows(analyses, series) | {"portfolios": list(portfolios)}
    built_in, own = [path.read_text(encoding="utf-8") for path in sql.files("views")], []
    for analysis in filter(lambda each: each.metrics, analyses):
        (built_in if analysis.name in NAMES else own).append(_wide_view(analysis))
    parts = (built_in, SHARED_COLUMNS, latest_format()), (tables, own)
    digest = "-".join(sha256(repr(part).encode()).hexdigest() for part in parts)
    return Declarations(tables, built_in, own, digest)


def _declaration_rows(
    analyses: Sequence[AnyAnalysis], series: Catalog
) -> dict[str, list[dict[str, Any]]]:
    def rows(part: str, key: str) -> list[dict[str, Any]]:
        return [
            {"analysis": analysis.name, "position": position}
            | {key if name == "name" else name: value for name, value in vars(item).items()}
            for analysis in analyses
            for position, item in enumerate(getattr(analysis, part))
        ]

    def role(row: dict[str, Any]) -> str:
        if row["position"] == 0:
            return "baseline"
        return "perfect" if row["policy"] == PERFECT else "policy"

    roles = {analysis.name: analysis.roles for analysis in analyses}
    return {
        "series_catalog": [
            {
                "series": s.name,
                "unit": s.unit,
                "description": s.description,
                "published": s.published,
                "delay_minutes": s.delay_seconds // 60,
                "is_forecast": s.is_forecast,
            }
            for s in series.values()
        ],
        "policies": [
            {key: row[key] for key in row if key != "title"} | {"role": role(row)}
            for row in rows("policies", "policy")
        ],
        "metrics": [
            row | {"role": roles[row["analysis"]].get(row["metric"])}
            for row in rows("metrics", "metric")
        ],
        "variables": rows("variables", "variable"),
    }


def _wide_view(analysis: AnyAnalysis) -> str:
    """A view named for the analysis, with a row per day and policy and a column per metric."""
    view = identifier(analysis.name)
    columns = ", ".join(
        f"any_value(value) FILTER (metric = {literal(m.name)}) AS {identifier(m.name)}"
        for m in analysis.metrics
    )
    comments = [
        f"COMMENT ON COLUMN {view}.{identifier(m.name)} IS {literal(f'{m.description} ({m.unit})')}"
        for m in analysis.metrics
    ]
    return ";".join(
        [
            f"CREATE VIEW {view} AS SELECT zone, variant, day, policy, {columns} FROM results"
            f" WHERE analysis = {literal(analysis.name)} GROUP BY zone, variant, day, policy"
            " ORDER BY zone, variant, day, policy",
            f"COMMENT ON VIEW {view} IS {literal(f'{analysis.title} by day and policy')}",
            *comments,
        ]
    )
