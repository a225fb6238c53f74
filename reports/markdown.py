"""The report as Markdown: its sentences and tables, without the pictures."""

import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from ..warehouse.reader import Rows
from .charts import Chart
from .formatting import cell
from .overview import Overview, ZoneReport
from .page import Page

_MOST_ITEMS = 30


def write_markdown(overview: Overview, path: Path) -> None:
    blocks = ["# Nightwind"]
    if run := overview.last_run:
        blocks.append(
            f"The last {run['command']}, at {cell(run['started_at'])} UTC: {run['status']}."
        )
        blocks.append(_bullets((run["failures"] or []) + (run["warnings"] or [])))
    for report in overview.zones:
        blocks += _zone(report)
    path.write_text("\n\n".join(filter(None, blocks)) + "\n", encoding="utf-8")


def night_summary(
    work: str, failures: Sequence[str], warnings: Sequence[str], messages: Sequence[str]
) -> str:
    blocks = [f"# The night {'had failures' if failures else 'went well'}", work]
    for title, items in (("Failures", failures), ("Warnings", warnings), ("Done", messages)):
        blocks += [f"## {title}", _bullets(items)] if items else []
    return "\n\n".join(filter(None, blocks)) + "\n"


def _zone(report: ZoneReport) -> Iterator[str]:
    zone = report.scope.zone
    yield f"## {_text(zone.name)}, {report.scope.first} to {report.scope.last}"
    yield _text(zone.note)
    yield ", ".join(
        f"{count:,} analysis days {status}" for status, count in report.statuses.items()
    )
    for page in report.portfolios:
        yield from _page(page, zone.timezone)
    if report.attention:
        yield "### Needs attention"
        yield _bullets([" ".join(each) for each in report.attention])
    yield _bullets(report.assumptions)
    if report.plan_day:
        yield f"### The plan for {report.plan_day}"
        yield from _tables(report.plan, zone.timezone)
    for page in report.pages:
        if not page.is_portfolio:
            yield from _page(page, zone.timezone)


def _page(page: Page, timezone: str) -> Iterator[str]:
    yield f"### {_text(page.title)}"
    yield from map(_text, page.summary())
    if page.standings:
        yield _table(page.standings.table(), timezone)
    yield _bullets(page.assumptions)
    yield from _tables([chart for chart in page.charts if not chart.of_one_day], timezone)
    if tables := list(_tables([chart for chart in page.charts if chart.of_one_day], timezone)):
        yield f"#### {page.day} in detail"
        yield from tables


def _tables(charts: Iterable[Chart], timezone: str) -> Iterator[str]:
    for chart in charts:
        if chart.kind == "table":
            yield f"**{_text(chart.title)}** {_text(chart.note)}".strip()
            yield _table(chart.data, timezone)


def _table(data: Rows, timezone: str) -> str:
    numeric = [any(isinstance(v, int | float) for v in data.column(name)) for name in data.columns]
    lines = [
        [_text(name) for name in data.columns],
        ["---:" if right else "---" for right in numeric],
        *([_text(cell(value, timezone)) for value in row] for row in data.rows),
    ]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def _bullets(items: Sequence[str]) -> str:
    more = [f"and {len(items) - _MOST_ITEMS} more"] if len(items) > _MOST_ITEMS else []
    return "\n".join(f"- {_text(item)}" for item in [*items[:_MOST_ITEMS], *more])


def _text(text: str) -> str:
    """Text that no renderer takes for markup."""
    plain = " ".join(text.split()).replace("&", "&amp;").replace("<", "&lt;")
    return re.sub(r"[\\`*\[\]|#]|(?<!\w)_|_(?!\w)", r"\\\g<0>", plain)
