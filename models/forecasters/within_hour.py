"""Spread an hourly forecast over the shorter steps of a market."""

import numpy as np

from ...market.arrays import Floats
from ..clock import by_clock, clock_columns, lagged, moved, trailing_mean
from ..linear import robust_ridge
from .base import Origin

SHAPE_DAYS = 42
"""Days of history that it reads."""

_FEWEST_DAYS = 2


def on_market_grid(origin: Origin, hourly: Floats, drivers: tuple[str, ...] = ()) -> Floats:
    """The forecast for each step of the origin's grid, from one for each hour of the clock.

    Each hour keeps its mean. The departures from it are regressed on the ramp between the hours on
    either side, on recent departures at that time of day, and on those of the operator's forecasts.
    """
    minutes = origin.grid.minutes
    values = np.repeat(hourly, 60 // minutes)
    if minutes < 60:
        values = values + _departures(origin, hourly, drivers)
    return values[clock_columns(origin.day, origin.grid, minutes)]


def _departures(origin: Origin, hourly: Floats, drivers: tuple[str, ...]) -> Floats:
    parts = 60 // origin.grid.minutes

    def split(name: str) -> tuple[Floats, Floats]:
        table = by_clock(origin.known[name], origin.day, SHAPE_DAYS + 1, origin.grid.minutes)
        means = table.reshape(len(table), -1, parts).mean(axis=2)
        return means, table - np.repeat(means, parts, axis=1)

    means, departures = split(origin.series)
    means[-1] = hourly
    # Days from before the market left whole hours have nothing to teach.
    departures[~(np.abs(departures) > 1e-9).any(axis=1)] = np.nan
    reference = np.nan_to_num(split(origin.reference)[1])
    seen = ~np.isnan(departures)
    if seen.sum() < _FEWEST_DAYS * seen.shape[1]:
        return reference[-1] * origin.known.has_own_forecast(origin.series)

    position = np.arange(parts) - (parts - 1) / 2
    bend = position**2 - np.mean(position**2)
    before, after = means - moved(means, -1), moved(means, 1) - means
    features = [np.kron(after + before, position), np.kron(after - before, bend), reference]
    features += [lagged(trailing_mean(departures, days), 1) for days in (2, 14)]
    features += [split(name)[1] for name in drivers]
    design = np.nan_to_num(np.stack(features, axis=-1))
    design[0, :, 3:5] = 0  # The first day has no day before it, and `lagged` repeats it.
    fit = robust_ridge(design[seen], departures[seen], 0.01, np.ones(seen.sum()))
    return design[-1] @ fit.slopes
