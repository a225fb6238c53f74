"""regelleistung.net's results of the reserve capacity auctions, which are in blocks of hours."""

import re
from dataclasses import replace
from functools import partial

import numpy as np
import pyarrow as pa

from ...market.arrays import counting
from ...market.calendar import DAY, HOUR
from ..tables import Stamps, Table, parse_numbers, parse_stamps
from ..tables.stamps import candidates
from ..tables.table import matches, pc
from .core import Clock, Layout, Value
from .core.declaration import find

LICENCE = "regelleistung.net terms of use"

_PRODUCT = "product( name)?"
_BLOCK = r"^(?:POS|NEG|NEGPOS)_(?P<start>[01]\d|2[0-4])_(?P<end>[01]\d|2[0-4])$"
_AREA = "(?P<area>(?!total|crossborder).+?)"


def _by_hour(table: Table) -> Table:
    """A row for each hour of a block. A price for the whole block is shared among its hours."""
    dates, product = find(table, "date from"), find(table, _PRODUCT)
    if (
        dates is None
        or product is None
        or not (blocks := matches(table.text(product), _BLOCK)).any()
    ):
        return table
    table = table.take(blocks | matches(table.text(dates), r"\d"))
    table.refuse(
        ~matches(table.text(product), _BLOCK), product, "is not a block such as POS_00_04."
    )
    midnight = parse_stamps(table, dates, None, "dmy").clock // DAY * DAY
    edges = pc.extract_regex(table.text(product), _BLOCK)
    start, end = (
        candidates(Stamps.bare(midnight + HOUR * hours), "Europe/Berlin")[0]
        for hours in (edges.field(edge).cast("int64").to_numpy() for edge in ("start", "end"))
    )
    hours = np.maximum(end - start, HOUR) // HOUR
    columns = [
        pa.array(parse_numbers(table, n) / hours)
        if re.search(r"capacity.price.\[EUR/MW\]", heading, re.I)
        else table.columns[n]
        for n, heading in enumerate(table.headings)
    ]
    rows = np.repeat(np.arange(len(table)), hours)
    starts = start[rows] + HOUR * counting(hours)
    table = replace(table, columns=tuple(columns)).take(rows)
    times = pa.array(starts, pa.timestamp("s", "UTC"))
    return table.with_column("hour UTC", times)


_layout = partial(
    Layout,
    clocks=(Clock("hour utc", "UTC", minutes=60),),
    needs=("date from", _PRODUCT),
    where={"tender number": "1"},
    reshape=_by_hour,
    licence=LICENCE,
)

LAYOUTS = (
    _layout(
        "regelleistung.net capacity results",
        values=(
            *(
                Value(
                    f"price_{kind}_{way}",
                    f"{_AREA} average capacity price eur mw( h)?",
                    "EUR/MW/h",
                    {"type of reserves": kind, _PRODUCT: f"{sign}_.*"},
                    remark="reserve is paid as bid, so its price is the mean of the accepted bids",
                )
                for kind in ("afrr", "mfrr")
                for way, sign in (("up", "pos"), ("down", "neg"))
            ),
            Value("price_fcr", f"{_AREA} settlement capacity price eur mw( h)?", "EUR/MW/h"),
        ),
    ),
)
