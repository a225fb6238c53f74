"""Elexon's Insights Solution, for Great Britain: CSV and JSON."""

from functools import partial

from .core import Clock, Layout, Value
from .entsoe import TECHNOLOGIES

LICENCE = "Contains BMRS data © Elexon Limited copyright and database right"

MARKET_INDEX = "Elexon market index"

_PERIODS = Clock(
    "settlement date",
    "Europe/London",
    ending=True,
    minutes=30,
    order="dmy",
    hour="settlement period",
)
_HALF_HOURS = (Clock("start time", "UTC", minutes=30), _PERIODS)

_layout = partial(
    Layout,
    clocks=(Clock("start time", "UTC"), _PERIODS),
    needs=("settlement period|dataset",),
    zones=("GB",),
    issued="publish time",
    currency="GBP",
    licence=LICENCE,
)

LAYOUTS = (
    _layout(
        "Elexon system prices",
        clocks=_HALF_HOURS,
        values=(Value("price_rt", "system sell price"),),
    ),
    _layout(
        MARKET_INDEX,
        clocks=_HALF_HOURS,
        # With no trades there is no price, though the file says 0.
        values=(Value("price_index", "price", where={"volume": r"(?![0.]*\Z).*"}),),
        needs=("data provider", "price", "volume"),
        where={"data provider": "apxmidp"},
    ),
    _layout(
        "Elexon wind and solar forecast",
        values=(
            *(
                Value(
                    f"{series}_forecast",
                    "quantity",
                    where={"psr type": label, "process type": "day ahead"},
                )
                for series, label in TECHNOLOGIES.items()
            ),
            Value("wind_forecast", "generation", where={"dataset": "windfor"}),
        ),
    ),
    _layout(
        "Elexon demand and generation",
        values=(
            Value("load", "initial demand outturn"),
            Value("load", "demand", where={"dataset": "indo"}),
            Value("load", "quantity", where={"dataset": "atl"}),
            Value("load_forecast", "national demand"),
            Value("load_forecast", "demand", where={"dataset": "ndf"}),
            Value("load_forecast", "quantity", where={"dataset": "datl"}),
            Value("wind", "generation", where={"fuel type": "wind"}),
            *(Value(s, "quantity", where={"psr type": label}) for s, label in TECHNOLOGIES.items()),
        ),
        where={"boundary": "n"},
    ),
)
