"""Additive Holt-Winters smoothing with a damped trend, compiled with numba.

The recursions are those of Winters (1960) with the damping of Gardner and McKenzie (1985).
Importing this module loads numba, so import it where it is used.
"""

from dataclasses import dataclass

import numpy as np
from numba import njit
from numpy.typing import ArrayLike

from ..market.arrays import Floats, Ints
from ..market.errors import MissingData

# Alpha, beta, gamma and phi, in that order.
_LOWER = np.array([0.0, 0.0, 0.0, 0.8])
_UPPER = np.array([1.0, 1.0, 1.0, 0.98])
_STARTS = np.array([[a, b, 0.1, 0.85] for a in (0.05, 0.4, 0.95) for b in (0.02, 0.7)])
_NUDGE = 1e-6
_TOLERANCE = 1e-5


@dataclass(frozen=True)
class Smoothing:
    """Fitted weights, and the state after the last value."""

    alpha: float
    beta: float
    gamma: float
    """In Winters's form. Times `1 - alpha` it is the `smoothing_seasonal` of statsmodels."""
    phi: float
    level: float
    trend: float
    season: Floats
    """The next step's term first."""
    rmse: float

    def forecast(self, steps: int) -> Floats:
        damping = np.cumsum(self.phi ** np.arange(1, steps + 1))
        return self.level + damping * self.trend + np.resize(self.season, steps)


def holt_winters(
    values: ArrayLike, period: int = 1, leads: range = range(1, 2), like: Smoothing | None = None
) -> Smoothing:
    """The least-squares fit to a series, in which NaN marks a gap. A `period` of 1 has no season.

    The errors are those of forecasts `leads` steps ahead, made every `len(leads)` steps back from
    the end. Smoothing starts with no trend, the mean season, and the first value's level. Given
    `like`, its weights are kept and only the state is brought up to date.
    """
    series = np.array(values, dtype=float)
    seen = np.flatnonzero(~np.isnan(series))
    counts = np.bincount(seen % period, minlength=period)
    if not counts.all():
        raise MissingData("some part of the season has never been observed")
    season = np.bincount(seen % period, series[seen]) / counts
    season -= season.mean()
    start = np.concatenate([[series[seen[0]] - season[seen[0] % period], 0], season])
    if like is None:
        weights, state, squares = _fit(series, start, leads.start, len(leads))
    else:
        weights, state = np.array([like.alpha, like.beta, like.gamma, like.phi]), start
        squares = _smooth(series, weights, state, leads.start, len(leads), np.zeros(len(series)))
    alpha, beta, gamma, phi = weights.tolist()
    level, trend = state[:2].tolist()
    rmse = (squares / max(len(seen) - leads.start + 1, 1)) ** 0.5
    return Smoothing(alpha, beta, gamma, phi, level, trend, np.roll(state[2:], -len(series)), rmse)


def holt_forecasts(windows: Floats, leads: Ints) -> Floats:
    """`holt_winters(row).forecast` at `leads`, for each of many rows without gaps."""
    weights, states = _fit_each(np.array(windows, dtype=float, order="C"), 1, 1)
    damping = np.cumsum(weights[:, 3:] ** np.arange(1, leads.max() + 1), axis=1)
    return states[:, :1] + damping[:, leads - 1] * states[:, 1:2]


@njit(cache=True)
def _fit_each(windows: Floats, lead: int, block: int) -> tuple[Floats, Floats]:
    weights, states = np.zeros((len(windows), 4)), np.zeros((len(windows), 3))
    for row in range(len(windows)):
        states[row, 0] = windows[row, 0]
        fitted, state, _ = _fit(windows[row], states[row], lead, block)
        _assign(weights[row], fitted)
        _assign(states[row], state)
    return weights, states


@njit(cache=True, fastmath={"contract"})
def _smooth(
    values: Floats, weights: Floats, state: Floats, lead: int, block: int, errors: Floats
) -> float:
    """Advance `state` (level, trend, seasons) over the values; return the sum of squared errors."""
    alpha, beta, gamma, phi = weights[0], weights[1], weights[2], weights[3]
    level, trend, period, size = state[0], state[1], len(state) - 2, len(values)
    to_trend, to_season = alpha * beta, (1 - alpha) * gamma if period > 1 else 0.0
    one_step = lead == 1 and block == 1
    squares, phase = 0.0, 0
    for now in range(size):
        if not one_step and (size - now) % block == 0:
            path, slope = level, trend
            for target in range(now, min(now + lead + block - 1, size)):
                slope *= phi
                path += slope
                if target >= now + lead - 1 and not np.isnan(values[target]):
                    errors[target] = values[target] - path - state[2 + target % period]
                    squares += errors[target] ** 2
        trend *= phi
        level += trend
        if not np.isnan(values[now]):
            error = values[now] - state[2 + phase] - level
            level += alpha * error
            trend += to_trend * error
            if period > 1:
                state[2 + phase] += to_season * error
            if one_step:
                errors[now] = error
                squares += error * error
        phase = phase + 1 if phase + 1 < period else 0
    state[0], state[1] = level, trend
    return squares


@njit(cache=True)
def _fit(values: Floats, start: Floats, lead: int, block: int) -> tuple[Floats, Floats, float]:
    """Levenberg-Marquardt inside the bounds, from the best of a few starting points."""
    errors, slopes = np.zeros(len(values)), np.zeros((4, len(values)))
    weights, trial, state = _STARTS[0].copy(), np.zeros(4), start.copy()
    best = np.inf
    for row in range(len(_STARTS)):
        _assign(trial, _STARTS[row])
        squares = _smooth(values, trial, _assign(state, start), lead, block, errors)
        if squares < best:
            best = squares
            _assign(weights, trial)
    _smooth(values, weights, _assign(state, start), lead, block, errors)

    gradient, curvature, caution = np.zeros(4), np.zeros((4, 4)), 1e-3
    for _ in range(40):
        for i in range(4):
            if i == 2 and len(start) == 3:
                continue
            _assign(trial, weights)[i] += _NUDGE
            _smooth(values, trial, _assign(state, start), lead, block, slopes[i])
            for now in range(len(values)):
                slopes[i, now] = (slopes[i, now] - errors[now]) / _NUDGE
            gradient[i] = _dot(slopes[i], errors)
            for j in range(i + 1):
                curvature[i, j] = curvature[j, i] = _dot(slopes[i], slopes[j])
        squares = np.inf
        while not squares <= best and caution < 1e6:
            _bounded_step(weights, gradient, curvature, caution * best, trial)
            squares = _smooth(values, trial, _assign(state, start), lead, block, errors)
            caution *= 0.3 if squares <= best else 10
        if not squares < best:
            break
        gain, best = best - squares, squares
        _assign(weights, trial)
        if gain < _TOLERANCE * best:
            break
    return weights, state, _smooth(values, weights, _assign(state, start), lead, block, errors)


@njit(cache=True)
def _bounded_step(
    weights: Floats, gradient: Floats, curvature: Floats, ridge: float, trial: Floats
) -> None:
    """Put in `trial` the bounded minimum of the quadratic model, by coordinate descent."""
    _assign(trial, weights)
    for _ in range(12):
        for i in range(4):
            if curvature[i, i] > 0:
                slope = gradient[i] + ridge * (trial[i] - weights[i])
                for j in range(4):
                    slope += curvature[i, j] * (trial[j] - weights[j])
                moved = trial[i] - slope / (curvature[i, i] + ridge)
                trial[i] = min(max(moved, _LOWER[i]), _UPPER[i])


@njit(cache=True, fastmath=True)
def _dot(first: Floats, second: Floats) -> float:
    total = 0.0
    for index in range(len(first)):
        total += first[index] * second[index]
    return total


@njit(cache=True)
def _assign(target: Floats, source: Floats) -> Floats:
    # Slice assignment takes numba seconds to compile.
    for index in range(len(source)):
        target[index] = source[index]
    return target
