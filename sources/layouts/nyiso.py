"""New York ISO's public reports."""

from dataclasses import replace
from functools import partial

from ..tables import Table
from ..tables.table import matches
from .core import Clock, Layout, Value
from .core.declaration import find

LICENCE = "NYISO terms of use"

_HOURLY = Clock("time stamp", "America/New_York", minutes=60, order="mdy", offset="time zone")
_DISPATCH = replace(_HOURLY, stamp="(rtd end )?time stamp", ending=True, minutes=5, off_grid="hold")
_LBMP = r"lbmp \(\$/mwhr?\)"
ZONES = (
    *("CAPITL", "CENTRL", "DUNWOD", "GENESE", "HUD VL", "LONGIL"),
    *("MHK VL", "MILLWD", "N.Y.C.", "NORTH", "WEST"),
)
_REAL_TIME = "rtlbmp|real.?time"


def _naming_dispatch(table: Table) -> Table:
    """Dispatch prices have the same headings as hourly ones, but times between the hours."""
    column = find(table, "time stamp")
    if column is None or not matches(table.text(column), r"[ T]\d\d?:(0[1-9]|[1-5]\d)").any():
        return table
    return table.renamed(column, "RTD End Time Stamp")


_layout = partial(
    Layout, area="name", nodes=True, zones=("NYISO",), currency="USD", licence=LICENCE
)

LAYOUTS = (
    _layout(
        "NYISO real-time prices",
        (_DISPATCH,),
        (Value("price_rt", _LBMP),),
        needs=("rtd end time stamp",),
        reshape=_naming_dispatch,
    ),
    _layout(
        "NYISO hourly prices",
        (_HOURLY,),
        (
            Value("price_rt", _LBMP, titled=_REAL_TIME),
            Value("price_da", _LBMP, titled="dam"),
            Value(
                "price_da",
                _LBMP,
                titled=f"^(?!.*({_REAL_TIME}))",
                remark="read as day-ahead prices, though only NYISO's file name would tell; "
                "for real-time prices give --map 'LBMP ($/MWHr)=price_rt'",
            ),
        ),
    ),
    _layout("NYISO hourly load", (_HOURLY,), (Value("load", "integrated load"),), needs=("ptid",)),
    _layout(
        "NYISO load",
        (replace(_HOURLY, minutes=5, off_grid="drop"),),
        (Value("load", "load"),),
        needs=("ptid",),
    ),
    _layout(
        "NYISO load forecast",
        (_HOURLY,),
        (Value("load_forecast", f"(?P<area>nyiso|{'|'.join(ZONES)})"),),
        needs=("capitl", "nyiso"),
        whole="nyiso",
        # A file looks six days ahead. It is posted on the day before its date, after that day's
        # gate, so it counts as known from the start of its date.
        issued_in_name=r"(\d{8})isolf",
        duplicates="last",
    ),
    _layout(
        "NYISO fuel mix",
        (_DISPATCH,),
        (
            Value(
                "wind",
                "gen mwh?",
                "MW",
                {"fuel category": "wind"},
                remark="times are read as the ends of intervals, as for real-time prices",
            ),
        ),
    ),
)
