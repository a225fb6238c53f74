"""Signs that a forecast was made knowing the outcome."""

import numpy as np

from ..market.arrays import Floats
from .correlated_ar import correlation
from .limits import peak

_FEWEST_HOURS = 72
_LEAST_MEMORY = 0.25


def hindsight_sign(forecast: Floats, actual: Floats) -> str:
    """Why these hourly values do not look like a forecast; empty if they do.

    A day-ahead error lasts for hours, as the weather that caused it does. The actual with noise
    added, or as read from another meter, has errors that do not.
    """
    size = np.fmax(np.abs(forecast), np.abs(actual))
    # Nights, calms and full output can be foreseen exactly.
    top = peak(np.abs(actual))
    telling = ~np.isnan(forecast + actual) & (size > 0.02 * top) & (np.abs(actual) < 0.98 * top)
    if telling.sum() < _FEWEST_HOURS:
        return ""
    errors = np.where(telling, forecast - actual, np.nan)
    sound = np.where(np.abs(actual) <= top, actual, np.nan)
    surprises = np.where(telling, actual - np.append(np.full(24, np.nan), sound[:-24]), np.nan)
    # A series that repeats itself, or is mostly noise, leaves an honest forecast such errors too.
    if correlation(surprises[1:], surprises[:-1]) < 2 * _LEAST_MEMORY:
        return ""
    if np.mean(np.abs(errors[telling]) <= 0.005 * np.nanmean(np.abs(surprises))) > 0.25:
        return "it equals the actual"
    if correlation(errors[1:], errors[:-1]) < _LEAST_MEMORY:
        return "its errors are uncorrelated from hour to hour"
    return ""
