"""Imbalance prices as spreads to the day-ahead price."""

from dataclasses import dataclass

import numpy as np

from ..market.arrays import Floats
from ..market.calendar import DeliveryDay, Grid
from ..market.data import MarketData
from ..market.errors import MissingData
from .autoregression import persistence
from .clock import HOURS_APART, by_clock, clock_columns

HISTORY_DAYS = 90
_FEWEST_HOURS = 24
_FEWEST_DAYS = 7
_NEARBY = HOURS_APART <= 2
"""Hours by hours: whether they lie within two hours of each other."""


@dataclass(frozen=True)
class Spread:
    """One imbalance price less the day-ahead price, as it behaved before a gate."""

    series: str
    history: Floats
    """Past spreads on a regular grid, NaN where missing."""
    hours: Floats
    """The local hour of each past spread."""
    hourly_mean: Floats
    """The mean spread around each local hour."""
    lag: int
    """How many steps old the newest published spread is when a step begins."""
    persistence: float
    """The share of that spread's excess over its mean that is expected to remain."""

    @classmethod
    def fit(cls, known: MarketData, series: str, day: DeliveryDay, minutes: int) -> "Spread":
        past, grid = day.past(HISTORY_DAYS, minutes), day.grid(minutes)
        history = known[series].on(past) - known["price_da"].on(past)
        seen = ~np.isnan(history)
        if seen.sum() * past.dt < _FEWEST_HOURS:
            raise MissingData(f"less than a day of {series} and price_da before the gate")
        hours = np.floor(day.clock_hours(past))
        clock = hours.astype(int)
        totals = _NEARBY @ np.bincount(clock[seen], history[seen], 24)
        counts = _NEARBY @ np.bincount(clock[seen], minlength=24)
        hourly_mean = np.where(counts > 0, totals / np.maximum(counts, 1), history[seen].mean())

        rule = known.zone.rule(series)
        ages = [start - rule.cutoff(start, day.timezone) for start in (grid.start, grid.end - 1)]
        lag = max(0, 1 - (-max(ages) // (60 * minutes)))
        kept = persistence(history - hourly_mean[clock], lag)
        return cls(series, history, hours, hourly_mean, lag, kept)

    def expected(self, day: DeliveryDay, grid: Grid) -> Floats:
        """The spread to expect in each step, as seen from the gate."""
        return self.hourly_mean[day.clock_hours(grid).astype(int)]

    def estimates(self, spreads: Floats, hours: Floats) -> Floats:
        """Each step's spread as estimated from the newest one published when the step began."""
        mean = self.hourly_mean[hours.astype(int)]
        # With no spread published there is no news, and the estimate is the mean.
        return mean + self.persistence * np.nan_to_num(_delayed(spreads - mean, self.lag))

    def outcomes(self, *, estimated: bool = False) -> list[Floats]:
        """For each local hour, the past spreads around it, or the estimates made of them."""
        seen = ~np.isnan(self.history)
        values = (self.estimates(self.history, self.hours) if estimated else self.history)[seen]
        chosen = [values[near] for near in _NEARBY[:, self.hours[seen].astype(int)]]
        return [c if len(c) else self.hourly_mean[hour : hour + 1] for hour, c in enumerate(chosen)]


def _delayed(values: Floats, lag: int) -> Floats:
    return np.concatenate([np.full(lag, np.nan), values])[: len(values)]


def shrunk_spread(known: MarketData, series: str, day: DeliveryDay, grid: Grid) -> Floats:
    """The mean spread at each step's hour over the last year, shrunk by its own uncertainty.

    Each hour's mean is scaled by the share of the hours' mean square that is not noise.
    """
    spreads = by_clock(known[series], day.shift(-1), 365, 60)
    spreads = spreads - by_clock(known["price_da"], day.shift(-1), 365, 60)
    days = np.count_nonzero(~np.isnan(spreads), axis=0)
    if days.min() < _FEWEST_DAYS:
        raise MissingData(f"fewer than {_FEWEST_DAYS} days of {series} before the gate")
    mean, noise = np.nanmean(spreads, axis=0), np.nanvar(spreads, axis=0, ddof=1) / days
    signal = max(float(np.mean(mean**2 - noise)), 0)
    return (mean * signal / np.maximum(signal + noise, 1e-12))[clock_columns(day, grid, 60)]
