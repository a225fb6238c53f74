"""Each step's distribution as a map from a standard Gaussian score to a value, and back."""

import numpy as np
from scipy.special import gamma, log_ndtr

from ..market.arrays import Floats
from .distribution import SCORES, Distribution

_SPACING = SCORES[1] - SCORES[0]
_FLAT = 1e-9


def values_at(table: Floats, scores: Floats) -> Floats:
    """The values at `scores`, whose last axis runs over the rows of a distribution's `table`."""
    position = np.clip((scores - SCORES[0]) / _SPACING, 0, len(SCORES) - 1)
    below = np.minimum(position.astype(int), len(SCORES) - 2)
    rows = np.arange(len(table))
    low, high = table[rows, below], table[rows, below + 1]
    return low + (position - below) * (high - low)


def scores_of(table: Floats, values: Floats) -> Floats:
    """The score of one value per row of `table`; NaN where it is missing or was certain.

    A value that many quantiles share, as a calm does, gets the middle of their scores.
    """
    under = (table < values[:, None] - _FLAT).sum(axis=1)
    up_to = (table <= values[:, None] + _FLAT).sum(axis=1)
    rows, above = np.arange(len(table)), np.clip(under, 1, len(SCORES) - 1)
    low, high = table[rows, above - 1], table[rows, above]
    between = above - 1 + np.clip((values - low) / np.maximum(high - low, _FLAT), 0, 1)
    position = np.where(up_to > under, (under + up_to - 1) / 2, between)
    informative = (table[:, -1] - table[:, 0] > _FLAT) & ~np.isnan(values)
    return np.where(informative, SCORES[0] + _SPACING * position, np.nan)


def weibull(mean: Floats, scale: float, shape: float) -> Distribution:
    """A multiple of `mean` that is Weibull (Deng, Oren and Gross 2012, part III, eq. 10).

    The quantile at score n is mean * scale * (-ln(1 - N(n)))^(1/shape); the paper misprints it.
    """
    return Distribution(mean, np.outer(mean, scale * (-log_ndtr(-SCORES)) ** (1 / shape)))


def fit_weibull(ratios: Floats) -> tuple[float, float]:
    """The scale and shape that match the mean and variance (Justus and others 1978)."""
    mean = float(ratios.mean())
    variation = max(float(ratios.std()) / mean, 0.01) if mean > 0 else 1.0
    shape = variation**-1.086
    return mean / float(gamma(1 + 1 / shape)), shape


def lognormal(mean: Floats, location: float, deviation: float, floor: float = 0) -> Distribution:
    """Above `floor`, a multiple of `mean` whose logarithm is Gaussian (the same, eq. 10)."""
    above = np.maximum(mean - floor, 0)
    return Distribution(mean, floor + np.outer(above, np.exp(location + deviation * SCORES)))
