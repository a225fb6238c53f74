"""`market_survey`: the day's prices, wind and ramps (Farashbashi-Astaneh 2015, section 2.3).

The views in `sql/views/40_*.sql` give the same figures over months and years.
"""

import numpy as np

from ..market.arrays import Floats
from ..market.calendar import DAY, HOUR, Grid
from ..market.errors import MissingData
from .core import Analysis, AnalysisSettings, Delivery, Gate, Metric, Outcome, Policy

_SERIES = ("price_da", "wind", "solar", "load", "net_import")
_RAMPS = {"price_da": "price_ramp", "wind": "wind_ramp_mw", "load": "load_ramp_mw"}
_AWAITED_DAYS = 3


class MarketSurveySettings(AnalysisSettings):
    """The `[market_survey]` section."""


def capture_price(price: Floats, output_mw: Floats) -> float:
    """The mean price that a producer's energy fetched, over steps of equal length."""
    return float(price @ output_mw / output_mw.sum())


def _plan(gate: Gate, settings: MarketSurveySettings, out: Outcome) -> None:
    """A survey decides nothing."""


def _settle(delivery: Delivery, settings: MarketSurveySettings, plan: None, out: Outcome) -> None:
    grid = delivery.grid(*_SERIES)
    whole = _whole_series(delivery, grid, out)
    figures = {
        f"{name}_mwh": mw.sum() * grid.dt for name, mw in whole.items() if name != "price_da"
    }
    if (price := whole.get("price_da")) is not None:
        figures |= {
            "mean_price": price.mean(),
            "lowest_price": price.min(),
            "highest_price": price.max(),
            "negative_price_hours": (price < 0).sum() * grid.dt,
        }
        if figures.get("wind_mwh", 0) > 0:
            figures["wind_capture_price"] = capture_price(price, whole["wind"])
    if "wind" in whole and figures.get("load_mwh", 0) > 0:
        figures["wind_share"] = figures["wind_mwh"] / figures["load_mwh"]
    # Ramps are between hourly means, so that they compare across step lengths.
    hours = Grid(grid.start - HOUR, 60, int(delivery.day.hours) + 1)
    for name in whole.keys() & _RAMPS.keys():
        figures[_RAMPS[name]] = np.nanmax(abs(np.diff(delivery.data[name].on(hours))))
    out.metrics("observed", **dict(sorted(figures.items())))


def _whole_series(delivery: Delivery, grid: Grid, out: Outcome) -> dict[str, Floats]:
    """The series that cover the day. One that has yet to reach its end keeps the day waiting."""
    whole = {}
    for name in _SERIES:
        recent = delivery.data[name].overlapping(grid.start - _AWAITED_DAYS * DAY, grid.end)
        if not len(recent):
            continue
        try:
            whole[name] = delivery.actual(name, grid)
        except MissingData as lack:
            if recent.end < grid.end:
                raise
            out.remark(f"figures of {name} are left out: {lack}")
    if not whole:
        raise MissingData(f"none of {', '.join(_SERIES)} covers the day")
    return whole


ANALYSIS = Analysis(
    name="market_survey",
    title="Market survey",
    question="How do prices, wind and load behave in this market?",
    version=1,
    settings=MarketSurveySettings,
    plan=_plan,
    settle=_settle,
    needs=(" or ".join(_SERIES),),
    series=_SERIES,
    policies=(Policy("observed", "What happened"),),
    metrics=(
        Metric("mean_price", "currency/MWh", "Time-weighted day-ahead price", "mean"),
        Metric("lowest_price", "currency/MWh", "The day's lowest day-ahead price", "mean"),
        Metric("highest_price", "currency/MWh", "The day's highest day-ahead price", "mean"),
        Metric("negative_price_hours", "h", "Time with a day-ahead price below zero"),
        Metric("wind_share", "share", "Wind energy over load", "mean"),
        Metric("wind_capture_price", "currency/MWh", "Day-ahead price weighted by wind", "mean"),
        Metric("wind_mwh", "MWh", "Wind energy"),
        Metric("solar_mwh", "MWh", "Solar energy"),
        Metric("load_mwh", "MWh", "Energy consumed"),
        Metric("net_import_mwh", "MWh", "Imports less exports"),
        Metric("price_ramp", "currency/MWh", "Largest change of the hourly mean price", "max"),
        Metric("wind_ramp_mw", "MW", "Largest change of hourly mean wind", "max"),
        Metric("load_ramp_mw", "MW", "Largest change of hourly mean load", "max"),
    ),
    history_days=_AWAITED_DAYS,
)
