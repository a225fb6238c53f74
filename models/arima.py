"""ARIMA: statsmodels estimates the parameters, and a compiled Kalman filter applies them.

Importing this module loads numba, so import it where it is used.
"""

import warnings
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numba import njit
from numpy.polynomial.polynomial import polymul, polypow
from numpy.typing import ArrayLike
from scipy.linalg import solve_discrete_lyapunov

from ..market.arrays import Floats, Ints
from ..market.errors import MissingData

Order = tuple[int, int, int]

_FEWEST_VALUES = 24
_DIFFUSE = 1e7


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
        states = _filter(np.asarray(values, dtype=float) - self.mean, ar, shock, covariance)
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
        size = max(len(lags) - 1, len(self.ma) + 1)
        ar = np.pad(-lags[1:], (0, size - len(lags) + 1)).astype(float)
        shock = np.pad(np.r_[1.0, self.ma], (0, size - len(self.ma) - 1))
        transition = np.eye(size, k=1)
        transition[:, 0] = ar
        covariance = _DIFFUSE * np.eye(size)
        if np.abs(np.linalg.eigvals(transition)).max() < 0.9999 and not self.differences:
            covariance = solve_discrete_lyapunov(transition, np.outer(shock, shock), "bilinear")
        return ar, shock, transition, np.ascontiguousarray(covariance)

    def parameters(self) -> dict[str, float]:
        named = {f"ar_{lag}": value for lag, value in enumerate(self.ar, 1)}
        named |= {f"ma_{lag}": value for lag, value in enumerate(self.ma, 1)}
        named |= {"seasonal_ar": self.seasonal_ar} if self.period > 1 else {}
        return named | {"mean": self.mean, "innovation_variance": self.variance}


def _maximum_likelihood(series: Floats, order: Order) -> ArimaModel:
    from statsmodels.tsa.statespace.sarimax import SARIMAX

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
    model: Any = SARIMAX(changes / scale, order=(p, 0, q), concentrate_scale=True)
    model.ssm.filter_univariate = True  # The same likelihood, a fifth sooner.
    with warnings.catch_warnings():
        # It warns of poor starting values, which it replaces, and of stopping early, recorded here.
        warnings.simplefilter("ignore")
        try:
            result = model.fit(disp=False, maxiter=100, cov_type="none", low_memory=True)
        except np.linalg.LinAlgError as error:
            raise MissingData("the ARIMA likelihood has no maximum on this history") from error
    estimates = result.params.tolist()
    return ArimaModel(
        tuple(estimates[:p]),
        tuple(estimates[p:]),
        d,
        mean,
        float(result.scale) * scale**2,
        converged=result.mle_retvals["converged"],
    )


@njit(cache=True)
def _filter(values: Floats, ar: Floats, shock: Floats, start: Floats) -> Floats:
    """The state expected at the next step, after each value (Harvey 1989, sections 3.2 and 3.4).

    The transition is a companion matrix, so a step costs the square of the state's size.
    """
    size = len(ar)
    states, state = np.zeros((len(values), size)), np.zeros(size + 1)
    covariance, first = np.zeros((size + 1, size + 1)), np.zeros(size + 1)
    for i in range(size):
        for j in range(size):
            covariance[i, j] = start[i, j]
    for now in range(len(values)):
        for i in range(size):
            first[i] = covariance[0, i]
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
    return states
