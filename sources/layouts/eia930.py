"""Form EIA-930: the Grid Monitor's exports, its six-month files and workbooks, and its API."""

from functools import partial

from .core import Clock, Layout, Value

_FUELS = {"wind": "wnd", "solar": "sun"}
_hour_ending = partial(Clock, ending=True, minutes=60, order="mdy")
_layout = partial(
    Layout,
    area="ba( code)?|region code|balancing authority|respondent",
    decimal=".",
    licence="Public domain, U.S. Energy Information Administration",
)

LAYOUTS = (
    _layout(
        "EIA-930",
        (_hour_ending("timestamp hour ending"), _hour_ending("utc time at end of hour", "UTC")),
        (
            Value("load", "demand mw adjusted"),
            Value("load", "demand mwh?"),
            Value("load_forecast", "demand forecast mwh?"),
            Value("net_import", "total interchange mwh?", sign=-1),
            *(Value(s, f"{s} generation mwh|net generation mw from {s}") for s in _FUELS),
            *(
                Value(
                    series,
                    f"net generation mw from {series} without integrated battery storage",
                    plus_any=f"net generation mw from {series} with integrated battery storage",
                )
                for series in _FUELS
            ),
        ),
    ),
    _layout(
        "EIA-930 workbook",
        (_hour_ending("utc time", "UTC"),),
        (
            Value("load", "adjusted (d|demand)"),
            Value("load", "d|demand"),
            Value("load_forecast", "df|demand forecast"),
            *(Value(series, f"ng {code}") for series, code in _FUELS.items()),
        ),
        needs=("ba|region", "local time"),
        area="ba|region",
    ),
    _layout(
        "EIA-930 API",
        (_hour_ending("period", "UTC"),),
        (
            Value("load", "value", where={"type": "d"}),
            Value("load_forecast", "value", where={"type": "df"}),
            Value("net_import", "value", where={"type": "ti"}, sign=-1),
            *(Value(series, "value", where={"fuel type": code}) for series, code in _FUELS.items()),
        ),
        needs=("respondent",),
    ),
)
