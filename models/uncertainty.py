"""The distribution around a day-ahead forecast, from the errors known at the gate."""

from collections.abc import Mapping
from datetime import date

import numpy as np

from ..market.arrays import Floats, Ints
from ..market.calendar import DAY, EPOCH, DeliveryDay, Grid, local_seconds
from ..market.data import MarketData
from ..market.errors import MissingData
from ..market.series import model_forecast
from .clock import by_clock, clock_columns
from .distribution import Distribution

UNCERTAINTY_VERSION = 1
"""Raise it when a change alters bands or scenarios, so that the days that used them go stale."""

FEWEST_ERROR_DAYS = 2
_MEMORY_DAYS = 5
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
    """The forecast of one series with its uncertainty: as supplied, or else from past errors."""
    spec = known.zone.catalog[series]
    if len(given := supplied_quantiles(known, series, grid, model)) > 1:
        point = point_forecast(known, series, day, grid, model)
        distribution = Distribution.from_quantiles(point, given)
    else:
        distribution = sum_distribution(known, {series: 1.0}, day, grid, model)
    ceiling = spec.capacity_mw or np.inf
    if spec.kind in _WEATHER and _added_error(known, series, day.date, model):
        # The added error is Gaussian, and knows nothing of capacity or of night.
        ceiling = np.minimum(ceiling, _ceiling(known, series, day, grid, distribution.point))
    floor = 0 if spec.non_negative else -np.inf
    table = np.clip(distribution.table, floor, np.reshape(ceiling, (-1, 1)))
    return Distribution(np.maximum(distribution.point, floor), table)


def supplied_quantiles(
    known: MarketData, series: str, grid: Grid, model: str
) -> dict[float, Floats]:
    """By level, the quantiles of a user's forecast that cover `grid`."""
    supplied = known.zone.catalog.supplied(series).get(model)
    names = supplied.quantiles if supplied else {}
    given = {level: known[name].on(grid) for level, name in names.items()}
    return {level: values for level, values in given.items() if not np.isnan(values).any()}


def sum_distribution(
    known: MarketData,
    weights: Mapping[str, float],
    day: DeliveryDay,
    grid: Grid,
    model: str = "ensemble",
) -> Distribution:
    """The forecast of a weighted sum of series, such as net load, with its uncertainty.

    Errors are summed before their quantiles are taken, which keeps their correlation. They are
    matched by the forecast level of wind and solar where the sum has any, else by time of day. A
    forecast that lacked some input is widened by the error that this adds.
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
    ages = (day.date - EPOCH).days - local_seconds(past.ts, day.timezone) // DAY
    past_added = _past_added_variance(known, weights, day.date, ages, model)
    usual = seen & (past_added == 0)
    if usual.sum() >= max(seen.sum() / 2, 24 * FEWEST_ERROR_DAYS / grid.dt):
        seen = usual
    kinds = {name: known.zone.catalog[name].kind for name in weights}
    if weather := {name: abs(w) for name, w in weights.items() if kinds[name] in _WEATHER}:
        situation, past_situation = _total(points, weather), _total(forecasts, weather)
    else:
        situation, past_situation = day.clock_hours(grid), day.clock_hours(past)
    point, errors = _total(points, weights), errors[seen]
    scale, past_scale = np.ones(grid.size), np.ones(len(errors))
    if list(kinds.values()) == ["price_da"]:
        scale, past_scale = _volatility(point, _total(forecasts, weights)[seen], errors, ages[seen])
    shape = Distribution.from_errors(
        0 * point, situation, errors / past_scale, past_situation[seen]
    )
    distribution = Distribution(point, point[:, None] + scale[:, None] * shape.table)
    # Where falling back has become the rule, the past errors already hold that much.
    added = {
        name: weight * _added_error(known, name, day.date, model)
        for name, weight in weights.items()
    }
    total = sum(error**2 for error in added.values())
    if (excess := total - past_added[seen].mean()) <= 0:
        return distribution
    by_step = sum(error**2 * _exposure(kinds[name], points[name]) for name, error in added.items())
    return distribution.widened(np.sqrt(by_step * excess / total))


def _exposure(kind: str, point: Floats) -> Floats:
    """Each step's share of a day's added variance, with a mean of one. Solar's follows the sun."""
    if kind != "solar" or not point.any():
        return np.ones(len(point))
    return np.abs(point) / np.abs(point).mean()


def _volatility(
    point: Floats, past_point: Floats, errors: Floats, ages: Ints
) -> tuple[Floats, Floats]:
    """How large a price error to expect in each step of the day, and of the past.

    Errors are larger after days of large errors, and where the forecast is far from the usual
    price. The square root takes each of these signs only half on trust.
    """
    sizes, steps = np.bincount(ages, np.abs(errors)), np.bincount(ages)
    earlier = np.arange(len(steps)) - np.arange(len(steps))[:, None]
    memory = (earlier > 0) * 0.5 ** (earlier / _MEMORY_DAYS)
    usual, one_day = np.abs(errors).mean() + 1e-9, steps.max()
    lately = (memory @ sizes / usual + one_day) / (memory @ steps + one_day)
    distance = np.abs(np.concatenate([point, past_point]) - np.median(past_point))
    # The day's own forecasts are in the mean, which keeps this finite after a flat spell.
    unusual = 1 + distance / (distance.mean() + 1e-9)
    scales = np.sqrt(unusual * lately[np.append(np.zeros(len(point), int), ages)])
    return scales[: len(point)], scales[len(point) :]


def _added_error(known: MarketData, series: str, day: date, model: str) -> float:
    return known.fallback(model_forecast(series, model), day).added_error


def _past_added_variance(
    known: MarketData, weights: Mapping[str, float], day: date, ages: Ints, model: str
) -> Floats:
    """The variance that fallbacks added to the sum in steps that lie `ages` days before `day`."""
    variances = np.zeros(ages[0] + 1)
    for name, weight in weights.items():
        for when in known.fallbacks.get(model_forecast(name, model), ()):
            if 0 < (age := (day - when).days) < len(variances):
                variances[age] += (weight * _added_error(known, name, when, model)) ** 2
    return variances[ages]


def _ceiling(known: MarketData, series: str, day: DeliveryDay, grid: Grid, point: Floats) -> Floats:
    """A little above the highest output known; for solar, the highest lately at that time."""
    if known.zone.catalog[series].kind == "solar":
        days = by_clock(known[series], day, 28, grid.minutes)
        highest = np.fmax.reduce(days)[clock_columns(day, grid, grid.minutes)]
        return np.fmax(1.3 * highest, 1.5 * point)
    return np.maximum(1.1 * known[series].values.max(), 1.1 * point)


def _total(values: Mapping[str, Floats], weights: Mapping[str, float]) -> Floats:
    return np.sum([weight * values[name] for name, weight in weights.items()], axis=0)
