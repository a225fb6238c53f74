"""The history that `arima`, `holt_winters` and `modwt_hw` extrapolate, hour by hour."""

from dataclasses import dataclass

import numpy as np

from ...market.arrays import Floats, Ints
from ...market.errors import MissingData
from ..clock import by_clock, clock_columns, column_means
from .base import Origin

HOURS = 24
"""The period on the local clock, where `by_clock` has evened out the days of a clock change."""

_FEWEST_DAYS = 3
_DAYS_FOR_WEEKENDS = 14


@dataclass(frozen=True)
class HourlyHistory:
    """Hourly means on the local clock, less the usual difference that a weekend makes."""

    values: Floats
    """From the first hour observed to the last, with NaN in the gaps."""
    leads: range
    """How many hours after the last value each hour of the delivery day comes."""
    offsets: Floats
    """For each interval of the day: its weekend effect, and its usual place within its hour."""
    hours: Ints
    """For each interval of the day: its hour on the clock."""

    @classmethod
    def at(cls, origin: Origin, window_days: int) -> "HourlyHistory":
        day, grid = origin.day, origin.grid
        fine = by_clock(origin.known[origin.series], day.shift(-1), window_days, grid.minutes)
        fine = fine.reshape(window_days, HOURS, -1)
        table = fine.mean(axis=2) if grid.minutes < 60 else fine[..., 0]
        days_seen = np.count_nonzero(~np.isnan(table), axis=0).min()
        if days_seen < _FEWEST_DAYS:
            raise MissingData(f"fewer than {_FEWEST_DAYS} days of {origin.series}")

        effects = np.zeros((window_days + 1, HOURS))
        if origin.spec.kind in ("price_da", "load") and days_seen >= _DAYS_FOR_WEEKENDS:
            weekdays = (day.date.weekday() + np.arange(-window_days, 1)) % 7
            working = column_means(table[weekdays[:-1] < 5])
            for weekend in (5, 6):
                effects[weekdays == weekend] = column_means(
                    table[weekdays[:-1] == weekend] - working
                )
        shape = column_means((fine - table[..., None])[-7:]) + effects[-1][:, None]

        values = (table - effects[:-1]).ravel()
        seen = np.flatnonzero(~np.isnan(values))
        lead = int(len(values) - seen[-1])
        return cls(
            values[seen[0] : seen[-1] + 1],
            range(lead, lead + HOURS),
            shape.ravel()[clock_columns(day, grid, grid.minutes)],
            clock_columns(day, grid, 60),
        )

    @property
    def remark(self) -> str:
        gaps = np.count_nonzero(np.isnan(self.values))
        return f"{gaps} missing hours of history bridged" if gaps else ""

    def daily_cycle(self) -> Floats:
        """The mean at the same time of day, for each value and on to the delivery day's end."""
        padded = np.append(self.values, np.full(-len(self.values) % HOURS, np.nan))
        steps = np.arange(len(self.values) + self.leads[-1])
        return column_means(padded.reshape(-1, HOURS)).take(steps % HOURS)

    def filled(self) -> Floats:
        """The values, with each gap following the daily cycle from one of its ends to the other."""
        steps = np.arange(len(self.values))
        cycle, seen = self.daily_cycle()[steps], ~np.isnan(self.values)
        return cycle + np.interp(steps, steps[seen], (self.values - cycle)[seen])

    def on_grid(self, path: Floats) -> Floats:
        """The delivery day's intervals, from an hourly forecast that ends with that day."""
        return path[-HOURS:][self.hours] + self.offsets
