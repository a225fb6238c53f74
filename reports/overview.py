"""The whole report's content: the last run, and each zone's freshness, plan and pages."""

from dataclasses import dataclass
from datetime import date
from typing import Any

from .. import sql
from ..warehouse.reader import Reader
from .charts import Chart, page_charts
from .content import Page, zone_assumptions, zone_pages
from .scope import Scope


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

    @property
    def ranked(self) -> list[Page]:
        return [page for page in self.pages if page.standings]


@dataclass(frozen=True)
class Overview:
    last_run: dict[str, Any] | None
    zones: list[ZoneReport]


def overview(reader: Reader, scopes: list[Scope]) -> Overview:
    runs = reader.rows(sql.text("queries/last_run")).dicts()
    return Overview(runs[0] if runs else None, [_zone_report(reader, scope) for scope in scopes])


def _zone_report(reader: Reader, scope: Scope) -> ZoneReport:
    def ask(name: str) -> Any:
        return reader.rows(scope.fill(sql.text(f"queries/{name}")))

    planned, day = ask("plan_day").rows[0][0], scope.detail_day(reader)
    pages = zone_pages(reader, scope)
    advised = " ".join(f"{page.name}.{page.standings.advised}" for page in pages if page.standings)
    return ZoneReport(
        scope,
        pages,
        zone_assumptions(scope, reader),
        dict(ask("day_statuses").rows),
        ask("freshness").dicts(),
        planned,
        page_charts(reader, scope, "plan", day=planned, advised=advised) if planned else [],
        day,
        page_charts(reader, scope, "market_day", day=day),
    )
