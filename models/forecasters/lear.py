"""The `lear` forecast: the lasso-estimated autoregression of Lago and others (2021)."""

from dataclasses import dataclass

import numpy as np

from ...market.arrays import Floats, Ints
from .price_days import FEWEST_DAYS, PriceDays, PriceModel

_PRICE_LAGS = (1, 2, 3, 7)
_DRIVER_LAGS = (0, 1, 7)
_PENALTY = 0.5
_PENALTY_ROUNDS = 4
_TOLERANCE = 0.05
_BEND = 2
"""The transform is near linear up to this many robust deviations from the median."""


@dataclass(frozen=True)
class Lear(PriceModel):
    """A lasso for each hour, averaged over windows of history.

    Scales and penalties are chosen at each refit. Every day then moves each window on and solves
    the lassos again, starting from the refit's solution. The longest window spans years of
    different price levels, so it measures prices against their recent level and volatility.
    """

    name = "lear"
    shorter_windows_days: tuple[int, ...] = (56, 84, 1092)

    @property
    def refit_days(self) -> int:
        return 28

    def learn(self, days: PriceDays) -> "_Lassos":
        windows = []
        for span in (*self.shorter_windows_days, self.window_days):
            rows = np.flatnonzero(days.rows_since(days.ordinals[-1] - span))
            if len(rows) >= FEWEST_DAYS:
                windows.append(_Window.fit(days, rows, span, relative=span == self.window_days))
        return _Lassos(int(days.ordinals[-1]), windows)


@dataclass(frozen=True)
class Asinh:
    """The variance-stabilising transform of Uniejewski, Weron and Ziel (2018), column by column."""

    median: Floats
    scale: Floats

    @classmethod
    def fit(cls, values: Floats) -> "Asinh":
        median = np.median(values, axis=0)
        deviation = np.median(np.abs(values - median), axis=0) / 0.6745
        # Solar at dawn is mostly zero, so that its median deviation is too.
        scale = _BEND * np.maximum(deviation, 0.3 * values.std(axis=0))
        return cls(median, np.where(scale > 1e-9, scale, 1))

    def forward(self, values: Floats) -> Floats:
        return np.arcsinh((values - self.median) / self.scale)

    def inverse(self, values: Floats) -> Floats:
        return self.median + self.scale * np.sinh(values)


@dataclass(frozen=True, eq=False)
class _Window:
    span: int
    relative: bool
    transform: Asinh
    ordinals: Ints
    rows: Floats
    """For each day its flags, and the transformed regressors and prices."""
    means: Floats
    scatter: Floats
    """Sums of products about the means: of the regressors and then the prices, by regressor."""
    penalties: Floats
    slopes: Floats

    @classmethod
    def fit(cls, days: PriceDays, chosen: Ints, span: int, relative: bool) -> "_Window":
        """Each hour's penalty is in proportion to its noise (Sun and Zhang 2012, scaled lasso)."""
        from ..lasso import lasso

        values = _values(days, chosen, relative)
        transform = Asinh.fit(values)
        rows = np.hstack([days.types[chosen], transform.forward(values)])
        count, hours = len(rows), days.prices.shape[1]
        means, covariance = _moments(rows)
        gram, moments = covariance[:-hours, :-hours].copy(), covariance[-hours:, :-hours].copy()
        variances, scatter = np.diag(covariance)[-hours:], count * covariance[:, :-hours]
        slopes, noise = np.zeros(moments.shape), variances
        penalties = np.zeros(len(moments))
        for _ in range(_PENALTY_ROUNDS):
            penalties = _PENALTY * np.sqrt(np.maximum(noise, 1e-12) / count)
            slopes = lasso(gram, moments, penalties, slopes, _TOLERANCE, 100)
            unexplained = variances - np.sum(slopes * (2 * moments - slopes @ gram), axis=1)
            freedom = np.maximum(count - np.count_nonzero(slopes, axis=1), count / 4)
            noise = unexplained * count / freedom
        ordinals = days.ordinals[chosen]
        return cls(span, relative, transform, ordinals, rows, means, scatter, penalties, slopes)

    def forecast(self, days: PriceDays, chosen: Ints, latest: Floats) -> Floats:
        """`latest` has the `_values` of the `chosen` days: those since the refit, and the last."""
        from ..lasso import lasso

        stable = self.transform.forward(latest)
        rows, hours = np.hstack([days.types[chosen], stable]), len(self.slopes)
        new = rows[:-1]
        # No more days leave than enter, so that a gap cannot empty the window.
        old = self.rows[self.ordinals < days.ordinals[-1] - self.span][: len(new)]
        # One product adds and removes these days, and moves the scatter to the new means.
        count = len(self.rows) + len(new) - len(old)
        moves = np.vstack([new, old]) - self.means
        signs = np.repeat([1.0, -1.0], [len(new), len(old)])
        shift = signs @ moves / count
        moves, means = np.vstack([moves, shift]), self.means + shift
        scatter = moves.T @ (np.append(signs, -count)[:, None] * moves[:, :-hours])
        scatter += self.scatter
        gram, moments = scatter[:-hours], scatter[-hours:]
        slopes = lasso(gram, moments, count * self.penalties, self.slopes, _TOLERANCE, 15)
        values = means[-hours:] + slopes @ (rows[-1, :-hours] - means[:-hours])
        # The inverse transform is exponential, so a wild extrapolation is held near what was seen.
        seen = np.concatenate([self.rows[:, -hours:], new[:, -hours:]])
        stable[-1, -hours:] = np.clip(values, seen.min() - 0.5, seen.max() + 0.5)
        level, volatility = _normalisation(days, self.relative)
        return level[-1] + volatility[-1] * self.transform.inverse(stable[-1])[-hours:]


@dataclass(frozen=True)
class _Lassos:
    day: int
    windows: list[_Window]

    def forecast(self, days: PriceDays) -> Floats:
        since = np.flatnonzero(days.rows_since(self.day))
        chosen = np.append(since, len(days.ordinals) - 1)
        latest = {relative: _values(days, chosen, relative) for relative in (False, True)}
        return np.mean([w.forecast(days, chosen, latest[w.relative]) for w in self.windows], axis=0)

    def parameters(self) -> dict[str, float]:
        return {
            f"{name}_{window.span}": float(value)
            for window in self.windows
            for name, value in (
                ("days", len(window.rows)),
                ("penalty", window.penalties.mean()),
                ("regressors", np.count_nonzero(window.slopes) / len(window.slopes)),
            )
        }


def _normalisation(days: PriceDays, relative: bool) -> tuple[Floats, Floats]:
    ones = np.ones((len(days.prices), 1))
    return (days.level(7), days.volatility(28)) if relative else (0 * ones, ones)


def _values(days: PriceDays, rows: Ints, relative: bool) -> Floats:
    """For each of these days the regressors, and then the day's own prices."""
    level, volatility = (column[rows] for column in _normalisation(days, relative))
    drivers = [table[rows - lag] for table in days.relative_drivers for lag in _DRIVER_LAGS]
    prices = [(days.prices[rows - lag] - level) / volatility for lag in (*_PRICE_LAGS, 0)]
    return np.hstack(drivers + prices)


def _moments(rows: Floats) -> tuple[Floats, Floats]:
    """The means and the covariance of the columns."""
    padded = np.column_stack([np.ones(len(rows)), rows])
    products = padded.T @ padded / len(rows)
    return products[0, 1:], products[1:, 1:] - np.outer(products[0, 1:], products[0, 1:])
