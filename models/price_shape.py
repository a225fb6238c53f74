"""A correction to the shape of the day-ahead price forecast, on which a schedule lives.

The ensemble is weighted for its whole error, most of which is in the day's level. A battery or a
flexible load cares only for the differences between the hours.
"""

import numpy as np

from ..market.arrays import Floats
from ..market.calendar import DeliveryDay
from ..market.data import MarketData
from ..market.series import model_forecast
from .clock import by_clock, daily_mean, lagged, trailing_mean
from .linear import robust_ridge

_DAYS, _FEWEST_DAYS = 90, 10
# Chosen on DK1 in 2023, DK2 in 2019 and Britain.
_PENALTY, _FIRST_LEAN = 0.1, 0.3


def shape_correction(known: MarketData, day: DeliveryDay) -> Floats:
    """For each hour of the clock, with a mean of zero.

    The ensemble's past errors of shape are regressed on how last week's mean shape differed from
    its own, and on their own mean over four weeks.
    """
    prices, forecasts = (
        by_clock(known[name], day, _DAYS + 1, 60)
        for name in ("price_da", model_forecast("price_da"))
    )
    prices[-1] = np.nan
    errors, week = (each - forecasts for each in (prices, lagged(trailing_mean(prices, 7), 1)))
    errors, week = errors - daily_mean(errors), week - daily_mean(week)
    design = np.nan_to_num(np.stack([week, lagged(trailing_mean(errors, 28), 1)], axis=-1))
    rows = ~np.isnan(errors)
    rows[0] = False  # It has no day before it, and `lagged` repeats it.
    if rows.sum() < 24 * _FEWEST_DAYS:
        return _FIRST_LEAN * design[-1, :, 0]
    return (
        design[-1] @ robust_ridge(design[rows], errors[rows], _PENALTY, np.ones(rows.sum())).slopes
    )
