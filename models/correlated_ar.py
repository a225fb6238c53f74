"""Gaussian AR processes, one per area or series, driven by correlated innovations."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy.linalg import block_diag, solve_discrete_lyapunov, solve_toeplitz

from ..market.arrays import Floats
from .autoregression import yule_walker

_FEWEST_PAIRS = 10


@dataclass(frozen=True)
class CorrelatedAR:
    """The Gaussian core of the multi-area model (Deng, Oren and Gross 2012, part III, eq. 4).

    Each area has mean zero and variance one.
    """

    coefficients: Floats
    """Areas by lags, nearest lag first."""
    covariance: Floats
    """Of the innovations."""

    @classmethod
    def fit(cls, scores: Floats, order: int) -> "CorrelatedAR":
        """From normal scores, steps by areas, with NaN where missing."""
        coefficients = np.array([_coefficients(column, order) for column in scores.T])
        return cls._correlated(coefficients, pairwise_correlation(scores))

    @classmethod
    def with_correlations(cls, in_time: Floats, across: Floats) -> "CorrelatedAR":
        """From each area's autocorrelation at lags from 1, and the matrix of the areas'."""
        coefficients = np.array([solve_toeplitz(np.append(1, lags[:-1]), lags) for lags in in_time])
        return cls._correlated(coefficients.real, across)

    @classmethod
    def _correlated(cls, coefficients: Floats, across: Floats) -> "CorrelatedAR":
        """With the innovations that reproduce the areas' correlation.

        The residuals' covariance would understate it, as a front reaches the areas in turn.
        """
        order = coefficients.shape[1]
        gain = _state_covariance(coefficients, np.ones((len(coefficients),) * 2))[::order, ::order]
        root = _root(across / gain)
        covariance = root @ root.T
        deviation = np.sqrt(np.diag(covariance * gain))
        return cls(coefficients, covariance / np.outer(deviation, deviation))

    def simulate(self, count: int, steps: int, rng: np.random.Generator) -> Floats:
        """Paths by steps by areas, each started from the stationary distribution."""
        areas, order = self.coefficients.shape
        root = _root(_state_covariance(self.coefficients, self.covariance))
        start = (rng.standard_normal((count, areas * order)) @ root.T).reshape(count, areas, order)
        shocks = rng.standard_normal((steps, count, areas)) @ _root(self.covariance).T
        paths = np.concatenate([start.transpose(2, 0, 1)[::-1], shocks])
        oldest_first = self.coefficients.T[::-1, None, :]
        for step in range(steps):
            paths[step + order] += (oldest_first * paths[step : step + order]).sum(axis=0)
        return paths[order:].transpose(1, 0, 2)


def correlation(first: Floats, second: Floats) -> float:
    """Pearson's correlation over the steps where both are known; zero where they tell nothing."""
    both = ~np.isnan(first + second)
    x, y = first[both], second[both]
    if len(x) < _FEWEST_PAIRS:
        return 0.0
    x, y = x - x.sum() / len(x), y - y.sum() / len(y)
    spread = np.sqrt((x @ x) * (y @ y))
    return float(x @ y / spread) if spread > 1e-12 else 0.0


def pairwise_correlation(values: Floats) -> Floats:
    """The matrix of `correlation` between the columns of `values`."""
    matrix = np.eye(values.shape[1])
    for one, other in combinations(range(len(matrix)), 2):
        matrix[one, other] = matrix[other, one] = correlation(values[:, one], values[:, other])
    return matrix


def _coefficients(scores: Floats, order: int) -> Floats:
    if np.count_nonzero(~np.isnan(scores)) < max(_FEWEST_PAIRS, 2 * order):
        return np.zeros(order)
    return yule_walker(scores - np.nanmean(scores), order)[0]


def _state_covariance(coefficients: Floats, covariance: Floats) -> Floats:
    """The stationary covariance of every area's last values, by area and then by lag."""
    order = coefficients.shape[1]
    shift, newest = np.eye(order - 1, order), np.eye(order, 1) @ np.eye(1, order)
    companion = block_diag(*(np.vstack([row, shift]) for row in coefficients))
    return solve_discrete_lyapunov(companion, np.kron(covariance, newest))


def _root(covariance: Floats) -> Floats:
    """The symmetric square root of the nearest positive semidefinite matrix."""
    values, vectors = np.linalg.eigh(covariance)
    return vectors * np.sqrt(np.maximum(values, 0)) @ vectors.T
