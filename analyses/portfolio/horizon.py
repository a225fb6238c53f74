"""The steps that a plan covers: the delivery day, and the hours of the next that it looks into."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...market.arrays import Floats
from ...market.calendar import DAY, HOUR, DeliveryDay, Grid, local_seconds
from ...market.data import MarketData
from ...market.errors import MissingData
from ...market.timeseries import TimeSeries
from ...models.clock import by_clock, clock_columns
from ..core import Gate
from .settings import Portfolio

_WEEK, _MONTH = 7, 28


@dataclass(frozen=True)
class Horizon:
    day: DeliveryDay
    grid: Grid
    ahead: int
    """Steps of one hour after the day: 24 or none."""
    clock: str
    """The time zone of windows and reserve blocks."""
    auctioned: bool = True
    """Whether all the day's prices are known when it begins."""

    @classmethod
    def of(cls, portfolio: Portfolio, gate: Gate, grid: Grid) -> "Horizon":
        looks = portfolio.carry and (portfolio.batteries or portfolio.flexibles)
        return cls(gate.day, grid, 24 if looks else 0, gate.zone.civil_clock, gate.zone.day_ahead)

    @property
    def today(self) -> int:
        return self.grid.size

    @property
    def size(self) -> int:
        return self.grid.size + self.ahead

    @property
    def next_day(self) -> Grid:
        return Grid(self.grid.end, 60, self.ahead)

    @cached_property
    def dt(self) -> Floats:
        return np.append(np.full(self.today, self.grid.dt), np.ones(self.ahead))

    @cached_property
    def edges_h(self) -> Floats:
        return np.append(0, np.cumsum(self.dt))

    @cached_property
    def clock_hours(self) -> Floats:
        return np.append(self.day.clock_hours(self.grid), np.arange(self.ahead)).astype(float)

    @cached_property
    def local_hours(self) -> Floats:
        """As `clock_hours`, but on the clock on the wall."""
        return local_seconds(np.append(self.grid.ts, self.next_day.ts), self.clock) % DAY / HOUR

    def onto(self, finer: "Horizon", values: Floats) -> Floats:
        """Values by step, on a horizon whose day has shorter steps."""
        steps = np.append(self.grid.index(finer.grid), np.arange(self.today, self.size))
        return values[..., steps]

    def usual(self, data: MarketData, series: str, *, with_today: bool = False) -> Floats:
        """The mean by time of day over seven days, or four weeks if those have a gap."""
        last, minutes = self.day.shift(0 if with_today else -1), self.grid.minutes
        for days in (_WEEK, _MONTH):
            table = by_clock(data[series], last, days, minutes)
            if (counts := np.count_nonzero(~np.isnan(table), axis=0)).all():
                mean = np.nansum(table, axis=0) / counts
                hourly = mean.reshape(24, -1).mean(axis=1)[: self.ahead]
                return np.append(mean[clock_columns(self.day, self.grid, minutes)], hourly)
        raise MissingData(f"no whole day of {series} in the {_MONTH} days before the gate")

    def extended(self, today: Floats, data: MarketData, series: str) -> Floats:
        """`today`, then the series where it is held, and else as usual or as today."""
        if not self.ahead:
            return today
        ahead = data[series].on(self.next_day)
        if np.isnan(ahead).any():
            try:
                known_today = not np.isnan(data[series].on(self.grid)).any()
                usual = self.usual(data, series, with_today=known_today)[self.today :]
            except MissingData:
                usual = np.resize(TimeSeries.regular(self.grid, today).on(self.day.grid(60)), 24)
            ahead = np.where(np.isnan(ahead), usual, ahead)
        return np.append(today, ahead)
