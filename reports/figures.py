"""A chart as the data and layout that plotly.js draws."""

import re
from collections.abc import Mapping, Sequence
from datetime import date, datetime, timedelta
from decimal import Decimal
from html import escape
from math import isfinite
from typing import Any
from zoneinfo import ZoneInfo

from .charts import Chart
from .formatting import WORDS
from .palette import PALETTE, colour_traces

Figure = dict[str, Any]

_AXIS = {"gridcolor": "#eceef1", "zerolinecolor": "#b6bcc6", "automargin": True}
_MOST_TICKS = 6
_CLOCK_CHANGE_SPAN = timedelta(days=2)


def figure(
    chart: Chart, timezone: str, colours: Mapping[str, str], titles: Mapping[str, str] | None = None
) -> Figure:
    """`colours` and `titles` are for the traces that are named for a policy."""
    rows, titles = chart.data.dicts(), {**WORDS, **(titles or {})}
    x_axis = _AXIS | {"title": {"text": escape(chart.x), "standoff": 8}}
    y_axis = _AXIS | {"title": {"text": escape(chart.y), "standoff": 8}}
    if isinstance(rows[0]["x"], datetime) and rows[0]["x"].tzinfo:
        x_axis |= _to_local_time(rows, ZoneInfo(timezone))
    elif all(re.fullmatch(r"\d{4}-\d\d", str(row["x"])) for row in rows):
        x_axis |= _months(sorted({row["x"] for row in rows}))
    elif isinstance(rows[0]["x"], str):
        x_axis["type"] = "category"
        for row in rows:
            row["x"] = titles.get(row["x"], row["x"])
    if chart.kind == "curve":
        x_axis["tickvals"] = sorted({_plain(row["x"]) for row in rows})
    if chart.kind == "curve" or chart.y in ("MW", "MWh") or type(rows[0]["x"]) is date:
        y_axis["rangemode"] = "tozero"

    groups: dict[str, list[dict[str, Any]]] = {}
    for row in rows:
        groups.setdefault(str(row.get("trace", chart.y)), []).append(row)
    if all(row.get("hidden") for row in rows):
        for row in rows:
            del row["hidden"]
    shades = colour_traces(list(groups), colours)
    traces = [
        trace | {"name": escape(titles[name])}
        if name in titles and trace.get("showlegend", True)
        else trace
        for name, group in groups.items()
        for trace in _traces(chart, name, group, shades[name])
    ]
    _dash_repeats(traces)
    continuous = chart.kind in ("line", "step", "area", "band", "curve")
    layout = {
        "xaxis": x_axis | {"showgrid": chart.kind == "scatter"},
        "yaxis": y_axis
        | ({"type": "category", "dtick": 1} if isinstance(rows[0]["y"], str) else {}),
        "barmode": "relative" if chart.kind == "stack" else "group",
        "hovermode": "x unified" if continuous else "closest",
        "showlegend": len(groups) > 1 or "trace" in rows[0],
        "legend": {
            "orientation": "h",
            "x": 0,
            "y": 1.02,
            "yanchor": "bottom",
            "traceorder": "normal",
        },
        "margin": {"l": 8, "r": 8, "t": 8, "b": 8},
        "font": {"family": "system-ui, sans-serif", "size": 12, "color": "#3a4250"},
    }
    return {"data": traces, "layout": layout}


def _traces(chart: Chart, name: str, rows: list[dict[str, Any]], colour: str) -> list[Figure]:
    kind = rows[0].get("kind") or chart.kind

    def column(key: str) -> list[Any]:
        values = [_plain(row[key]) for row in rows]
        if not held_to_end:
            return values
        # A value holds until its interval ends, so the last step needs a closing point.
        return [
            *values,
            _plain(2 * (rows[-1]["x"] - rows[-2]["x"]) + rows[-2]["x"])
            if key == "x"
            else values[-1],
        ]

    stepped = kind in ("step", "area") or (kind == "band" and chart.of_one_day)
    held_to_end = stepped and len(rows) > 1 and isinstance(rows[0]["x"], datetime)
    base = {"name": escape(name), "x": column("x"), "y": column("y"), "yhoverformat": ",.4~r"}
    if rows[0].get("hidden"):
        base["visible"] = "legendonly"
    line = {"color": colour, "width": 2, "shape": "hv" if stepped else "linear"}
    if name == "perfect":
        line["dash"] = "dot"
    if kind in ("bar", "stack"):
        return [base | {"type": "bar", "marker": {"color": colour}}]
    if kind == "scatter":
        return [base | {"mode": "markers", "marker": {"color": colour, "size": 5, "opacity": 0.55}}]
    if kind == "heatmap":
        scale = [[0, "#f3f6fa"], [1, PALETTE[0]]]
        return [
            base
            | {
                "type": "heatmap",
                "z": column("z"),
                "colorscale": scale,
                "hoverongaps": False,
                "zmin": min([0, *filter(None, column("z"))]),
                "zmax": max([1, *filter(None, column("z"))]),
                "colorbar": {"thickness": 10, "outlinewidth": 0},
            }
        ]
    if kind == "area":
        # Behind a chart's lines, an area is paler.
        fill = {"stackgroup": "area", "fillcolor": colour + ("b3" if chart.kind == kind else "40")}
        return [base | fill | {"mode": "lines", "line": line | {"width": 0}}]
    if kind == "curve":
        return [base | {"mode": "lines+markers", "line": line}]
    drawn = [base | {"mode": "lines" if len(rows) > 1 else "markers", "line": line}]
    if kind == "band" and rows[0].get("low") is not None:
        edge = base | {"mode": "lines", "line": line | {"width": 0}, "showlegend": False}
        shade = {"fill": "tonexty", "fillcolor": f"{colour}2e"}
        low = edge | {"y": column("low"), "name": "low"}
        drawn = [low, edge | shade | {"y": column("high"), "name": "high"}, *drawn]
    return [trace | {"legendgroup": base["name"]} for trace in drawn]


def _dash_repeats(traces: Sequence[Figure]) -> None:
    """A line that lies on an earlier one is dashed, so that both show."""
    lines = [trace for trace in traces if trace.get("line", {}).get("width")]
    for position, trace in enumerate(lines):
        points = trace["x"], trace["y"]
        if under := sum((earlier["x"], earlier["y"]) == points for earlier in lines[:position]):
            trace["line"] = {"dash": "dash" if under == 1 else "dot"} | trace["line"]


def _months(months: Sequence[str]) -> Figure:
    """An axis for months written as YYYY-MM, with few enough labels for a phone."""
    ticks = [f"{month}-01" for month in months[:: -(-len(months) // _MOST_TICKS)]]
    return {"type": "date", "tickvals": ticks, "tickformat": "%b<br>%Y", "hoverformat": "%b %Y"}


def _to_local_time(rows: Sequence[dict[str, Any]], zone: ZoneInfo) -> Figure:
    """Rewrite `x` as local time, and return what the axis then needs."""
    first, last = min(row["x"] for row in rows), max(row["x"] for row in rows)
    offset = first.astimezone(zone).utcoffset() or timedelta()
    if last - first > _CLOCK_CHANGE_SPAN or last.astimezone(zone).utcoffset() == offset:
        for row in rows:
            row["x"] = row["x"].astimezone(zone).replace(tzinfo=None)
        return {"tickformat": "%H:%M"} if last - first <= timedelta(days=1) else {}
    # Across a clock change the axis keeps the first offset, so that no hour folds onto another,
    # and the ticks show the real clock.
    ticks = [first + timedelta(hours=hour) for hour in range(0, 49, 3)]
    for row in rows:
        row["x"] = row["x"].replace(tzinfo=None) + offset
    return {
        "tickvals": [_plain(tick.replace(tzinfo=None) + offset) for tick in ticks],
        "ticktext": [f"{tick.astimezone(zone):%H:%M}" for tick in ticks],
        "hoverformat": f"%H:%M {first.astimezone(zone):%Z}",
    }


def _plain(value: Any) -> Any:
    if isinstance(value, datetime):
        return f"{value:%Y-%m-%d %H:%M}"
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, float | Decimal):
        return float(f"{value:.7g}") if isfinite(value) else None
    # plotly.js reads tags in labels, so a user's name for something is escaped.
    return escape(value) if isinstance(value, str) else value
