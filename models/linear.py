"""Ridge regressions, by least squares and by least absolute error."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..market.arrays import Floats

_REWEIGHTINGS = 2


@dataclass(frozen=True)
class Linear:
    slopes: Floats
    intercept: Floats

    def __call__(self, design: Floats) -> Floats:
        return design @ self.slopes + self.intercept


def ridge(design: Floats, targets: Floats, penalty: float, weights: Floats | None = None) -> Linear:
    """Minimise the weighted mean squared error plus `penalty` times the squared slopes.

    The slopes that are penalised are those of the standardised features.
    """
    from sklearn import config_context
    from sklearn.linear_model import ridge_regression

    share = np.full(len(design), 1 / len(design)) if weights is None else weights / weights.sum()
    centre, level, root = share @ design, share @ targets, np.sqrt(share)
    scaled = design - centre
    scaled *= root[:, None]
    variance = np.einsum("ij,ij->j", scaled, scaled)
    # A feature that varies by rounding alone gets no slope.
    unit = 1 / np.sqrt(np.where(variance > 1e-18 * (1 + centre**2), variance, np.inf))
    scaled *= unit
    wanted = ((targets - level).T * root).T
    with config_context(assume_finite=True, skip_parameter_validation=True):
        found: Any = ridge_regression(scaled, wanted, penalty, solver="cholesky", check_input=False)
    slopes = (found * unit).T.reshape(len(unit), *targets.shape[1:])
    return Linear(slopes, level - centre @ slopes)


def robust_ridge(design: Floats, target: Floats, penalty: float, weights: Floats) -> Linear:
    """`ridge`, reweighted so that large errors count by their size and not by its square."""
    fit = ridge(design, target, penalty, weights)
    for _ in range(_REWEIGHTINGS):
        fit = ridge(design, target, penalty, weights * huber_weights(target - fit(design)))
    return fit


def huber_weights(errors: Floats) -> Floats:
    """Weights that turn squares into Huber's loss, with its bend at half the mean error."""
    size = np.abs(errors)
    return 1 / np.maximum(size, 0.5 * size.mean() + 1e-12)
