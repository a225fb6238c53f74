"""The distribution around a day-ahead forecast, from the errors known at the gate."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from functools import lru_cache, reduce

import numpy as np

from ..market.arrays import Bools, Floats, Ints
from ..market.calendar import DAY, EPOCH, HOUR, DeliveryDay, Grid, local_seconds
from ..market.data import MarketData
from ..market.errors import MissingData
from ..market.series import model_forecast
from .clock import by_clock, clock_columns
from .distribution import SCORES, Distribution
from .error_model import Circumstances, ErrorModel
from .limits import bounds, peak

UNCERTAINTY_VERSION = 4
"""Raise it when a change alters bands or scenarios, so that the days that used them go stale."""

FEWEST_ERROR_DAYS = 2
_ENVELOPE_DAYS = 14
_SCARCITY_ROOM = 0.25
_DARK = 0.01
"""The share of its peak below which a clear sky's output counts as night."""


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
    floor, ceiling = bounds(known, series, grid)
    if spec.weather and _added_error(known, series, day.date, model):
        # The added error is Gaussian, and knows nothing of capacity or of night.
        ceiling = np.minimum(ceiling, _ceiling(known, series, day, grid, distribution.point))
    table = distribution.table.clip(floor, ceiling[:, None])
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

    Errors are summed before their quantiles are taken, which keeps their correlation. A forecast
    that lacked some input is widened by the error that this adds.
    """
    points = {name: point_forecast(known, name, day, grid, model) for name in weights}
    record = ErrorRecord.of(known, weights, day, grid, model)
    point = _total(points, weights)
    distribution = Distribution(point, record.table(point))
    # Where falling back has become the rule, the past errors already hold that much.
    added = {
        name: weight * _added_error(known, name, day.date, model)
        for name, weight in weights.items()
    }
    total = sum(error**2 for error in added.values())
    if (excess := total - record.added_variance) <= 0:
        return distribution
    by_step = sum(
        error**2 * _exposure(known.zone.catalog[name].kind, points[name])
        for name, error in added.items()
    )
    return distribution.widened(np.sqrt(by_step * excess / total))


@dataclass(frozen=True)
class ErrorRecord:
    """A forecast's errors before a gate, and the circumstances of those steps and of the day's."""

    errors: Floats
    """On a grid that ends where the day begins. NaN where unknown, or no guide to other days."""
    steps: Circumstances
    """Of that grid, and then of the day."""
    is_dark: Bools
    dt: float
    added_variance: float
    """The mean that fallbacks added to these errors."""

    @classmethod
    def of(
        cls,
        known: MarketData,
        weights: Mapping[str, float],
        day: DeliveryDay,
        grid: Grid,
        model: str = "ensemble",
    ) -> "ErrorRecord":
        first = min(int(known[model_forecast(name, model)].ts[0]) for name in weights)
        past = day.past(-((first - day.start) // DAY), grid.minutes)
        keys = {name: known[model_forecast(name, model)] for name in weights}
        forecasts = {name: np.append(key.on(past), key.on(grid)) for name, key in keys.items()}
        total = _total(forecasts, weights)
        errors = _total({name: known[name].on(past) for name in weights}, weights)
        errors -= total[: past.size]
        seen, fewest = ~np.isnan(errors), 24 * FEWEST_ERROR_DAYS / grid.dt
        if seen.sum() < fewest:
            names = ", ".join(weights)
            raise MissingData(
                f"fewer than {FEWEST_ERROR_DAYS} days of past forecast errors of {names}"
            )
        ages, clock = _ages_and_clock(day, past, grid)
        added = _past_added_variance(known, weights, day.date, ages[: past.size], model)
        usual = seen & (added == 0)
        specs = [known.zone.catalog[name] for name in weights]
        for name in (spec.name for spec in specs if spec.available):
            # An outage that was known leaves no room for error.
            usual &= forecasts[name][: past.size] < bounds(known, name, past)[1]
        if usual.sum() >= max(seen.sum() / 2, fewest):
            seen = usual

        level, is_dark = total, np.zeros(len(total), dtype=bool)
        size = headroom = np.ones(len(total))
        if weather := {spec.name: abs(weights[spec.name]) for spec in specs if spec.weather}:
            level = _total(forecasts, weather)
        if all(spec.weather == "solar" for spec in specs):
            clear = _clear_sky(level, ages, clock // (60 * grid.minutes))
            is_dark, size = clear <= _DARK * clear.max(), clear + _DARK * clear.max() + 1e-9
            level, size = level / size, size**0.7
        elif all(spec.is_price for spec in specs):
            size, headroom = _price_risk(total, ages == 0)
        steps = Circumstances(clock // HOUR, ages, level, size, headroom)
        errors = np.where(seen, errors, np.nan)
        return cls(errors, steps, is_dark, grid.dt, float(added[seen].mean()))

    def table(self, point: Floats) -> Floats:
        """The quantiles around the day's forecast. Solar's nights have a model of their own."""
        table, count = np.empty((len(point), len(SCORES))), len(self.errors)
        for alike in (~self.is_dark, self.is_dark):
            if len(today := np.flatnonzero(alike[count:])):
                past = self._past(alike)
                past = past if len(past) else self._past(~alike)
                table[today] = self._model(past, count + today).around(point[today])
        return table

    def standard(self) -> Floats:
        """Each error over its scale. Nights are NaN, as they would pass for errors that persist."""
        standard = np.full(len(self.errors), np.nan)
        if len(past := self._past(~self.is_dark)):
            standard[past] = self._model(past, past[:0]).standard
        return standard

    def _past(self, chosen: Bools) -> Ints:
        return np.flatnonzero(~np.isnan(self.errors) & chosen[: len(self.errors)])

    def _model(self, past: Ints, today: Ints) -> ErrorModel:
        return ErrorModel.fit(self.errors[past], self.steps[np.append(past, today)], self.dt)


@lru_cache(maxsize=8)
def _ages_and_clock(day: DeliveryDay, past: Grid, grid: Grid) -> tuple[Ints, Ints]:
    """For each step of both grids, the days until `day` and the seconds since midnight."""
    days, clock = np.divmod(local_seconds(np.append(past.ts, grid.ts), day.timezone), DAY)
    return (day.date - EPOCH).days - days, clock


def _clear_sky(forecast: Floats, ages: Ints, columns: Ints) -> Floats:
    """The highest forecast for the same time of day in the weeks up to each step."""
    from scipy.ndimage import maximum_filter1d

    table = np.zeros((ages.max() + 1, columns.max() + 1))
    table[ages, columns] = np.where(np.isnan(forecast), 0, forecast.clip(max=peak(forecast)))
    highest = maximum_filter1d(table, _ENVELOPE_DAYS, axis=0, origin=-(_ENVELOPE_DAYS // 2))
    return highest[ages, columns]


def _price_risk(forecast: Floats, today: Bools) -> tuple[Floats, Floats]:
    """The size of error to expect of each forecast price, and the further room above it.

    Supply is steep at both ends. At the upper one a scarce hour, and still more a scarce day, can
    clear far above anything in a few months of errors.
    """
    known = forecast[~np.isnan(forecast)]
    usual = np.partition(known, len(known) // 2)[len(known) // 2]
    # The day's own forecasts are in the mean, which keeps this finite after a flat spell.
    distance = (forecast - usual) / (np.abs(known - usual).mean() + 1e-9)
    size = np.sqrt(1 + np.maximum(distance, 0) ** 2 + np.maximum(-distance - 1.5, 0) ** 2)
    scarcity = np.clip(distance - 2, 0, 2) + np.clip(distance[today].mean() - 1, 0, 2)
    return size, 1 + _SCARCITY_ROOM * scarcity * (distance > 0)


def _exposure(kind: str, point: Floats) -> Floats:
    """Each step's share of a day's added variance, with a mean of one. Solar's follows the sun."""
    if kind != "solar" or not point.any():
        return np.ones(len(point))
    return np.abs(point) / np.abs(point).mean()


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
    top = peak(known[series].values)
    if known.zone.catalog[series].kind == "solar":
        days = by_clock(known[series], day, 28, grid.minutes)
        highest = np.fmax.reduce(days).clip(max=top)[clock_columns(day, grid, grid.minutes)]
        return np.fmax(1.3 * highest, 1.5 * point)
    return np.maximum(1.1 * top, 1.1 * point)


def _total(values: Mapping[str, Floats], weights: Mapping[str, float]) -> Floats:
    return reduce(np.add, (weight * values[name] for name, weight in weights.items()))
