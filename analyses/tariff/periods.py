"""The peak and off-peak periods of a day, which `tariff` and `ev_charging` share."""

from typing import Self

import numpy as np
from pydantic import Field, model_validator

from ...market.arrays import Bools, Floats
from ...market.calendar import DeliveryDay, Grid
from ...market.data import MarketData
from ..core import AnalysisSettings
from .pricing import modified_price

NO_USUAL_LOAD = "with no whole day of load known, the price places the peak and off-peak periods"
_WEEKS = 4


class PeriodSettings(AnalysisSettings):
    price_change: float = Field(default=0.2, ge=0, le=1)
    """The most that a price may move, as a share of its size."""
    peak_hours: float = Field(default=3.0, ge=1, le=8)
    """The length of the peak period."""
    peak_start: float | None = Field(default=None, ge=0, lt=24)
    """The local hour at which the peak period starts. Unset: when load is usually highest."""
    off_peak_hours: float = Field(default=6.0, ge=1, le=12)
    """The length of the off-peak period."""
    off_peak_start: float | None = Field(default=None, ge=0, lt=24)
    """The local hour at which the off-peak period starts. Unset: when load is usually lowest."""

    @model_validator(mode="after")
    def _has_separate_periods(self) -> Self:
        if self.peak_start is not None and self.off_peak_start is not None:
            gap = (self.off_peak_start - self.peak_start) % 24
            if not self.peak_hours <= gap <= 24 - self.off_peak_hours:
                raise ValueError("the peak and off-peak periods overlap")
        return self


def usual_load(known: MarketData, day: DeliveryDay, grid: Grid) -> Floats | None:
    """The mean load by time of day on this weekday over four weeks, or else on any day."""
    past = day.past(7 * _WEEKS + 1, grid.minutes)
    load, slots = known["load"].on(past), 24 * 60 // grid.minutes
    slot, wanted = (np.rint(day.clock_hours(g) / g.dt).astype(int) for g in (past, grid))
    starts = [day.shift(back).start for back in range(-7 * _WEEKS, 0)]
    same_weekday = np.searchsorted(starts, past.ts, side="right") % 7 == 1
    for seen in (same_weekday & ~np.isnan(load), ~np.isnan(load)):
        counts = np.bincount(slot[seen], minlength=slots)[wanted]
        if counts.all():
            return np.bincount(slot[seen], load[seen], slots)[wanted] / counts
    return None


def periods(clock_h: Floats, load: Floats, settings: PeriodSettings) -> tuple[Bools, Bools]:
    """The peak and off-peak steps. Either period may run over midnight."""

    def windows(start: float | None, hours: float) -> Bools:
        starts = np.unique(clock_h) if start is None else np.array([start])
        return (clock_h - starts[:, None] + 1e-9) % 24 < hours

    def best(choices: Bools, taken: Bools, sign: int) -> Bools:
        free = choices & ~taken
        means = free @ load / np.maximum(free.sum(axis=1), 1)
        return free[np.lexsort((-sign * means, (choices & taken).sum(axis=1)))[0]]

    highs = windows(settings.peak_start, settings.peak_hours)
    lows = windows(settings.off_peak_start, settings.off_peak_hours)
    peak = best(highs, lows[0] & (settings.off_peak_start is not None), 1)
    return peak, best(lows, peak, -1)


def day_tariff(
    day: DeliveryDay, grid: Grid, price: Floats, load: Floats | None, settings: PeriodSettings
) -> Floats:
    """The modified price of a day. With no `load` to place the periods by, the price does it."""
    peak, off_peak = periods(day.clock_hours(grid), price if load is None else load, settings)
    return modified_price(price, peak, off_peak, settings.price_change)
