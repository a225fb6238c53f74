"""The lasso for many targets that share one Gram matrix. Import it lazily: it needs numba."""

import numpy as np
from numba import njit

from ..market.arrays import Floats


@njit(cache=True, fastmath=True)
def lasso(
    gram: Floats, moments: Floats, penalties: Floats, start: Floats, tolerance: float, sweeps: int
) -> Floats:
    """For each row of `moments`, the `b` that minimises `b'Gb/2 - moments'b + penalty |b|`.

    Coordinate descent with covariance updates (Friedman, Hastie and Tibshirani 2010, section 2.2).
    It stops after `sweeps`, or once no step moves the fit by `tolerance` times the penalty.
    """
    slopes = start.copy()
    size = len(gram)
    for target in range(len(moments)):
        row, penalty = slopes[target], penalties[target]
        gradient = moments[target].copy()
        for j in range(size):
            if row[j] != 0:
                for k in range(size):
                    gradient[k] -= row[j] * gram[j, k]
        for _ in range(sweeps):
            largest = 0.0
            for j in range(size):
                if row[j] == 0 and abs(gradient[j]) <= penalty:
                    continue
                pull = gradient[j] + gram[j, j] * row[j]
                excess = abs(pull) - penalty
                new = np.sign(pull) * excess / gram[j, j] if excess > 0 and gram[j, j] > 0 else 0.0
                step = new - row[j]
                if step != 0:
                    row[j] = new
                    for k in range(size):
                        gradient[k] -= step * gram[j, k]
                    largest = max(largest, abs(step) * gram[j, j])
            if largest <= tolerance * penalty:
                break
    return slopes
