"""Energi Data Service: CSV, JSON and xlsx alike."""

from functools import partial

from .core import Clock, Layout, Value

LICENCE = "CC BY 4.0, Energinet (www.energidataservice.dk)"

_MONEY = "(eur|dkk)"


def _clocks(stem: str, minutes: int | None) -> tuple[Clock, ...]:
    return (
        Clock(f"{stem} utc", "UTC", minutes=minutes),
        Clock(f"{stem} dk", "Europe/Copenhagen", minutes=minutes),
    )


_HOURS, _QUARTERS = _clocks("hour", 60), _clocks("time", 15)
_ANY_STEP = (_HOURS[0], *_clocks("(minutes 5|5 minutes)", 5), *_clocks("time", None), _HOURS[1])
_TECHNOLOGIES = {"wind_offshore": "offshore wind", "wind_onshore": "onshore wind", "solar": "solar"}
_RESERVES = [(kind, way) for kind in ("afrr", "mfrr") for way in ("up", "down")]

_layout = partial(
    Layout,
    area="price area",
    zones=("DK1", "DK2"),
    licence=LICENCE,
)

LAYOUTS = (
    _layout(
        "Energinet imbalance prices",
        (*_HOURS[:1], *_QUARTERS, *_HOURS[1:]),
        (
            Value("price_rt", f"imbalance price {_MONEY}"),
            Value("price_up", f"(balancing power|mfrr marginal) price up {_MONEY}"),
            Value("price_down", f"(balancing power|mfrr marginal) price down {_MONEY}"),
        ),
    ),
    _layout("Energinet spot prices", _HOURS, (Value("price_da", f"spot price {_MONEY}"),)),
    _layout(
        "Energinet day-ahead prices", _QUARTERS, (Value("price_da", f"day ahead price {_MONEY}"),)
    ),
    _layout(
        "Energinet forecasts",
        _ANY_STEP,
        tuple(
            Value(f"{series}_forecast", "forecast day ahead", "MW", {"forecast type": label})
            for series, label in _TECHNOLOGIES.items()
        ),
    ),
    _layout(
        "Energinet settlement",
        _HOURS,
        (
            Value("load", "gross consumption mwh"),
            Value(
                "wind_offshore",
                "offshore wind lt 100 mw mwh",
                plus=("offshore wind ge 100 mw mwh",),
            ),
            Value("wind_onshore", "onshore wind lt 50 kw mwh", plus=("onshore wind ge 50 kw mwh",)),
            Value(
                "solar",
                "solar power lt 10 kw mwh",
                plus=("solar power ge 10 lt 40 kw mwh", "solar power ge 40 kw mwh"),
                plus_any="solar power self con mwh",
            ),
        ),
    ),
    _layout(
        "Energinet production",
        _ANY_STEP,
        (
            Value("load", "total load", "MW"),
            *(Value(series, f"{label} power", "MW") for series, label in _TECHNOLOGIES.items()),
        ),
        needs=("price area|(hour|minutes 5) dk|minutes 5 utc",),
    ),
    _layout(
        "Energinet reserve prices",
        _ANY_STEP,
        tuple(
            Value(f"price_{k}_{way}", f"{k} {way} (cap)? price {_MONEY}") for k, way in _RESERVES
        ),
    ),
    _layout(
        "Energinet reserve prices",
        (Clock("time utc", "UTC", minutes=60), *_ANY_STEP),
        tuple(Value(f"price_{k}_{way}", f"{way} price {_MONEY}", titled=k) for k, way in _RESERVES),
        needs=(f"(up|down) price {_MONEY}",),
        advice="Only the file's name tells aFRR from mFRR. Put afrr or mfrr in it, or give "
        "--map UpPriceEUR=price_mfrr_up and the like.",
    ),
)
