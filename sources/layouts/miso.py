"""MISO's market reports, which keep Eastern Standard Time all year."""

import re
from dataclasses import replace
from functools import partial

import pyarrow as pa

from ..tables import Table
from .core import Clock, Layout, Value
from .core.across import hours_down

_EST = "Etc/GMT+5"
_DAY = "market (day|date)"


def _prices_down(table: Table) -> Table:
    """A daily report has its hours across, and its date in the title."""
    if table.find("node") is None or table.find("he 24") is None:
        return table
    dates = [line for line in table.preamble if re.match(r"\d+[-/.]\d+[-/.]\d+", line)]
    if dates and table.find("market day") is None:
        columns = (pa.repeat(dates[0], len(table)), *table.columns)
        table = replace(table, headings=("Market Day", *table.headings), columns=columns)
    return hours_down(table, "LMP")


_layout = partial(
    Layout,
    clocks=(Clock(_DAY, _EST, ending=True, minutes=60, order="mdy", hour="hour( ending)?"),),
    whole="miso|midwest iso",
    nodes=True,
    zones=("MISO",),
    currency="USD",
    licence="MISO terms of use",
)

LAYOUTS = (
    _layout(
        "MISO prices",
        values=(
            Value("price_da", "lmp", titled=r"day.?ahead|(?<![a-z])da(?![a-z])"),
            Value("price_rt", "lmp", titled=r"real.?time|(?<![a-z])rt(?![a-z])"),
        ),
        needs=("node", "value", "lmp"),
        area="node",
        where={"value": "lmp"},
        reshape=_prices_down,
        advice="Give --map LMP=price_da or --map LMP=price_rt to say which market it is of.",
    ),
    _layout(
        "MISO five-minute prices",
        clocks=(Clock("mkthour est", _EST, order="mdy"),),
        values=(Value("price_rt", "lmp"),),
        area="pnodename",
    ),
    _layout(
        "MISO load",
        values=(
            Value("load", "(?P<area>.*?) actual load mwh"),
            Value("load_forecast", "(?P<area>.*?) mtlf mwh"),
        ),
        area="load resource zone",
        issued_in_title=r"Published Date:? (.+)",
    ),
    _layout(
        "MISO generation",
        values=(
            *(
                Value(series, r"\[?rt generation state estimator", where={"fuel type": series})
                for series in ("wind", "solar")
            ),
            Value("wind", "mwh", titled="wind|hwd"),
        ),
        area="region",
        parts=("Central", "North", "South"),
    ),
)
