"""Energy-Charts, of Fraunhofer ISE: a chart's download in German or English, and the API's JSON."""

from functools import partial

from .core import Clock, Layout, Value

_POWER = {
    "wind_offshore": "wind offshore",
    "wind_onshore": "wind onshore",
    "solar": "solar",
    "load": "(load|last)",
}
_AUCTION = r"day ahead au[ck]tion( \((?P<area>[^)]+)\))?( \[.*\])?"

_layout = partial(
    Layout,
    licence="CC BY 4.0, Energy-Charts.info; some zones' prices are for private use only",
)
_api = partial(_layout, clocks=(Clock("unix seconds"), Clock("timestamp")), area="bidding zone")

LAYOUTS = (
    _layout(
        "Energy-Charts",
        (Clock(r"dat(um|e) \((me[sz]+|gmt|utc).*"),),
        (Value("price_da", _AUCTION), *(Value(s, heading) for s, heading in _POWER.items())),
        needs=("day ahead au[ck]tion.*|residual(last| load).*|biomasse? .*",),
        advice="Its prices are not those of the coupled day-ahead auction. To let them stand in, "
        "give --map COLUMN=price_da.",
    ),
    _api(
        "Energy-Charts prices",
        values=(Value("price_da", "price|day ahead price"),),
        title=r"licen\w*: |^price\b|\bprice\b.*bidding_zone",
        needs=("unit", "unix seconds|bidding zone"),
    ),
    _api(
        "Energy-Charts forecasts",
        values=tuple(
            Value(
                f"{series}_forecast",
                "forecast values",
                "MW",
                {"production type": series, "forecast type": "day ahead"},
            )
            for series in _POWER
        ),
        needs=("unix seconds", "forecast values"),
        advice="Only a day-ahead forecast was known at the gate: ask with forecast_type=day-ahead.",
    ),
    _api(
        "Energy-Charts generation",
        values=tuple(Value(series, heading, "MW") for series, heading in _POWER.items()),
        needs=("unix seconds", "residual load|biomass"),
    ),
)
