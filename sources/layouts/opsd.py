"""Open Power System Data's time series, in the single-index form."""

from .core import Clock, Layout, Value

_AREA = "(?P<area>.+?)_"

LAYOUTS = (
    Layout(
        "Open Power System Data",
        (Clock("utc timestamp", "UTC"),),
        (
            Value("price_da", "(?P<area>gb.*?)_price day ahead", "GBP/MWh"),
            Value("price_da", f"(?!gb){_AREA}price day ahead", "EUR/MWh"),
            Value("load", f"{_AREA}load (actual )?entsoe transparency"),
            Value("load", f"{_AREA}load (actual )?(entsoe power statistics|tso)"),
            Value("load_forecast", f"{_AREA}load forecast entsoe transparency"),
            *(
                Value(series + suffix, f"{_AREA}{series} generation {kind}")
                for series in ("wind", "wind_onshore", "wind_offshore", "solar")
                for suffix, kind in (("", "actual"), ("_forecast", "forecast"))
            ),
        ),
        licence="Open Power System Data, under the terms of its primary sources",
    ),
)
