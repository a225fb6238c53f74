"""The ENTSO-E Transparency Platform's CSV and xlsx exports, old and new, and its file library."""

from functools import partial

from ..tables import Table
from ..tables.table import matches
from .core import Clock, Layout, Value
from .core.declaration import find

LICENCE = "ENTSO-E Transparency Platform terms of use; only some items may be reused freely"

TECHNOLOGIES = {"wind_offshore": "wind offshore", "wind_onshore": "wind onshore", "solar": "solar"}

_TIME = r"(mtu|isp|time interval|(imbalance settlement period|balancing time unit))( \(.*\))?"
_UNIT = r"[(\[][^)\]]*[)\]]"
_AREA = r"( (?P<area>\w{3}\|.+))?"
_GENERATION = "(actual )?generation (output|mw)"


def _with_clock_in_heading(table: Table) -> Table:
    """The old generation export names its clock in every cell, and not in the heading."""
    column = find(table, "mtu")
    if column is None or not len(table):
        return table
    for name in ("CET/CEST", "EET/EEST", "WET/WEST", "UTC"):
        if matches(table.head(1).text(column), rf"\({name[:3]}[/A-Z]*\)$")[0]:
            return table.renamed(column, f"MTU ({name})")
    return table


_layout = partial(
    Layout,
    clocks=(
        Clock("(mtu|time) cet", "Europe/Brussels", order="dmy"),
        Clock(_TIME, order="dmy"),
        Clock(r"time \((cet|cest|eet|wet|utc).*\)", order="dmy"),
    ),
    area=r"area|(?P<area>\w{3}\|.+)",
    reshape=_with_clock_in_heading,
    licence=LICENCE,
)

LAYOUTS = (
    _layout(
        "ENTSO-E day-ahead prices",
        values=(Value("price_da", rf"day ahead( price( {_UNIT})?| \(\w+/mwh\)){_AREA}"),),
        where={"sequence": "|without sequence|(sequence )*1"},
    ),
    _layout(
        "ENTSO-E load",
        values=(
            Value("load", f"actual total load {_UNIT}{_AREA}"),
            Value("load_forecast", f"day ahead total load forecast {_UNIT}{_AREA}"),
        ),
    ),
    _layout(
        "ENTSO-E generation",
        values=tuple(
            value
            for series, label in TECHNOLOGIES.items()
            for value in (
                Value(series, f"{label} actual aggregated {_UNIT}"),
                Value(series, _GENERATION, where={"production type": label}),
                Value(f"{series}_forecast", f"generation {label} {_UNIT} day ahead{_AREA}"),
            )
        ),
    ),
    _layout(
        "ENTSO-E wind and solar forecasts",
        values=tuple(
            Value(series + suffix, heading, titled=words)
            for series, words in (
                ("wind_offshore", "offshore"),
                ("wind_onshore", "onshore"),
                ("solar", r"(?<!wind.)(?<!wind.and.)solar"),
            )
            for suffix, heading in (("_forecast", "day ahead mw"), ("", "actual mw"))
        ),
        needs=("day ahead mw",),
        advice="Only the file's name tells the technology. Put onshore, offshore or solar in it, "
        "or give --map 'Day-ahead (MW)=solar_forecast' --map 'Actual (MW)=solar' or the like.",
    ),
    _layout(
        "ENTSO-E imbalance prices",
        values=(
            Value("price_down", rf"(generation )?(\+|positive) imbalance price {_UNIT}{_AREA}"),
            Value("price_up", rf"(generation )?(-|negative) imbalance price {_UNIT}{_AREA}"),
        ),
        single_price=True,
    ),
    Layout(
        "ENTSO-E file library",
        (Clock("date time( utc)?", "UTC", length="resolution code"),),
        (
            Value("price_da", r"price( \[currency/mwh\])?", "per MWh"),
            Value("load", "total load( value)?", titled="actual"),
            Value("load_forecast", "total load( value)?", titled="day.?ahead"),
            *(
                Value(series + suffix, heading, where={"production type": label})
                for series, label in TECHNOLOGIES.items()
                for suffix, heading in (
                    ("", _GENERATION),
                    ("_forecast", "(aggregated|day ahead) generation forecast"),
                )
            ),
        ),
        needs=("resolution code", "(area )?(map|type)? code"),
        area="(area )?map code",
        where={"area type code": ".*bzn.*", "sequence": "|1", "contract type": "day ahead"},
        advice="Keep the file's own name, or give --map COLUMN=SERIES.",
        licence=LICENCE,
    ),
)
