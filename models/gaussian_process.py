"""Gaussian-process regression that takes in new rows without being fitted again."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy.linalg import cholesky, solve_triangular
from scipy.linalg.blas import dtrsv  # pyright: ignore[reportAttributeAccessIssue]

from ..market.arrays import Floats

_LINEAR_SHARE = 0.3


def covariance(left: Floats, right: Floats) -> Floats:
    """A Matérn 3/2 kernel, plus a linear one that carries trends beyond the data."""
    return _kernel(left @ right.T, _squared_norms(left), _squared_norms(right))


def _squared_norms(rows: Floats) -> Floats:
    return np.vecdot(rows, rows)


def _kernel(products: Floats, left_norms: Floats, right_norms: Floats) -> Floats:
    distance = left_norms[:, None] + right_norms - 2 * products
    distance = np.sqrt(1.5 * np.maximum(distance, 0))
    return (1 + distance) * np.exp(-distance) + _LINEAR_SHARE * products


@dataclass(frozen=True, eq=False)
class GaussianProcess:
    """The posterior mean (Rasmussen and Williams 2006, algorithm 2.1), for many targets at once."""

    centre: Floats
    radius: float
    rows: Floats
    level: Floats
    factor: Floats
    """The lower Cholesky factor of the rows' covariance."""
    innovations: Floats
    _projections: dict[bytes, Floats] = field(default_factory=dict)

    @classmethod
    def fit(cls, features: Floats, targets: Floats, noise: Floats) -> "GaussianProcess":
        """`noise` is each row's variance. The length scale is the features' own spread."""
        centre, level = features.mean(axis=0), targets.mean(axis=0)
        radius = float(np.sqrt(features.var(axis=0).sum())) or 1.0
        rows = (features - centre) / radius
        factor = cholesky(covariance(rows, rows) + np.diag(noise), lower=True, check_finite=False)
        innovations = solve_triangular(factor, targets - level, lower=True, check_finite=False)
        return cls(centre, radius, rows, level, factor, innovations)

    def predict(self, features: Floats, targets: Floats, noise: float) -> Floats:
        """The targets of the last row of `features`, given also the `targets` of the others."""
        rows = (features - self.centre) / self.radius
        projections = np.array([self._projection(row) for row in rows])
        expected = self.level + projections @ self.innovations
        remaining = covariance(rows, rows) - projections @ projections.T
        system = remaining[:-1, :-1] + noise * np.eye(len(targets))
        return expected[-1] + np.linalg.solve(system, remaining[-1, :-1]) @ (
            targets - expected[:-1]
        )

    def _projection(self, row: Floats) -> Floats:
        # Each day hands in the rows of the day before again, and these solves are the whole cost.
        key = row.tobytes()
        if key not in self._projections:
            near = _kernel(self.rows @ row, _squared_norms(row[None]), self._norms)[0]
            self._projections[key] = dtrsv(self.factor, near, lower=True)
        return self._projections[key]

    @cached_property
    def _norms(self) -> Floats:
        return _squared_norms(self.rows)
