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
from .fallback import NO_FALLBACK, Fallback
from .series import SERIES, operator_forecast
from .timeseries import EMPTY, TimeSeries
from .vintages import Vintages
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
    """By forecast key and day, for people to read: what was filled in, or why there is none."""
    fallbacks: Mapping[str, Mapping[date, Fallback]] = field(default_factory=dict)
    """By forecast key and day."""
    vintages: Mapping[str, Vintages] = field(default_factory=dict)
    """Every issue of the series that have issue times. `series` holds what each gate saw."""
    stand_in: str | None = None
    """The series that is held under the name `price_da` too, in a zone without auction prices."""

    @classmethod
    def from_frame(cls, zone: Zone, frame: "pd.DataFrame", minutes: int = 60) -> "MarketData":
        """From columns named for series, indexed by zone-aware starts of `minutes`-long steps."""
        if getattr(frame.index, "tz", None) is None:
            raise InputError("The frame needs an index of timestamps with a time zone.")
        ts = frame.index.to_numpy(dtype="datetime64[s]").astype(np.int64)
        for name in frame.columns:
            if name not in zone.catalog:
                raise unknown("series", str(name), zone.catalog)
        return cls(zone, {name: TimeSeries.of(ts, minutes, frame[name]) for name in frame.columns})

    def __getitem__(self, name: str) -> TimeSeries:
        return self.series.get(name, EMPTY)

    def __contains__(self, name: str) -> bool:
        return len(self.series.get(name, EMPTY).ts) > 0

    def with_vintages(self, vintages: Mapping[str, Vintages]) -> "MarketData":
        zone = self.zone
        seen = {n: each.gated(zone.catalog[n], zone).newest() for n, each in vintages.items()}
        return replace(self, series={**self.series, **seen}, vintages={**self.vintages, **vintages})

    def with_stand_in(self) -> "MarketData":
        """If there is no `price_da`, with the price at which the zone trades in its place."""
        zone, name = self.zone, self.zone.stand_in
        if not name or "price_da" in self or name not in self:
            return self
        series = {**self.series, "price_da": self[name]}
        return replace(self, zone=zone.without_auction(name), series=series, stand_in=name)

    def without_stand_in(self) -> "MarketData":
        if self.stand_in is None:
            return self
        own = {n: each for n, each in self.series.items() if n.partition("@")[0] != "price_da"}
        return replace(self, series=own)

    def as_of(self, now: int) -> "MarketData":
        """Only what had been published at `now`; of several issues, the newest."""
        zone = self.zone
        series = {
            name: series.ended_by(zone.rule(name).cutoff(now, zone.timezone))
            for name, series in self.series.items()
        }
        known = {n: each.known_at(now, zone.catalog[n], zone) for n, each in self.vintages.items()}
        series |= {name: each.newest() for name, each in known.items()}
        return replace(self, series=series, vintages=known)

    def gated(self) -> "MarketData":
        """Without the issues that their day's gate did not see, so that a model learns from
        forecasts as old as those that it will be given."""
        zone = self.zone
        seen = {name: each.gated(zone.catalog[name], zone) for name, each in self.vintages.items()}
        return replace(self, vintages=seen) if seen else self

    def within(self, spans: Mapping[str, tuple[int, int]]) -> "MarketData":
        """Only the named series, each between its two instants."""
        return replace(
            self,
            series={name: self[name].overlapping(*spans[name]) for name in spans},
            remarks={name: each for name, each in self.remarks.items() if name in spans},
            fallbacks={name: each for name, each in self.fallbacks.items() if name in spans},
            vintages={n: v.overlapping(*spans[n]) for n, v in self.vintages.items() if n in spans},
        )

    def fallback(self, key: str, day: date) -> Fallback:
        return self.fallbacks.get(key, {}).get(day, NO_FALLBACK)

    def remark(self, key: str, day: date) -> str:
        return self.remarks.get(key, {}).get(day, "")

    def complete(self, name: str, grid: Grid) -> Floats:
        """The series on `grid`, or `MissingData` that says which intervals it lacks."""
        values = self[name].on(grid)
        missing = np.isnan(values)
        if (count := np.count_nonzero(missing)) == grid.size:
            raise MissingData(f"no {name} data{self._hint(name)}")
        if count:
            first = local_text(int(grid.ts[missing][0]), self.zone.timezone)
            lack = f"{name} lacks {count} of {grid.size} steps, from {first}"
            raise MissingData(lack + (self._hint(name) if name == "price_rt" else ""))
        return values

    def latest_step(self, *names: str) -> int:
        """The longest step, up to an hour, that divides the latest step of each named series."""
        return gcd(60, *(int(self[name].minutes[-1]) for name in names if name in self))

    def has_own_forecast(self, name: str) -> bool:
        """Whether its reference forecast is of this very series, and not of a whole zone's."""
        if name not in SERIES:
            return self.zone.catalog.reference(name) not in SERIES
        return (name in self.inherited) == (operator_forecast(name) in self.inherited)

    def dates(self) -> tuple[date, date] | None:
        """The first and last delivery day with any observation."""
        observed = [self[name] for name in self.series if "@" not in name and name in self]
        if not observed:
            return None
        first = min(int(series.ts[0]) for series in observed)
        last = max(int(series.ts[-1]) for series in observed)
        return local_date(first, self.zone.timezone), local_date(last, self.zone.timezone)

    def _hint(self, name: str) -> str:
        if name in ("price_up", "price_down"):
            return ", which two-price settlement needs"
        market = self.zone.market
        if name == "price_rt" and market and market.imbalance.rule == "long_short":
            return ' (this market has long and short prices: set settlement = "long_short")'
        if name == "price_da" and not (self.zone.day_ahead or (market and market.auction)):
            return f", since {self.zone.name} has no day-ahead market"
        if name == "wind" and name not in self:
            return " (it is wind_onshore plus wind_offshore, unless offshore_wind = false)"
        return ""
