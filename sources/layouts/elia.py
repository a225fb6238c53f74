"""Elia's open data, for Belgium."""

from .core import Clock, Layout, Value
from .entsoe import TECHNOLOGIES

LAYOUTS = (
    Layout(
        "Elia",
        (Clock("datetime", length="resolution code"),),
        (
            *(
                Value(series, "generated power", "MW", {"fuel type entsoe": label})
                for series, label in TECHNOLOGIES.items()
            ),
            Value("load", "total load", "MW"),
            Value("price_rt", "imbalance price", "EUR/MWh"),
        ),
        needs=("resolution code", "generated power|most recent forecast|system imbalance"),
        zones=("BE",),
        licence="Elia Open Data Licence",
    ),
)
