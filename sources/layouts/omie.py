"""OMIE's daily prices for Spain and Portugal. Periods count from midnight in Madrid for both."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa

from ..tables import Table
from ..tables.table import matches, pc
from .core import Clock, Layout, Value

_SYSTEMS = {"ES": r"(?i)^precio marginal.*espa", "PT": r"(?i)^precio marginal.*portugu"}


def _periods_down(table: Table) -> Table:
    if table.preamble[:1] == ("MARGINALPDBC",) and len(table.headings) >= 6:
        table = table.take(matches(table.text(0), r"^\d{4}$"))
        day = pc.binary_join_element_wise(*map(table.text, range(3)), "-")
        headings = ("OMIE day", "period", "PT [EUR/MWh]", "ES [EUR/MWh]")
        return replace(table, headings=headings, columns=(day, *table.columns[3:6]))
    if not 2 < len(table) < 100 or len(table.headings) < 23:
        return table
    top = table.head(1)
    title = " ".join([*table.preamble, *(top.text(n)[0].as_py() for n in range(5))])
    day = re.search(r"^OM(?:IE|EL).*\b(\d\d/\d\d/\d{4}) Precio del mercado diario", title)
    rows = {area: np.flatnonzero(matches(table.text(0), name)) for area, name in _SYSTEMS.items()}
    if day is None or not all(map(len, rows.values())):
        return table
    cells = [table.text(n) for n in range(1, len(table.headings))]
    cells = [column for column in cells if column[int(rows["ES"][0])].as_py()]
    columns = {
        "OMIE day": pa.repeat(day[1], len(cells)),
        "period": pa.array(range(1, len(cells) + 1)),
    }
    for area, (row, *_) in rows.items():
        label = table.text(0)[int(row)].as_py()
        unit = "ct/kWh" if "kwh" in label.lower() else "EUR/MWh"
        columns[f"{area} [{unit}]"] = pa.array([column[int(row)].as_py() for column in cells])
    places = table.places[np.full(len(cells), rows["ES"][0])]
    return replace(table, headings=tuple(columns), columns=tuple(columns.values()), places=places)


LAYOUTS = (
    Layout(
        "OMIE day-ahead prices",
        (Clock("omie day", "Europe/Madrid", ending=True, order="dmy", hour="period"),),
        (Value("price_da", r"(?P<area>es|pt) \[.*"),),
        currency="EUR",
        reshape=_periods_down,
        licence="OMIE terms of use",
    ),
)
