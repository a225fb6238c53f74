"""Data frames saved from the Python clients gridstatus and entsoe-py."""

from functools import partial

from ...market.series import SERIES
from .core import Clock, Layout, Value
from .entsoe import LICENCE, TECHNOLOGIES

_gridstatus = partial(
    Layout,
    clocks=(
        Clock("interval start utc", end="interval end utc"),
        Clock(r"(?-i:Interval\sStart)", end="interval end"),
    ),
    area="location|zone|tac area name",
    whole="caiso|ca iso tac|pjm rto|total",
    nodes=True,
    currency="$",
    issued="publish time( utc)?",
)
_INDEX = (Clock("|index|unnamed 0"),)
_entsoe_py = partial(Layout, clocks=_INDEX, licence=LICENCE, any_currency=True)
_FORECAST = "forecast|fcst"

LAYOUTS = (
    _gridstatus(
        "gridstatus prices",
        values=(
            Value("price_da", "lmp|spp", where={"market": "day ahead.*"}),
            *(
                Value("price_rt", "lmp|spp", where={"market": f"real time {kind}"})
                for kind in ("5 min.*", "15 min", "hourly.*")
            ),
        ),
        needs=("lmp|spp",),
        advice="Give --map LMP=price_da or --map LMP=price_rt to say which market it is of.",
    ),
    _gridstatus(
        "gridstatus forecasts",
        values=(
            Value("load_forecast", "load forecast|system total"),
            Value("wind_forecast", "wind( forecast)?( mw)?|stwpf system wide"),
            Value("solar_forecast", "solar( forecast)?( mw)?|stppf system wide"),
        ),
        needs=("(publish|forecast) time( utc)?",),
        issued="(publish|forecast) time( utc)?",
    ),
    _gridstatus(
        "gridstatus",
        values=tuple(Value(name, name.replace("_", " ")) for name in SERIES),
        needs=("time|interval start local", "interval end( utc)?"),
        currency=None,
    ),
    _entsoe_py(
        "entsoe-py load",
        values=(Value("load", "actual load"), Value("load_forecast", "forecasted load")),
    ),
    _entsoe_py(
        "entsoe-py imbalance prices",
        values=(Value("price_down", "long"), Value("price_up", "short")),
        needs=("long", "short"),
        single_price=True,
    ),
    _entsoe_py(
        "entsoe-py generation",
        values=tuple(
            Value(series, f" {label}( actual aggregated )?")
            for series, label in TECHNOLOGIES.items()
        ),
        needs=(".*actual aggregated |biomass|fossil .*|hydro .*|nuclear|waste",),
    ),
    _entsoe_py(
        "entsoe-py wind and solar",
        values=tuple(
            Value(series + suffix, label, titled=words)
            for series, label in TECHNOLOGIES.items()
            for suffix, words in (
                ("_forecast", _FORECAST),
                ("", f"^(?!.*({_FORECAST})).*(actual|gen)"),
            )
        ),
        needs=(r"(?-i:Wind\sO(n|ff)shore)",),
        advice="Forecasts and actuals are saved with the same headings. Put forecast or actual in "
        "the file's name, or give --map 'Wind Onshore=wind_onshore_forecast' and the like.",
    ),
    _entsoe_py(
        "entsoe-py prices",
        values=(Value("price_da", "0", "per MWh", titled="^(?!.*imbal).*(price|day.?ahead|spot)"),),
        needs=("0",),
        advice="Its one column has no name. Give --map 0=price_da, or the series that it holds.",
    ),
)
