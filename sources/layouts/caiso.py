"""California ISO's OASIS reports."""

from functools import partial

from .core import Clock, Layout, Value

LICENCE = "California ISO terms of use"

_RUN = "market run id"

_layout = partial(
    Layout,
    clocks=(Clock("interval start time gmt", "UTC", end="interval end time gmt"),),
    nodes=True,
    zones=("CAISO",),
    licence=LICENCE,
)

LAYOUTS = (
    _layout(
        "CAISO prices",
        values=(
            Value("price_da", "mw|value|prc", "USD/MWh", {_RUN: "dam"}),
            Value("price_rt", "mw|value|prc", "USD/MWh", {_RUN: "rtm"}),
            Value("price_rt", "mw|value|prc", "USD/MWh", {_RUN: "rtpd"}),
        ),
        needs=("lmp type",),
        area="node",
        where={"lmp type": "lmp"},
    ),
    _layout(
        "CAISO load",
        values=(
            Value("load", "mw", where={_RUN: "actual"}),
            Value("load_forecast", "mw", where={_RUN: "dam"}),
            *(
                Value(
                    "load_forecast",
                    "mw",
                    where={_RUN: f"{days}da"},
                    remark=f"load_forecast is the forecast made {days} days ahead",
                )
                for days in (2, 7)
            ),
        ),
        needs=("tac area name",),
        area="tac area name",
        whole="ca iso tac",
    ),
    _layout(
        "CAISO wind and solar",
        values=tuple(
            Value(series + suffix, "mw", where={"renewable type": series, _RUN: run})
            for series in ("wind", "solar")
            for suffix, run in (("", "actual"), ("_forecast", "dam"))
        ),
        area="trading hub",
        parts=("NP15", "SP15", "ZP26"),
    ),
)
