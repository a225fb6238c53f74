"""ARIMA, estimated and applied by one compiled Kalman filter.

It gives the estimates of statsmodels' SARIMAX, several times as fast and without its import.
Importing this module loads numba, so import it where it is used.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numba import njit
from numpy.polynomial.polynomial import polymul, polypow
from numpy.typing import ArrayLike
from scipy.linalg import solve_discrete_lyapunov
from scipy.optimize import minimize

from ..market.arrays import Floats, Ints
from ..market.errors import MissingData

Order = tuple[int, int, int]

_FEWEST_VALUES = 24
_DIFFUSE = 1e7
_NO_MAXIMUM = "the ARIMA likelihood has no maximum on this history"


@dataclass(frozen=True)
class ArimaModel:
    """(1 - ar B)(1 - seasonal_ar B^period)(1 - B)^differences (y - mean) = (1 + ma B) e."""

    ar: tuple[float, ...]
    ma: tuple[float, ...]
    differences: int = 0
    mean: float = 0.0
    variance: float = 1.0
    seasonal_ar: float = 0.0
    period: int = 1
    converged: bool = True

    @classmethod
    def fit(cls, values: ArrayLike, order: Order, period: int = 1) -> "ArimaModel":
        """Maximum likelihood, with NaN for gaps. A `period` above 1 adds a seasonal AR term.

        That term is the autocorrelation that the plain model leaves at that lag, and the rest is
        then estimated again (Cochrane and Orcutt, 1949). This keeps the likelihood's state small.
        """
        series = np.asarray(values, dtype=float)
        model = _maximum_likelihood(series, order)
        if period == 1 or not model.variance:
            return model
        errors = np.nan_to_num(series[1:] - model.forecasts(series, np.array([1]))[:-1, 0])
        errors = errors[model.differences :]
        seasonal = float(errors[period:] @ errors[:-period] / (errors @ errors))
        refitted = _maximum_likelihood(series[period:] - seasonal * series[:-period], order)
        return replace(refitted, mean=model.mean, seasonal_ar=seasonal, period=period)

    def forecasts(self, values: ArrayLike, leads: Ints) -> Floats:
        """A row for each step: the forecasts `leads` steps on, from the values up to that step."""
        ar, shock, transition, covariance = self._state_space
        states, _ = _filter(np.asarray(values, dtype=float) - self.mean, ar, shock, covariance)
        readouts = [np.eye(len(ar))[0]]
        for _ in range(leads.max() - 1):
            readouts.append(readouts[-1] @ transition)
        return self.mean + states @ np.array(readouts)[leads - 1].T

    @cached_property
    def _state_space(self) -> tuple[Floats, Floats, Floats, Floats]:
        """The AR and shock vectors, the transition, and the covariance of the first state."""
        seasonal = np.r_[1, np.zeros(self.period - 1), -self.seasonal_ar]
        lags = polymul(np.r_[1, -np.array(self.ar)], seasonal)
        lags = polymul(lags, polypow([1, -1], self.differences))
        ar, shock, transition = _companion(-np.asarray(lags[1:], dtype=float), np.array(self.ma))
        covariance = _DIFFUSE * np.eye(len(ar))
        if np.abs(np.linalg.eigvals(transition)).max() < 0.9999 and not self.differences:
            covariance = solve_discrete_lyapunov(transition, np.outer(shock, shock), "bilinear")
        return ar, shock, transition, np.ascontiguousarray(covariance)

    def parameters(self) -> dict[str, float]:
        named = {f"ar_{lag}": value for lag, value in enumerate(self.ar, 1)}
        named |= {f"ma_{lag}": value for lag, value in enumerate(self.ma, 1)}
        named |= {"seasonal_ar": self.seasonal_ar} if self.period > 1 else {}
        return named | {"mean": self.mean, "innovation_variance": self.variance}


def _maximum_likelihood(series: Floats, order: Order) -> ArimaModel:
    seen = np.flatnonzero(~np.isnan(series))
    if len(seen) < _FEWEST_VALUES + sum(order):
        raise MissingData("too few values to fit an ARIMA model")
    mean, (p, d, q) = float(series[seen].mean()), order
    changes = np.diff(series[seen[0] : seen[-1] + 1] - mean, d)
    scale = float(np.sqrt(np.mean(np.nan_to_num(changes) ** 2)))
    if scale <= 1e-9 * abs(mean):
        return ArimaModel((), (), 1, mean, 0.0)
    if not p + q:
        return ArimaModel((), (), d, mean, scale**2)
    standard = changes / scale

    def terms(free: Floats) -> tuple[Floats, Floats]:
        return -_stable_polynomial(free[:p]), _stable_polynomial(free[p:])

    try:
        with np.errstate(all="ignore"):
            best = minimize(
                lambda free: _likelihood(standard, *terms(free))[0],
                _first_guess(standard[~np.isnan(standard)], p, q),
                method="L-BFGS-B",
                options={"eps": 1e-5, "maxiter": 100},
            )
            ar, ma = terms(best.x)
            variance = _likelihood(standard, ar, ma)[1] * scale**2
    except np.linalg.LinAlgError as error:
        raise MissingData(_NO_MAXIMUM) from error
    if not variance > 0:
        raise MissingData(_NO_MAXIMUM)
    return ArimaModel(
        tuple(ar.tolist()), tuple(ma.tolist()), d, mean, variance, converged=bool(best.success)
    )


def _likelihood(values: Floats, ar: Floats, ma: Floats) -> tuple[float, float]:
    """The negative log-likelihood per step of a stationary ARMA, and the variance that is best."""
    ar, shock, transition = _companion(ar, ma)
    size, seen = len(ar), ~np.isnan(values)
    both = np.einsum("ij,kl->ikjl", transition, transition).reshape(size**2, -1)
    start = np.linalg.solve(np.eye(size**2) - both, np.outer(shock, shock).ravel())
    states, variances = _filter(values, ar, shock, start.reshape(size, size))
    errors, variances = (values - np.append(0, states[:-1, 0]))[seen], variances[seen]
    variance = errors @ (errors / variances) / len(errors)
    total = len(errors) * (np.log(2 * np.pi * variance) + 1) + np.log(variances).sum()
    return float(total / 2 / len(values)), float(variance)


def _companion(ar: Floats, ma: Floats) -> tuple[Floats, Floats, Floats]:
    """The AR and shock vectors at the size of the state, and its transition."""
    size = max(len(ar), len(ma) + 1)
    shock, transition = np.eye(1, size)[0], np.eye(size, k=1)
    transition[: len(ar), 0], shock[1 : len(ma) + 1] = ar, ma
    return transition[:, 0].copy(), shock, transition


def _stable_polynomial(free: Floats) -> Floats:
    """From any numbers, the `c` for which 1 + c B has no root in the unit circle (Monahan 1984)."""
    terms = free / np.sqrt(1 + free**2)
    for lag in range(1, len(terms)):
        terms[:lag] += terms[lag] * terms[:lag][::-1]
    return terms


def _free_numbers(polynomial: Floats) -> Floats:
    """The inverse of `_stable_polynomial`; zeros if the polynomial is not stable."""
    terms = polynomial.copy()
    for lag in reversed(range(len(terms))):
        if not abs(terms[lag]) < 1 - 1e-10:
            return np.zeros(len(terms))
        terms[:lag] = (terms[:lag] - terms[lag] * terms[:lag][::-1]) / (1 - terms[lag] ** 2)
    return terms / np.sqrt(1 - terms**2)


def _first_guess(values: Floats, p: int, q: int) -> Floats:
    """A regression on past values and on the errors of an AR model (Hannan and Rissanen 1982)."""

    def lags(series: Floats, count: int, first: int) -> Floats:
        return series[np.arange(first, len(series))[:, None] - np.arange(1, count + 1)]

    first, errors, past = max(3 * q, p), values.copy(), lags(values, 2 * q, 2 * q)
    errors[2 * q :] -= past @ np.linalg.lstsq(past, values[2 * q :])[0]
    design = np.hstack([lags(values, p, first), lags(errors, q, first)])
    slopes = np.linalg.lstsq(design, values[first:])[0]
    return np.append(_free_numbers(-slopes[:p]), _free_numbers(slopes[p:]))


@njit(cache=True, error_model="numpy")
def _filter(values: Floats, ar: Floats, shock: Floats, start: Floats) -> tuple[Floats, Floats]:
    """The state expected at the next step, after each value (Harvey 1989, sections 3.2 and 3.4).

    With it, the variance that each value had before it was seen. The transition is a companion
    matrix, so a step costs the square of the state's size.
    """
    size = len(ar)
    states, state = np.zeros((len(values), size)), np.zeros(size + 1)
    covariance, first = np.zeros((size + 1, size + 1)), np.zeros(size + 1)
    variances = np.zeros(len(values))
    for i in range(size):
        for j in range(size):
            covariance[i, j] = start[i, j]
    for now in range(len(values)):
        for i in range(size):
            first[i] = covariance[0, i]
        variances[now] = first[0]
        if not np.isnan(values[now]):
            surprise = (values[now] - state[0]) / first[0]
            for i in range(size):
                state[i] += first[i] * surprise
                gain = first[i] / first[0]
                for j in range(size):
                    covariance[i, j] -= gain * first[j]
            for i in range(size):
                first[i] = 0.0
        current = state[0]
        for i in range(size):
            states[now, i] = state[i] = ar[i] * current + state[i + 1]
            for j in range(size):
                carried = ar[i] * (ar[j] * first[0] + first[j + 1]) + ar[j] * first[i + 1]
                covariance[i, j] = carried + covariance[i + 1, j + 1] + shock[i] * shock[j]
    return states, variances
