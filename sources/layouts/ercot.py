"""ERCOT's public reports and yearly workbooks."""

from dataclasses import replace
from functools import partial

from .core import Clock, Layout, Value

_HOURLY = Clock(
    "delivery date|oper(ating)? day",
    "America/Chicago",
    ending=True,
    minutes=60,
    order="mdy",
    hour="hour ending",
    repeat_flag="dst flag|repeat(ed)? hour flag",
)
_QUARTERS = replace(_HOURLY, hour="delivery hour", quarter="delivery interval")
_YEARLY = Clock("hour end(ing)?", "America/Chicago", ending=True, minutes=60, order="mdy")
_REGION = (
    "(?P<area>coast|east|f(ar)? west|north|n(orth)? c(ent(ral)?)?|south(ern)?"
    "|s(outh)? c(ent(ral)?)?|west|houston|(system )?total|ercot)"
)
_POSTED = r"\.(\d{8})\.(\d{6})(?:\d{3})?(?!\d)"
_GENERATION = "system wide gen|(actual|gen) system wide"

_layout = partial(
    Layout,
    area="settlement point( name)?|bus name",
    whole="(system )?total|ercot",
    nodes=True,
    zones=("ERCOT",),
    issued="posted datetime",
    issued_in_name=_POSTED,
    currency="USD",
    licence="ERCOT terms of use",
)

LAYOUTS = (
    _layout(
        "ERCOT real-time prices",
        (_QUARTERS,),
        (Value("price_rt", "settlement point price"),),
        # A load zone is listed twice, the second time weighted by energy.
        where={"settlement point type": "(?!.*ew$).*"},
    ),
    _layout(
        "ERCOT day-ahead prices",
        (_HOURLY,),
        (Value("price_da", "settlement point price|lmp"),),
        needs=("settlement point( name)?|bus name",),
    ),
    _layout(
        "ERCOT load forecast",
        (replace(_HOURLY, stamp="delivery date"),),
        (Value("load_forecast", _REGION),),
        needs=("system total",),
        where={"in use flag": "y|true"},
    ),
    _layout("ERCOT load", (_HOURLY, _YEARLY), (Value("load", _REGION),), needs=("coast|houston",)),
    *(
        _layout(
            f"ERCOT {series}",
            (_HOURLY,),
            # Forecasts are kept up to the hour itself, so they count only with a time of posting.
            (Value(series, _GENERATION), Value(f"{series}_forecast", forecast, titled=_POSTED)),
            needs=(forecast,),
        )
        for series, forecast in (("wind", "stwpf system wide"), ("solar", "stppf system wide"))
    ),
)
