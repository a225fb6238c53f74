"""A day-ahead forecast of a reserve capacity price."""

import numpy as np

from ..market.arrays import Floats
from ..market.calendar import DeliveryDay
from ..market.data import MarketData
from ..market.series import model_forecast
from .clock import by_clock, carried_forward, daily_mean, lagged, trailing_mean
from .linear import robust_ridge

_DAYS = 90
_FEWEST_DAYS = 10
_PENALTY = 0.6
"""Chosen on Britain's six frequency products."""


def capacity_price_change(known: MarketData, series: str, day: DeliveryDay) -> Floats:
    """For each hour of the clock, how far the price should lie from its mean of the last week.

    One regression for all hours, on how yesterday, the same day last week and the last month
    differed from that mean, and on how the forecast of the day-ahead price differs from its own.
    """
    prices = by_clock(known[series], day, _DAYS + 1, 60)
    prices[-1] = np.nan
    filled = carried_forward(prices)
    rows = ~np.isnan(prices)
    rows[: rows.any(axis=1).argmax() + 3] = False
    if rows.sum() < 24 * _FEWEST_DAYS or np.isnan(filled).any():
        return np.zeros(24)
    week = lagged(trailing_mean(filled, 7), 1)
    recent = [
        lagged(filled, 1),
        lagged(filled, 2),
        lagged(filled, 7),
        lagged(trailing_mean(filled, 28), 1),
    ]
    features: list[Floats] = [each - week for each in recent]
    features.append(np.broadcast_to(daily_mean(features[0]), week.shape))
    energy = by_clock(known[model_forecast("price_da")], day, _DAYS + 1, 60)
    cleared = carried_forward(by_clock(known["price_da"], day, _DAYS + 1, 60))
    energy = np.where(np.isnan(energy), lagged(cleared, 1), energy)
    for shape in (
        lambda p: p,
        lambda p: np.maximum(p - daily_mean(p), 0),
        lambda p: np.maximum(daily_mean(p) - p, 0),
    ):
        features.append(shape(energy) - lagged(trailing_mean(shape(cleared), 7), 1))
    design = np.nan_to_num(np.stack(features, axis=-1))
    fit = robust_ridge(design[rows], (prices - week)[rows], _PENALTY, np.ones(rows.sum()))
    return design[-1] @ fit.slopes
