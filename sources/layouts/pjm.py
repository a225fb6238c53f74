"""PJM's Data Miner feeds: CSV and JSON."""

from functools import partial

from .core import Clock, Layout, Value

_START = "(forecast )?(datetime|hour) beginning"

_layout = partial(
    Layout,
    clocks=(
        Clock(f"{_START} utc", "UTC", order="mdy"),
        Clock(f"{_START} ept", "America/New_York", order="mdy"),
    ),
    whole="(pjm )?rto( combined)?",
    nodes=True,
    zones=("PJM",),
    currency="USD",
    licence="PJM Data Miner terms of use, which restrict redistribution",
)

LAYOUTS = (
    _layout(
        "PJM prices",
        values=(Value("price_da", "total lmp da"), Value("price_rt", "total lmp rt")),
        area="pnode name",
        where={"row is current": "true|1"},
    ),
    _layout(
        "PJM forecasts",
        values=(
            Value("load_forecast", "forecast load mw"),
            Value("wind_forecast", "wind forecast mwh", "MW"),
            Value("solar_forecast", "solar forecast mwh", "MW"),
        ),
        area="forecast area",
        issued="evaluated at( datetime)? (utc|ept)",
    ),
    _layout(
        "PJM generation",
        values=(
            *(Value(series, f"{series} generation mw") for series in ("wind", "solar")),
            *(Value(series, "mw", where={"fuel type": series}) for series in ("wind", "solar")),
        ),
        area="area",
    ),
    _layout(
        "PJM load",
        values=(
            Value("load", "mw|prelim load avg hourly|estimated load hourly|instantaneous load"),
        ),
        needs=("(load )?area",),
        area="(load )?area",
    ),
)
