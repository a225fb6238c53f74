"""Whether one forecast is really better than another."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from ..market.errors import InputError


@dataclass(frozen=True)
class Comparison:
    days: int
    gain: float
    """The other forecast's mean absolute error less this one's."""
    statistic: float
    """The gain in standard errors. NaN where the gain is the same every day."""
    p_value: float
    """The chance of so large a gain if the forecast were no better than the other."""


def diebold_mariano(errors: ArrayLike, other_errors: ArrayLike, lags: int = 7) -> Comparison:
    """The one-sided test of Diebold and Mariano (1995) that `errors` are the smaller.

    Each holds a row of errors, or one error, per day. A day's loss is its mean absolute error over
    the steps that both have. The variance allows for correlation over `lags` days (Newey and West
    1987); with none, this is the multivariate test of Lago and others (2021).
    """
    ours, theirs = np.asarray(errors, dtype=float), np.asarray(other_errors, dtype=float)
    if ours.shape != theirs.shape or ours.ndim not in (1, 2) or lags < 0:
        raise InputError(
            "The test needs two arrays of errors of the same shape, days or days by steps, and "
            f"lags of 0 or more; it was given {ours.shape}, {theirs.shape} and {lags}."
        )
    steps = np.abs(theirs) - np.abs(ours)
    steps = steps[:, None] if steps.ndim == 1 else steps
    steps = steps[~np.isnan(steps).all(axis=1)]
    if (days := len(steps)) < 2:
        raise InputError("The test needs at least two days on which both forecasts have errors.")
    gains = np.nanmean(steps, axis=1)
    gain, centred = float(gains.mean()), gains - gains.mean()
    variance = centred @ centred + 2 * sum(
        (1 - lag / (lags + 1)) * centred[lag:] @ centred[:-lag] for lag in range(1, lags + 1)
    )
    statistic = gain * days / np.sqrt(variance) if variance > 1e-18 else np.nan
    return Comparison(days, gain, float(statistic), float(ndtr(-statistic)))
