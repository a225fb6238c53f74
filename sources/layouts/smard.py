"""SMARD, the German regulator's market data, in German and in English."""

from functools import partial

from .core import Clock, Layout, Value

_TIMEZONE = "Europe/Berlin"
_REST = r"\s*\[[kmg]wh?\].*"
_LOAD = rf"(total |gesamt )?(grid load|netzlast)\)?{_REST}"
_TECHNOLOGIES = {
    "wind_offshore": f"wind offshore{_REST}",
    "wind_onshore": f"wind onshore{_REST}",
    "solar": f"photovoltai(k|cs){_REST}",
}


def _layouts(decimal: str, *clocks: Clock) -> tuple[Layout, ...]:
    layout = partial(
        Layout,
        clocks=clocks,
        zones=("DE", "DE_LU", "AT"),
        decimal=decimal,
        licence="CC BY 4.0, Bundesnetzagentur | SMARD.de",
    )
    return (
        layout(
            "SMARD prices",
            values=(Value("price_da", r"(?P<area>.+?)\s*\[(euro?|\W)/mwh\].*", "EUR/MWh"),),
            needs=(r"(germany|deutschland|de/at/lu|.*\] (original|calculated|berechnete)).*",),
        ),
        layout(
            "SMARD generation",
            values=tuple(Value(series, heading) for series, heading in _TECHNOLOGIES.items()),
            needs=(f"biomasse?{_REST}",),
        ),
        layout(
            "SMARD generation forecast",
            values=tuple(
                Value(f"{series}_forecast", heading, titled="^(?!.*intraday)")
                for series, heading in _TECHNOLOGIES.items()
            ),
            needs=(f"(sonstige|other|photovoltai(k und|cs and) wind){_REST}",),
            advice="It is an intraday forecast, which was not known at the day-ahead gate.",
        ),
        layout(
            "SMARD consumption",
            values=(Value("load", _LOAD),),
            needs=(f"(hydro pumped storage|pumpspeicher){_REST}",),
        ),
        layout(
            "SMARD consumption",
            values=(
                Value("load_forecast", _LOAD, titled="forecast|prognos"),
                Value("load", _LOAD, titled="actual|realisiert"),
            ),
            needs=(_LOAD,),
            advice="Only the file's name tells actual from forecast. Keep SMARD's name, "
            "or give --map COLUMN=load or --map COLUMN=load_forecast.",
        ),
    )


LAYOUTS = (
    *_layouts(
        ",",
        Clock("datum von", _TIMEZONE, order="dmy", end="datum bis"),
        Clock("datum", _TIMEZONE, order="dmy", hour="anfang|uhrzeit"),
    ),
    *_layouts(
        ".",
        Clock("start date", _TIMEZONE, order="mdy", end="end date"),
        Clock("date", _TIMEZONE, order="mdy", hour="start|time of day"),
    ),
)
