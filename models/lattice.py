"""Two correlated mean-reverting factors on a recombining trinomial lattice.

The moves are those of Papavasiliou and Oren (2013, eq. 27), who do not give their probabilities.
"""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ..market.arrays import Floats, Ints
from .correlated_ar import correlation

if TYPE_CHECKING:
    from scipy.sparse import csr_array

_UNITS = np.sqrt([3 / 2, 1 / 2])
_HOPS = np.array([[1, 1], [0, -2], [-1, 1]])
_MOVES = _HOPS * _UNITS
"""In whitened coordinates, per root of time: equally weighted, mean zero and unit covariance."""

_FITTED_HOURS = 6
_REVERSIONS = np.geomspace(0.02, 2, 200)
_STRONGEST_CORRELATION = 0.95


@dataclass(frozen=True)
class MeanReverting:
    """Two Ornstein-Uhlenbeck processes with mean zero: dx = -reversion x dt + volatility dW."""

    reversion: Floats
    """Per hour."""
    volatility: Floats
    """Per root of an hour."""
    correlation: float
    """Of the two Brownian motions."""

    @classmethod
    def fit(cls, scores: Floats, dt: float) -> "MeanReverting":
        """Unit-variance factors from normal scores, steps by two, with NaN where missing.

        Each reversion fits the autocorrelation of the first six hours and not of one step alone,
        because a day's risk lies in the errors that last.
        """
        lags = np.arange(1, max(1, round(_FITTED_HOURS / dt)) + 1)
        observed = np.array([[correlation(x[lag:], x[:-lag]) for lag in lags] for x in scores.T])
        misfit = (np.exp(-np.outer(_REVERSIONS, lags * dt)) - observed[:, None]) ** 2
        reversion = _REVERSIONS[misfit.sum(axis=2).argmin(axis=1)]
        volatility = np.sqrt(2 * reversion)
        shocks = correlation(*scores.T) * reversion.sum() / volatility.prod()
        limit = _STRONGEST_CORRELATION
        return cls(reversion, volatility, float(np.clip(shocks, -limit, limit)))

    @property
    def loading(self) -> Floats:
        """The lower triangular matrix that turns independent shocks into the factors' shocks."""
        mixing = np.array([[1, 0], [self.correlation, np.sqrt(1 - self.correlation**2)]])
        return self.volatility[:, None] * mixing

    def covariance(self, hours: float = np.inf) -> Floats:
        """Of the factors, so long after they were last known."""
        rates = self.reversion[:, None] + self.reversion
        return self.loading @ self.loading.T * -np.expm1(-rates * hours) / rates

    def expected(self, factors: Floats, hours: Floats | float) -> Floats:
        return factors * np.exp(-self.reversion * hours)


def branch_probabilities(process: MeanReverting, factors: Floats, dt: float) -> Floats:
    """Nodes by three moves: (1 + e.m) / 3 matches the drift m, and is clipped far from the mean."""
    drift = np.linalg.solve(process.loading, -(process.reversion * factors).T).T * np.sqrt(dt)
    weights = np.maximum(1 + drift @ _MOVES.T, 0)
    return weights / weights.sum(axis=1, keepdims=True)


@dataclass(frozen=True)
class Lattice:
    """The nodes within some deviations of the mean, and the moves between them.

    Paths recombine, so step n from one node reaches at most (n + 1)(n + 2) / 2 others.
    """

    factors: Floats
    """Nodes by two. The first node is the mean."""
    transition: "csr_array"
    """From row to column, over one step."""

    @classmethod
    def build(
        cls, process: MeanReverting, dt: float, deviations: float = 4, *, in_threes: bool = False
    ) -> "Lattice":
        """With `in_threes` a step is three moves of a third of `dt`, and not one of `dt`.

        One of each move leads back to the start, so those steps all share one set of nodes.
        """
        from scipy.sparse import csr_array

        move_hours = dt / 3 if in_threes else dt
        scale = process.loading * _UNITS * np.sqrt(move_hours)
        points, children = _nodes(scale, process.covariance(), deviations)
        factors, inside = points @ scale.T, children >= 0
        # At the rim, the moves that stay inside share the probability of those that leave.
        weights = (branch_probabilities(process, factors, move_hours) + 1e-12) * inside
        weights /= weights.sum(axis=1, keepdims=True)
        moves = (weights[inside], (np.nonzero(inside)[0], children[inside]))
        transition = csr_array(moves, shape=(len(points), len(points)))
        if not in_threes:
            return cls(factors, transition)
        kept = np.flatnonzero(points[:, 1] % 3 == 0)
        return cls(factors[kept], (transition[kept] @ transition @ transition)[:, kept])

    def nearest(self, factors: Floats) -> int:
        return int(((self.factors - factors) ** 2).sum(axis=1).argmin())

    def spread(self, steps: int, node: int = 0) -> Floats:
        """The probability of each node, `steps` after `node`."""
        probabilities = (np.arange(len(self.factors)) == node).astype(float)
        forward = self.transition.T
        for _ in range(steps):
            probabilities = forward @ probabilities
        return probabilities


def _nodes(scale: Floats, covariance: Floats, deviations: float) -> tuple[Ints, Ints]:
    """Whole-number coordinates, nearest the mean first, and each node's children (-1 outside)."""
    precision = scale.T @ np.linalg.inv(covariance) @ scale
    reach = (deviations * np.sqrt(np.diag(np.linalg.inv(precision)))).astype(int) + 2
    points = np.indices(tuple(2 * reach + 1)).reshape(2, -1).T - reach
    distance = ((points @ precision) * points).sum(axis=1)
    inside = (points.sum(axis=1) % 2 == 0) & (distance <= deviations**2)
    points = points[inside][np.argsort(distance[inside], kind="stable")]
    while True:
        number = np.full(2 * reach + 1, -1)
        number[*(points + reach).T] = np.arange(len(points))
        children = number[*(points[:, None] + _HOPS + reach).T].T
        leads_on = (children >= 0).any(axis=1)
        if leads_on.all():
            return points, children
        points = points[leads_on]
