"""The distribution around a day-ahead forecast, from the errors known at the gate."""

from collections.abc import Mapping

import numpy as np

from ..market.arrays import Floats
from ..market.calendar import DAY, DeliveryDay, Grid
from ..market.data import MarketData
from ..market.errors import MissingData
from ..market.series import SERIES, model_forecast
from .distribution import Distribution

FEWEST_ERROR_DAYS = 2
_WEATHER = ("wind", "solar")


def point_forecast(
    known: MarketData, series: str, day: DeliveryDay, grid: Grid, model: str = "ensemble"
) -> Floats:
    """A model's forecast on `grid`, or `MissingData` that says why there is none."""
    key = model_forecast(series, model)
    values = known[key].on(grid)
    if np.isnan(values).any():
        reason = known.remark(key, day.date) or f"no {series} data before the gate"
        raise MissingData(f"no forecast of {series}: {reason}")
    return values


def forecast_distribution(
    known: MarketData, series: str, day: DeliveryDay, grid: Grid, model: str = "ensemble"
) -> Distribution:
    """The forecast of one series with its uncertainty."""
    distribution = sum_distribution(known, {series: 1.0}, day, grid, model)
    return distribution.clipped(0) if SERIES[series].non_negative else distribution


def sum_distribution(
    known: MarketData,
    weights: Mapping[str, float],
    day: DeliveryDay,
    grid: Grid,
    model: str = "ensemble",
) -> Distribution:
    """The forecast of a weighted sum of series, such as net load, with its uncertainty.

    Errors are summed before their quantiles are taken, which keeps their correlation. They are
    matched by the forecast level of wind and solar where the sum has any, else by time of day.
    """
    points = {name: point_forecast(known, name, day, grid, model) for name in weights}
    first = min(int(known[model_forecast(name, model)].ts[0]) for name in weights)
    past = day.past(-((first - day.start) // DAY), grid.minutes)
    forecasts = {name: known[model_forecast(name, model)].on(past) for name in weights}
    errors = _total({name: known[name].on(past) - forecasts[name] for name in weights}, weights)
    seen = ~np.isnan(errors)
    if seen.sum() * grid.dt < 24 * FEWEST_ERROR_DAYS:
        raise MissingData(
            f"fewer than {FEWEST_ERROR_DAYS} days of past forecast errors of {', '.join(weights)}"
        )
    if weather := {name: abs(weight) for name, weight in weights.items() if name in _WEATHER}:
        situation, past_situation = _total(points, weather), _total(forecasts, weather)
    else:
        situation, past_situation = day.clock_hours(grid), day.clock_hours(past)
    return Distribution.from_errors(
        _total(points, weights), situation, errors[seen], past_situation[seen]
    )


def _total(values: Mapping[str, Floats], weights: Mapping[str, float]) -> Floats:
    return np.sum([weight * values[name] for name, weight in weights.items()], axis=0)
