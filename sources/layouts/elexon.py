"""Elexon's Insights Solution, for Great Britain: CSV and JSON."""

from functools import partial

from .core import Clock, Layout, Value
from .entsoe import TECHNOLOGIES

_PERIODS = Clock(
    "settlement date",
    "Europe/London",
    ending=True,
    minutes=30,
    order="dmy",
    hour="settlement period",
)

_layout = partial(
    Layout,
    clocks=(Clock("start time", "UTC"), _PERIODS),
    needs=("settlement period|dataset",),
    zones=("GB",),
    issued="publish time",
    currency="GBP",
    licence="Contains BMRS data © Elexon Limited copyright and database right",
)

LAYOUTS = (
    _layout(
        "Elexon system prices",
        clocks=(Clock("start time", "UTC", minutes=30), _PERIODS),
        values=(Value("price_rt", "system sell price"),),
    ),
    _layout(
        "Elexon market index",
        values=(),
        needs=("data provider", "price", "volume"),
        where={"data provider": "apxmidp"},
        advice="The market index is the price of short-term trades, and not of the day-ahead "
        "auction. To let it stand in, give --map Price=price_da.",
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
