"""A zone's series, and the part of them that had been published at some instant."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from math import gcd
from typing import TYPE_CHECKING

import numpy as np

from .arrays import Floats
from .calendar import Grid, local_date, local_text
from .errors import InputError, MissingData, unknown
from .series import SERIES, operator_forecast
from .timeseries import EMPTY, TimeSeries
from .zone import Zone

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class MarketData:
    """Series by name. Asking for one that is absent gives an empty series."""

    zone: Zone
    series: Mapping[str, TimeSeries]
    inherited: frozenset[str] = frozenset()
    """The series that come from the zone named by `zone.inherit`."""
    remarks: Mapping[str, Mapping[date, str]] = field(default_factory=dict)
    """By forecast key and day: a fallback that was taken, or why there is no forecast."""

    @classmethod
    def from_frame(cls, zone: Zone, frame: "pd.DataFrame", minutes: int = 60) -> "MarketData":
        """From columns named for series, indexed by zone-aware starts of `minutes`-long steps."""
        if getattr(frame.index, "tz", None) is None:
            raise InputError("The frame needs an index of timestamps with a time zone.")
        ts = frame.index.to_numpy(dtype="datetime64[s]").astype(np.int64)
        for name in frame.columns:
            if name not in SERIES:
                raise unknown("series", str(name), SERIES)
        return cls(zone, {name: TimeSeries.of(ts, minutes, frame[name]) for name in frame.columns})

    def __getitem__(self, name: str) -> TimeSeries:
        return self.series.get(name, EMPTY)

    def __contains__(self, name: str) -> bool:
        return len(self[name]) > 0

    def as_of(self, now: int) -> "MarketData":
        """Only what had been published at `now`."""
        zone = self.zone
        return replace(
            self,
            series={
                name: series.ended_by(zone.rule(name).cutoff(now, zone.timezone))
                for name, series in self.series.items()
            },
        )

    def within(self, spans: Mapping[str, tuple[int, int]]) -> "MarketData":
        """Only the named series, each between its two instants."""
        series = {name: self[name].overlapping(*spans[name]) for name in spans}
        return replace(
            self, series=series, remarks={name: self.remarks.get(name, {}) for name in spans}
        )

    def remark(self, key: str, day: date) -> str:
        return self.remarks.get(key, {}).get(day, "")

    def complete(self, name: str, grid: Grid) -> Floats:
        """The series on `grid`, or `MissingData` that says which intervals it lacks."""
        values = self[name].on(grid)
        missing = np.isnan(values)
        if missing.all():
            raise MissingData(f"no {name} data{self._hint(name)}")
        if missing.any():
            first = local_text(int(grid.ts[missing][0]), self.zone.timezone)
            raise MissingData(f"{name} lacks {missing.sum()} of {grid.size} steps, from {first}")
        return values

    def latest_step(self, *names: str) -> int:
        """The longest step, up to an hour, that divides the latest step of each named series."""
        return gcd(60, *(int(self[name].minutes[-1]) for name in names if name in self))

    def has_own_forecast(self, name: str) -> bool:
        """Whether the operator's forecast is of this very series, and not of a parent zone's."""
        return (name in self.inherited) == (operator_forecast(name) in self.inherited)

    def dates(self) -> tuple[date, date] | None:
        """The first and last delivery day with any observation."""
        observed = [self[name] for name in self.series if name in SERIES and name in self]
        if not observed:
            return None
        first = min(int(series.ts[0]) for series in observed)
        last = max(int(series.ts[-1]) for series in observed)
        return local_date(first, self.zone.timezone), local_date(last, self.zone.timezone)

    def _hint(self, name: str) -> str:
        if name in ("price_up", "price_down"):
            return ", which two-price settlement needs"
        if name == "wind":
            return " (it is wind_onshore plus wind_offshore, unless offshore_wind = false)"
        return ""
