"""OMIE's daily prices for Spain and Portugal. Periods count from midnight in Madrid for both."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa

from ...market.calendar import DAY
from ...market.known_zones import QUARTER_HOUR_AUCTION
from ..tables import Stamps, Table, parse_numbers, parse_stamps
from ..tables.stamps import candidates
from ..tables.table import matches, pc
from .core import Clock, Layout, Value
from .core.hours import highest_of_day

_SYSTEMS = {"ES": r"(?i)^precio marginal.*espa", "PT": r"(?i)^precio marginal.*portugu"}
_TITLE = r"\bOM(?:IE|EL).*\b(\d\d/\d\d/\d{4}) Precio del mercado diario"
_MOST_HOURS = 25


def _periods_down(table: Table) -> Table:
    if "MARGINALPDBC" in table.preamble and len(table.headings) >= 6:
        table = table.take(matches(table.text(0), r"^\d{4}$"))
        day = pc.binary_join_element_wise(*map(table.text, range(3)), "-")
        headings = ("day", "period", "PT [EUR/MWh]", "ES [EUR/MWh]")
        return _placed(replace(table, headings=headings, columns=(day, *table.columns[3:6])))
    if len(table) < 3 or len(table.headings) < 23:
        return table
    top = table.head(1)
    title = " ".join([*table.preamble, *(top.text(n)[0].as_py() for n in range(5))])
    if (day := re.search(_TITLE, title)) is None:
        return table
    rows = {area: np.flatnonzero(matches(table.text(0), name)) for area, name in _SYSTEMS.items()}
    if not all(map(len, rows.values())):
        return table
    if len(rows["ES"]) > 1:
        cause = "begins another day's report. Give each day as a file of its own."
        raise table.error(int(rows["ES"][1]), 0, cause)
    cells = [table.text(n).to_pylist() for n in range(len(table.headings))]
    # A price's place in its row is its period, so only the empty cells at the end may go.
    count = max(n for n, column in enumerate(cells) for (row, *_) in rows.values() if column[row])
    columns = {"day": pa.repeat(day[1], count), "period": pa.array(np.arange(count) + 1)}
    for area, (row, *_) in rows.items():
        label, *prices = (column[row] for column in cells)
        unit = "ct/kWh" if "kwh" in label.lower() else "EUR/MWh"
        columns[f"{area} [{unit}]"] = pa.array(prices[:count], pa.string())
    places = table.places[np.full(count, rows["ES"][0])]
    return _placed(
        replace(table, headings=tuple(columns), columns=tuple(columns.values()), places=places)
    )


def _placed(table: Table) -> Table:
    """With each period's start and length. Files that were joined may have hours and quarters."""
    midnight, period = parse_stamps(table, 0, None, "dmy").clock, parse_numbers(table, 1)
    table.refuse(~((period >= 1) & (period % 1 == 0)), 1, "is not the number of a period.")
    start, end = (candidates(Stamps.bare(midnight + n), "Europe/Madrid")[0] for n in (0, DAY))
    hourly = highest_of_day(period, midnight) <= _MOST_HOURS
    cause = "is a day of quarter-hours, and has too few of them. Download it again."
    table.refuse(hourly & (start >= QUARTER_HOUR_AUCTION), 0, cause)
    minutes = np.where(hourly, 60, 15)
    seconds = 60 * minutes * (period - 1)
    table.refuse(seconds >= end - start, 1, "is past the end of its day.")
    starts = pa.array(start + seconds.astype(np.int64), pa.timestamp("s", "UTC"))
    return table.with_column("OMIE start", starts).with_column("minutes", pa.array(minutes))


LAYOUTS = (
    Layout(
        "OMIE day-ahead prices",
        (Clock("omie start", "UTC", length="minutes"),),
        (Value("price_da", r"(?P<area>es|pt) \[.*"),),
        currency="EUR",
        reshape=_periods_down,
        licence="OMIE terms of use",
    ),
)
