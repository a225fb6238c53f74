"""The whole report's content: the last run, and each zone's freshness, plan and pages."""

from dataclasses import dataclass, field
from datetime import date
from typing import Any

from .. import sql
from ..warehouse.reader import Reader, Rows
from .charts import Chart, page_charts
from .content import zone_assumptions, zone_pages
from .formatting import cell
from .page import Page
from .scope import Scope

_MUCH_READ = ("series", "forecast_actuals", "daily_gains", "attention")
"""Views to compute once. Each serves the views that read it too, so it comes before them."""
_LATE = "Fetch or ingest its newer values."


@dataclass(frozen=True)
class ZoneReport:
    scope: Scope
    pages: list[Page]
    assumptions: list[str]
    statuses: dict[str, int]
    """Analysis days in the period, by status."""
    freshness: list[dict[str, Any]]
    plan_day: date | None
    """The latest day that is planned and not yet settled."""
    plan: list[Chart]
    day: date
    day_charts: list[Chart]
    attention: list[tuple[str, str]] = field(default_factory=list)
    """What is the matter, and its remedy."""
    monthly_ledger: Rows = field(default_factory=lambda: Rows([], []))

    @property
    def portfolios(self) -> list[Page]:
        return [page for page in self.pages if page.is_portfolio]

    @property
    def ranked(self) -> list[Page]:
        return [page for page in self.pages if page.standings and not page.is_portfolio]


@dataclass(frozen=True)
class Overview:
    last_run: dict[str, Any] | None
    zones: list[ZoneReport]


def overview(reader: Reader, scopes: list[Scope]) -> Overview:
    for view in _MUCH_READ:
        reader.remember(view)
    runs = reader.rows(sql.text("queries/last_run")).dicts()
    return Overview(runs[0] if runs else None, [_zone_report(reader, scope) for scope in scopes])


def _zone_report(reader: Reader, scope: Scope) -> ZoneReport:
    def ask(name: str) -> Rows:
        return reader.rows(scope.fill(sql.text(f"queries/{name}")))

    planned, day = ask("plan_day").rows[0][0], scope.detail_day(reader)
    pages = zone_pages(reader, scope)
    advised = " ".join(f"{page.name}.{page.standings.advised}" for page in pages if page.standings)
    freshness = ask("freshness").dicts()
    late = [
        (f"{row['series']} ends at {cell(row['until'], scope.zone.timezone)}.", _LATE)
        for row in freshness
        if row["late"]
    ]
    return ZoneReport(
        scope,
        pages,
        zone_assumptions(scope, reader),
        dict(ask("day_statuses").rows),
        freshness,
        planned,
        page_charts(reader, scope, "plan", day=planned, advised=advised) if planned else [],
        day,
        page_charts(reader, scope, "market_day", day=day),
        [*ask("needs_attention").rows, *late],
        ask("monthly_ledger"),
    )
