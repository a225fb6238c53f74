"""A day's peak and off-peak periods, and the tariff that widens the gap between them."""

from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, model_validator

from ...market.arrays import Bools, Floats
from ...market.calendar import DeliveryDay, Grid
from ...market.data import MarketData
from ...market.errors import CheckFailed, InputError
from . import AnalysisSettings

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


def modified_price(price: ArrayLike, peak: ArrayLike, off_peak: ArrayLike, share: float) -> Floats:
    """The widest gap between `peak` and `off_peak` at one mean (Farashbashi-Astaneh 2015, 5.4).

    No price moves by more than `share` of its size. Many tariffs are optimal; this one moves the
    steps of each period by a common share, and the shoulder steps no more than it must.
    """
    original = np.asarray(price, dtype=float)
    high, low = np.asarray(peak, dtype=bool), np.asarray(off_peak, dtype=bool)
    if (high & low).any() or share < 0:
        raise InputError("No step can be both peak and off-peak, nor the share below 0.")
    room = share * np.abs(original)
    periods = (high, low, ~high & ~low)
    can_rise, can_fall, can_absorb = (room[steps].sum() for steps in periods)
    rise, fall = min(can_rise, can_fall + can_absorb), min(can_fall, can_rise + can_absorb)
    modified = original.copy()
    for steps, change in zip(periods, (rise, -fall, fall - rise), strict=True):
        if total := room[steps].sum():
            modified[steps] += change * room[steps] / total

    moved, slack = modified - original, 1e-9 * (1 + np.abs(original).sum())
    broken = [np.abs(moved) - room, -moved[high], moved[low], [abs(moved.sum())]]
    if not np.concatenate(broken).max() <= slack:
        raise CheckFailed("the modified tariff breaks its bounds or moves the mean price")
    return modified
