"""Charts are SQL files: `sql/charts/PAGE/*.sql`, drawn in the order of their names.

A file starts with `-- key: value` lines: `title`, `kind`, the axis titles `x` and `y`, and an
optional `note`. The query returns `x`, `y` and optionally `trace`. `docs/architecture.md` lists
the kinds. A query that names `$day` is part of the page's day in detail. A last line such as
`-- query: duration variable=price` takes the query from `sql/charts/shared/`.
"""

import re
from dataclasses import dataclass
from pathlib import Path

from .. import sql
from ..warehouse.reader import Reader, Rows
from .scope import Scope


@dataclass(frozen=True)
class Chart:
    title: str
    kind: str
    sql: str
    data: Rows
    x: str = ""
    y: str = ""
    note: str = ""
    of_one_day: bool = False


def page_charts(reader: Reader, scope: Scope, page: str, **values: object) -> list[Chart]:
    """The page's charts that have data."""
    charts = (load_chart(reader, scope, path, **values) for path in sql.files(f"charts/{page}"))
    return [chart for chart in charts if chart.data.rows and not _is_one_moment(chart)]


def _is_one_moment(chart: Chart) -> bool:
    """A course over days or months says nothing while there is only one of them."""
    if chart.kind not in ("line", "bar") or len(moments := set(chart.data.column("x"))) > 1:
        return False
    return re.fullmatch(r"\d{4}-\d\d(-\d\d)?", str(moments.pop())) is not None


def load_chart(reader: Reader, scope: Scope, path: Path, **values: object) -> Chart:
    text = path.read_text(encoding="utf-8")
    header = re.match(r"(-- (title|kind|x|y|note): .*\n)+", text)
    if header is None:
        raise ValueError(f"{path} does not start with its title and kind")
    fields: dict[str, str] = {}
    for key, value in re.findall(r"-- (\w+): (.*)", header[0]):
        value = re.sub(r"\{(\w+)\}", lambda match: str(values[match[1]]), value)
        fields[key] = f"{fields.get(key, '')} {scope.zone.unit(value)}".strip()
    body, arguments = _query(text[header.end() :])
    query = scope.fill(body, **values, **arguments)
    title, kind = fields.pop("title"), fields.pop("kind")
    data = reader.rows(query)
    if kind == "pivot":
        kind, data = "table", _pivoted(data)
    if {"analysis", "policy"} <= set(data.columns):
        data = _titled(data, scope)
    return Chart(title, kind, query, data, of_one_day="$day" in body, **fields)


def _query(text: str) -> tuple[str, dict[str, str]]:
    """A chart's own query, or the shared one that it names with its arguments."""
    if not text.startswith("-- query: "):
        return text, {}
    name, *arguments = text.removeprefix("-- query: ").split()
    return sql.text(f"charts/shared/{name}"), dict(each.split("=") for each in arguments)


def _pivoted(data: Rows) -> Rows:
    """A column of `y` for each `trace`, and a row for each value of the other columns."""
    keys = [name for name in data.columns if name not in ("trace", "y")]
    traces = list(dict.fromkeys(data.column("trace")))
    cells: dict[tuple[object, ...], dict[str, object]] = {}
    for row in data.dicts():
        cells.setdefault(tuple(row[key] for key in keys), {})[row["trace"]] = row["y"]
    rows = [(*key, *map(values.get, traces)) for key, values in cells.items()]
    return Rows([*keys, *map(str, traces)], rows)


def _titled(data: Rows, scope: Scope) -> Rows:
    """Analyses and policies by their titles, in a table that spans several analyses."""
    titles = {
        (analysis.name, policy.name): {"analysis": analysis.title, "policy": policy.label}
        for analysis in scope.analyses
        for policy in analysis.policies
    }
    rows = [row | titles.get((row["analysis"], row["policy"]), {}) for row in data.dicts()]
    return Rows(data.columns, [tuple(row.values()) for row in rows])
