"""The pieces of the AR model of Papavasiliou and Oren (2013, section II-A)."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import solve_toeplitz
from scipy.special import ndtri

from ..market.arrays import Floats, Ints


@dataclass(frozen=True)
class Seasonality:
    """The mean and deviation of a series in each season, such as each hour of each day type."""

    mean: Floats
    deviation: Floats

    @classmethod
    def fit(cls, values: Floats, seasons: Ints, count: int) -> "Seasonality":
        """Seasons are numbered below `count`; one never seen takes the whole series' moments."""
        seen = ~np.isnan(values)
        values, seasons = values[seen], seasons[seen]
        sizes = np.bincount(seasons, minlength=count)
        totals = np.bincount(seasons, values, count)
        mean = np.where(sizes > 0, totals / np.maximum(sizes, 1), values.mean())
        squares = np.bincount(seasons, (values - mean[seasons]) ** 2, count)
        deviation = np.where(sizes > 1, np.sqrt(squares / np.maximum(sizes - 1, 1)), values.std())
        return cls(mean, deviation)

    def remove(self, values: Floats, seasons: Ints) -> Floats:
        deviation = self.deviation[seasons]
        return (values - self.mean[seasons]) / np.where(deviation > 0, deviation, 1)

    def restore(self, standard: Floats, seasons: Ints) -> Floats:
        return self.mean[seasons] + self.deviation[seasons] * standard


@dataclass(frozen=True)
class NormalScores:
    """A map to the standard Gaussian through the empirical distribution, and back."""

    values: Floats
    scores: Floats

    @classmethod
    def fit(cls, sample: Floats) -> "NormalScores":
        values, counts = np.unique(sample[~np.isnan(sample)], return_counts=True)
        return cls(values, ndtri((np.cumsum(counts) - counts / 2) / counts.sum()))

    def forward(self, values: Floats) -> Floats:
        return np.where(np.isnan(values), np.nan, np.interp(values, self.values, self.scores))

    def inverse(self, scores: Floats) -> Floats:
        return np.interp(scores, self.scores, self.values)


def yule_walker(centred: Floats, order: int) -> tuple[Floats, float]:
    """AR coefficients, nearest lag first, and the innovation variance of a zero-mean series.

    A missing value adds nothing to any autocovariance, which keeps the fitted process stable.
    """
    filled = np.nan_to_num(centred)
    products = [filled[lag:] @ filled[: len(filled) - lag] for lag in range(order + 1)]
    covariance = np.array(products) / np.count_nonzero(~np.isnan(centred))
    if covariance[0] < 1e-12:
        return np.zeros(order), 0.0
    coefficients = np.asarray(solve_toeplitz(covariance[:-1], covariance[1:]), dtype=float)
    return coefficients, float(covariance[0] - coefficients @ covariance[1:])


def continue_path(path: Floats, coefficients: Floats) -> Floats:
    """`path` with each NaN replaced by its expectation given the steps before it."""
    order = len(coefficients)
    padded = np.concatenate([np.zeros(order), path])
    oldest_first = coefficients[::-1].copy()
    for step in np.flatnonzero(np.isnan(padded)):
        padded[step] = padded[step - order : step] @ oldest_first
    return padded[order:]


def persistence(centred: Floats, lag: int) -> float:
    """The share of a departure that is left `lag` steps later: the AR(1) fit by least squares."""
    earlier, later = centred[: max(len(centred) - lag, 0)], centred[lag:]
    pairs = ~np.isnan(earlier + later)
    variance = earlier[pairs] @ earlier[pairs]
    return float(np.clip(earlier[pairs] @ later[pairs] / variance, 0, 1)) if variance > 0 else 0.0
