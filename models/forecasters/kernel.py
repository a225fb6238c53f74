"""The `kernel` forecast: prices from the days most like the delivery day."""

from dataclasses import dataclass

import numpy as np

from ...market.arrays import Floats, Ints
from ..clock import HOURS, week_before
from ..gaussian_process import GaussianProcess
from .price_days import PriceDays, PriceModel

_VIEWS = ((1, 7), (7, 90))
"""Days of history behind the level and the volatility against which prices are measured."""
_PARTS_OF_DAY = 3
_NOISE = 0.15
_AGEING_PER_YEAR = 0.3
_BEND = 1.5

_MIDDLES = (np.arange(_PARTS_OF_DAY) + 0.5) * len(HOURS) / _PARTS_OF_DAY - 0.5
_NEARNESS = np.exp(-0.5 * ((HOURS - _MIDDLES[:, None]) / 3) ** 2)
_ATTENTION = np.sqrt(0.75 * _NEARNESS / _NEARNESS.sum(axis=1, keepdims=True) + 0.25 / len(HOURS))


@dataclass(frozen=True)
class Kernel(PriceModel):
    """Gaussian processes over whole days, which take in each new day as it comes.

    Prices are measured against their recent level and volatility, so calm and wild years teach
    the same lesson. Each part of the day has its own process, which looks hardest at its own hours.
    """

    name = "kernel"
    window_days: int = 1092

    def learn(self, days: PriceDays) -> "_Processes":
        day = int(days.ordinals[-1])
        rows = np.flatnonzero(days.rows_since(day - self.window_days))
        noise = _NOISE * (1 + _AGEING_PER_YEAR * (day - days.ordinals[rows]) / 365)
        spreads = [max(float(table[rows].std()), 0.01) for table in days.relative_drivers]
        processes, drivers = [], _driver_profiles(days, rows, spreads)
        for view in _VIEWS:
            features, targets = _features(days, rows, view, drivers)
            processes.append([GaussianProcess.fit(part, targets, noise) for part in features])
        return _Processes(day, spreads, processes)


@dataclass(frozen=True)
class _Processes:
    day: int
    spreads: list[float]
    processes: list[list[GaussianProcess]]

    def forecast(self, days: PriceDays) -> Floats:
        rows = np.append(np.flatnonzero(days.rows_since(self.day)), len(days.ordinals) - 1)
        forecasts, drivers = [], _driver_profiles(days, rows, self.spreads)
        for view, processes in zip(_VIEWS, self.processes, strict=True):
            features, targets = _features(days, rows, view, drivers)
            parts = [
                process.predict(part, targets[:-1], _NOISE)
                for process, part in zip(processes, features, strict=True)
            ]
            move = _BEND * np.sinh((_NEARNESS * parts).sum(axis=0) / _NEARNESS.sum(axis=0) / _BEND)
            forecasts.append(days.level(view[0])[-1] + days.volatility(view[1])[-1] * move)
        return np.mean(forecasts, axis=0)

    def parameters(self) -> dict[str, float]:
        return {"days": len(self.processes[0][0].rows)}


def _driver_profiles(days: PriceDays, rows: Ints, spreads: list[float]) -> list[Floats]:
    profiles = []
    for table, spread in zip(days.relative_drivers, spreads, strict=True):
        today, week = table[rows], week_before(table, rows)
        changes = (today - table[rows - 1], 0.7 * (today - week), 0.3 * (today - table[rows - 7]))
        profiles += [0.7 / spread * values for values in (today, *changes)]
    return profiles


def _features(
    days: PriceDays, rows: Ints, view: tuple[int, int], drivers: list[Floats]
) -> tuple[list[Floats], Floats]:
    """The features for each part of the day, and the targets. A factor is a feature's weight."""
    level, volatility = days.level(view[0])[rows], days.volatility(view[1])[rows]

    def measured(prices: Floats) -> Floats:
        return _BEND * np.arcsinh((prices - level) / volatility / _BEND)

    lags = {1: 1.0, 2: 0.4, 3: 0.3, 7: 0.4}
    profiles = [weight * measured(days.prices[rows - lag]) for lag, weight in lags.items()]
    profiles += [0.4 * measured(week_before(days.prices, rows)), *drivers]
    whole_day = [
        0.4 * profiles[0][:, -1:],
        0.6 * days.types[rows],
        0.3 * days.season(rows),
        0.3 * measured(days.level(28)[rows]),
        0.7 * np.log(volatility),
    ]
    both, first = np.hstack(whole_day + profiles), sum(each.shape[1] for each in whole_day)
    weights = np.hstack([np.ones((_PARTS_OF_DAY, first)), *[_ATTENTION] * len(profiles)])
    features = [both * each for each in weights]
    return features, measured(days.prices[rows])
