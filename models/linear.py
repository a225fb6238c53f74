"""Ridge regressions, by least squares and by least absolute error."""

from dataclasses import dataclass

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
    share = np.full(len(design), 1 / len(design)) if weights is None else weights / weights.sum()
    centre, level = share @ design, share @ targets
    root, scaled = np.sqrt(share), (design - centre).T
    scaled *= root
    gram = scaled @ scaled.T
    variance = np.diag(gram)
    # A feature that varies by rounding alone gets no slope.
    constant = variance <= 1e-18 * (1 + centre**2)
    system = gram + np.diag(np.where(constant, 1, penalty * variance))
    slopes = np.linalg.solve(system, scaled @ ((targets - level).T * root).T)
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
