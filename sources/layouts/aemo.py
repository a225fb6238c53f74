"""AEMO's price and demand files and its dispatch reports, in market time: UTC+10 all year."""

from functools import partial

from .core import Clock, Layout, Value

_MARKET_TIME = "Australia/Brisbane"

_layout = partial(
    Layout,
    needs=("region( id)?",),
    area="region( id)?",
    where={"intervention": "0", "period type": "(?!forecast).*"},
    currency="AUD",
    licence="AEMO copyright permissions, with attribution",
)

LAYOUTS = (
    _layout(
        "AEMO price and demand",
        (Clock("settlement date", _MARKET_TIME, ending=True, order="dmy"),),
        (
            Value("price_rt", "rrp"),
            Value("load", "total demand"),
            Value("wind", "ss wind cleared mw"),
            Value("solar", "ss solar cleared mw"),
        ),
    ),
    _layout(
        "AEMO pre-dispatch",
        (Clock("datetime", _MARKET_TIME, ending=True, minutes=30, order="dmy"),),
        (
            Value("load_forecast", "total demand"),
            Value("wind_forecast", "ss wind uigf"),
            Value("solar_forecast", "ss solar uigf"),
        ),
        needs=("region id", "predispatch seq no", "last changed"),
        issued="last changed",
    ),
)
