"""The `neural` forecast: small networks that learn from every hour of every day."""

from dataclasses import dataclass

import numpy as np

from ...market.arrays import Floats, Ints
from ..clock import daily_mean, design_matrix, moved, week_before
from ..perceptron import Perceptron
from .price_days import PriceDays, PriceModel

_VIEWS = ((1, 28), (7, 90))
"""Days of history behind the level and the volatility against which prices are measured."""
_FEWEST_DAYS = 180
_HALF_LIFE_DAYS = 730
_MOST_STEPS = 1000
_ANGLE = np.linspace(0, 2 * np.pi, 24, endpoint=False)
_CLOCK = [*(wave(k * _ANGLE) for wave in (np.sin, np.cos) for k in (1, 2, 3)), np.exp(-_ANGLE)]


@dataclass(frozen=True)
class Neural(PriceModel):
    """One network serves all hours, so it has 24 times the examples of a model for each."""

    name = "neural"
    version = 2

    def learn(self, days: PriceDays) -> "_Networks | None":
        day = int(days.ordinals[-1])
        rows = np.flatnonzero(days.rows_since(day - self.window_days))
        if len(rows) < _FEWEST_DAYS:
            return None
        shares = 0.5 ** ((day - days.ordinals[rows]) / _HALF_LIFE_DAYS)
        shares, steps = np.repeat(shares, days.prices.shape[1]), min(2 * len(rows), _MOST_STEPS)
        # Until each season has come twice, the time of year only names the day. A feature that
        # is constant in training is ignored afterwards.
        shared = _shared_features(days, rows, seasonal=len(rows) >= 730)
        networks = [
            Perceptron.fit(
                *_examples(days, rows, view, shared), shares, steps, seed=2 * day + number
            )
            for number, view in enumerate(_VIEWS)
        ]
        return _Networks(networks, len(rows))


@dataclass(frozen=True)
class _Networks:
    networks: list[Perceptron]
    days_fitted: int

    def forecast(self, days: PriceDays) -> Floats:
        last, forecasts = np.array([len(days.ordinals) - 1]), []
        shared = _shared_features(days, last, seasonal=True)
        for view, network in zip(_VIEWS, self.networks, strict=True):
            move = np.sinh(network(_examples(days, last, view, shared)[0]))
            forecasts.append(days.level(view[0])[-1] + days.volatility(view[1])[-1] * move)
        return np.mean(forecasts, axis=0)

    def parameters(self) -> dict[str, float]:
        return {"days": self.days_fitted}


def _examples(
    days: PriceDays, rows: Ints, view: tuple[int, int], shared: list[Floats]
) -> tuple[Floats, Floats]:
    """A row of features and a target for each hour of these days."""
    prices, level, volatility = (
        days.prices,
        days.level(view[0])[rows],
        days.volatility(view[1])[rows],
    )

    def measured(values: Floats) -> Floats:
        return np.arcsinh((values - level) / volatility)

    before = {lag: measured(prices[rows - lag]) for lag in (1, 2, 3, 7)}
    week = measured(week_before(prices, rows))
    same_weekdays = [prices[np.maximum(rows - lag, rows % 7)] for lag in (7, 14, 21, 28)]
    month, yesterday = measured(np.mean(same_weekdays, axis=0)), before[1]
    features = [*before.values(), week, month, moved(yesterday, -1), moved(yesterday, 1)]
    features += map(daily_mean, (yesterday, before[2], before[7], week, month))
    features += [
        yesterday[:, -1:],
        yesterday[:, -2:-1],
        np.log(days.volatility(3)[rows] / volatility),
    ]
    features += [yesterday.min(axis=1, keepdims=True), yesterday.max(axis=1, keepdims=True)]
    return design_matrix(features + shared, week.shape), measured(prices[rows]).ravel()


def _shared_features(days: PriceDays, rows: Ints, seasonal: bool) -> list[Floats]:
    """The drivers, the clock and the calendar, which are the same in every view."""
    features = []
    for table in days.relative_drivers:
        now, last, usual = table[rows], table[rows - 1], week_before(table, rows)
        others = [moved(now, -1), moved(now, 1), (moved(now, -3) + moved(now, 3)) / 2]
        others += [daily_mean(now), last, daily_mean(last), last[:, -1:], usual]
        others += [table[rows - 2], table[rows - 7]]
        features += [now, daily_mean(now - usual), *(now - other for other in others)]
    types, season = days.types[rows].T[..., None], days.season(rows).T[..., None]
    return [*features, *_CLOCK, *types, *season * seasonal]
