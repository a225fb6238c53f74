"""The report as a spreadsheet: a summary, the monthly ledger, and a sheet per page."""

import re
from collections.abc import Sequence
from datetime import date, datetime
from decimal import Decimal
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

from xlsxwriter import Workbook

from ..warehouse.reader import Rows
from .charts import Chart
from .formatting import cell
from .overview import Overview


def write_workbook(overview: Overview, path: Path) -> None:
    with Workbook(str(path), {"nan_inf_to_errors": True}) as book:
        summary = _Sheet(book, "Summary", "UTC")
        for report in overview.zones:
            zone = report.scope.zone
            summary.heading(f"{zone.name}, {report.scope.first} to {report.scope.last}")
            summary.lines([zone.note, *map(" ".join, report.attention), *report.assumptions])
            for page in report.pages:
                if page.standings and page.analysis:
                    summary.heading(page.title)
                    summary.lines([*page.summary(), *page.assumptions])
                    summary.table(page.standings.table())
            if (ledger := report.monthly_ledger).rows:
                columns = [*ledger.columns[:-1], f"cash ({zone.currency})"]
                sheet = _Sheet(book, f"{zone.name} monthly ledger", zone.timezone)
                sheet.lines(["Policies are alternatives: add up the rows of one policy only."])
                sheet.table(Rows(columns, ledger.rows))
            if report.plan_day:
                sheet = _Sheet(book, f"{zone.name} plan", zone.timezone)
                sheet.charts(report.plan, report.plan_day)
            for page in report.pages:
                sheet = _Sheet(book, f"{zone.name} {page.name}", zone.timezone)
                sheet.charts([*filter(None, [page.headline]), *page.charts], page.day)


class _Sheet:
    """Writes downward. Text is always written as text, so none of it becomes a formula."""

    def __init__(self, book: Workbook, name: str, timezone: str) -> None:
        title = re.sub(r"[^\w -]", "", name)[:31]
        if any((sheet.name or "").lower() == title.lower() for sheet in book.worksheets()):
            title = f"{title[:26]} {len(book.worksheets())}"
        self._sheet, self._row, self._timezone = book.add_worksheet(title), 0, timezone
        self._sheet.set_column(0, 0, 24)
        self._sheet.set_column(1, 20, 16)
        self._styles = {
            "heading": book.add_format({"bold": True, "font_size": 13}),
            "header": book.add_format({"bold": True, "bottom": 1}),
            "number": book.add_format({"num_format": "#,##0.00"}),
            "date": book.add_format({"num_format": "yyyy-mm-dd"}),
            "time": book.add_format({"num_format": "yyyy-mm-dd hh:mm"}),
        }

    def heading(self, text: str) -> None:
        self._sheet.write_string(self._row, 0, text, self._styles["heading"])
        self._row += 1

    def lines(self, texts: Sequence[str]) -> None:
        for text in filter(None, texts):
            self._sheet.write_string(self._row, 0, text)
            self._row += 1

    def charts(self, charts: Sequence[Chart], day: date) -> None:
        for chart in charts:
            self.heading(f"{chart.title}, {day}" if chart.of_one_day else chart.title)
            self.lines([chart.note])
            names = {"x": chart.x or "x", "y": chart.y or "y"}
            self.table(
                Rows([names.get(name, name) for name in chart.data.columns], chart.data.rows)
            )

    def table(self, data: Rows) -> None:
        for column, name in enumerate(data.columns):
            self._sheet.write_string(self._row, column, name, self._styles["header"])
        for row in data.rows:
            self._row += 1
            for column, value in enumerate(row):
                self._write(column, value)
        self._row += 2

    def _write(self, column: int, value: Any) -> None:
        sheet, row = self._sheet, self._row
        if isinstance(value, datetime):
            local = value.astimezone(ZoneInfo(self._timezone)) if value.tzinfo else value
            sheet.write_datetime(row, column, local.replace(tzinfo=None), self._styles["time"])
        elif isinstance(value, date):
            midnight = datetime(value.year, value.month, value.day)
            sheet.write_datetime(row, column, midnight, self._styles["date"])
        elif isinstance(value, float | Decimal):
            sheet.write_number(row, column, float(value), self._styles["number"])
        elif isinstance(value, int) and not isinstance(value, bool):
            sheet.write_number(row, column, value)
        elif value is not None:
            sheet.write_string(row, column, cell(value, self._timezone))
