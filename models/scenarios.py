"""Day-ahead scenarios that keep the forecast errors' correlation in time and between series."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ..market.arrays import Floats
from ..market.calendar import DAY, DeliveryDay, Grid
from ..market.data import MarketData
from ..market.errors import InputError
from ..market.series import model_forecast
from .correlated_ar import CorrelatedAR
from .distribution import Distribution
from .marginals import scores_of, values_at
from .uncertainty import forecast_distribution

_MEMORY_HOURS = 3
_WEATHER = ("wind", "solar")


@dataclass(frozen=True)
class Scenarios:
    """Ways in which a day may turn out."""

    values: dict[str, Floats]
    """By series: scenarios by steps."""
    probabilities: Floats

    def __len__(self) -> int:
        return len(self.probabilities)

    def mean(self, series: str) -> Floats:
        return self.probabilities @ self.values[series]


def day_scenarios(
    known: MarketData,
    series: Sequence[str],
    day: DeliveryDay,
    grid: Grid,
    count: int,
    rng: np.random.Generator,
) -> Scenarios:
    """`count` equally likely days around the ensemble's forecast of each series.

    Every step has the forecast's own distribution. A multi-area AR model of the normal scores of
    past errors ties the steps and series together (Pinson and others 2009). `known` is the data as
    of the gate, with the ensemble's forecasts; without enough of them this raises `MissingData`.
    """
    if count < 1 or not series:
        raise InputError("Scenarios need at least one series and a count of at least 1.")
    marginals = [forecast_distribution(known, name, day, grid) for name in series]
    first = min(int(known[model_forecast(name)].ts[0]) for name in series)
    past = day.past(-((first - day.start) // DAY), grid.minutes)
    scores = np.column_stack([_error_scores(known, name, day, past) for name in series])
    process = CorrelatedAR.fit(scores, max(1, round(_MEMORY_HOURS / grid.dt)))
    paths = process.simulate(count, grid.size, rng)
    values = {}
    for area, (name, marginal) in enumerate(zip(series, marginals, strict=True)):
        # An hourly price holds for its whole hour on a finer grid too.
        interval = (grid.ts - day.start) // (60 * known.latest_step(name))
        held = interval.searchsorted(interval)
        values[name] = values_at(marginal.table, paths[:, :, area])[:, held]
    return Scenarios(values, np.full(count, 1 / count))


def _error_scores(known: MarketData, series: str, day: DeliveryDay, past: Grid) -> Floats:
    """Where each past outcome fell in its forecast's distribution, as a normal score."""
    forecast, actual = known[model_forecast(series)].on(past), known[series].on(past)
    seen = ~np.isnan(actual - forecast)
    if (kind := known.zone.catalog[series].kind) == "solar":
        # Nights are all alike, and would pass for errors that persist.
        seen &= forecast > 0.01 * np.nanmax(forecast)
    scores = np.full(past.size, np.nan)
    if seen.any():
        situation = (forecast if kind in _WEATHER else day.clock_hours(past))[seen]
        errors = (actual - forecast)[seen]
        fitted = Distribution.from_errors(forecast[seen], situation, errors, situation)
        scores[seen] = scores_of(fitted.table, actual[seen])
    return scores


def reduce_scenarios(
    scenarios: Scenarios, count: int, weights: Mapping[str, float] | None = None
) -> Scenarios:
    """The `count` scenarios that stand best for all: forward selection (Heitsch and Römisch 2003).

    Each dropped scenario gives its probability to the nearest one kept. Distance is Euclidean over
    the series times their `weights`; by default every series counts in units of its own spread.
    Fewer than `count` come back if fewer differ.
    """
    from scipy.spatial.distance import cdist

    if count < 1:
        raise InputError("At least one scenario must be kept.")
    if count >= len(scenarios):
        return scenarios
    if weights is None:
        spreads = {name: np.sqrt(v.var(axis=0).mean()) for name, v in scenarios.values.items()}
        weights = {name: 1 / spread if spread > 1e-9 else 0 for name, spread in spreads.items()}
    points = np.hstack([scenarios.values[name] * weight for name, weight in weights.items()])
    distance = cdist(points, points)
    kept: list[int] = []
    nearest = np.full(len(scenarios), np.inf)
    while len(kept) < count and scenarios.probabilities @ np.minimum(nearest, 1) > 0:
        left = np.minimum(distance, nearest) @ scenarios.probabilities
        kept.append(int(left.argmin()))
        nearest = np.minimum(nearest, distance[kept[-1]])
    shares = np.bincount(distance[kept].argmin(axis=0), scenarios.probabilities, len(kept))
    values = {name: paths[kept] for name, paths in scenarios.values.items()}
    return Scenarios(values, shares.astype(float))
