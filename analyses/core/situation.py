"""What an analysis may see: at the gate, and once the day has been delivered."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from hashlib import blake2b
from math import gcd
from typing import Any

import numpy as np

from ...assets.plant import Farm
from ...market.arrays import Floats
from ...market.calendar import DAY, DeliveryDay, Grid
from ...market.data import MarketData
from ...market.errors import MissingData
from ...market.plausible import highest_plausible
from ...market.rules import Role, SettlementRule
from ...market.series import model_forecast
from ...market.settlement import Prices, imbalance_series
from ...market.zone import Zone
from ...models.distribution import Distribution
from ...models.spreads import Spread
from ...models.uncertainty import forecast_distribution, point_forecast
from .state import State

PRICE_SERIES = ("price_da", "price_rt", "price_up", "price_down")


@dataclass(frozen=True)
class Gate:
    """The day-ahead decision point. `known` holds nothing published after it."""

    analysis: str
    day: DeliveryDay
    known: MarketData
    resources: Mapping[str, Any]
    state: State = field(default_factory=dict)
    """What the day before is expected to leave; empty on the first day."""
    role: Role = "production"
    """The side whose imbalance rule applies."""

    @property
    def zone(self) -> Zone:
        return self.known.zone

    @property
    def settlement(self) -> SettlementRule:
        return self.zone.settlement_on(self.day.date, self.role)

    @property
    def imbalance_series(self) -> tuple[str, str]:
        """The series that will price a shortfall and a surplus on this day."""
        return imbalance_series(self.settlement)

    def grid(self, *names: str) -> Grid:
        """The day in the finest step in which these series were last published."""
        return self.day.grid(self.known.latest_step(*names))

    def point(self, series: str, grid: Grid, model: str = "ensemble") -> Floats:
        """A point forecast."""
        return point_forecast(self.known, series, self.day, grid, model)

    def forecast(self, series: str, grid: Grid, model: str = "ensemble") -> Distribution:
        """A forecast with its uncertainty."""
        return forecast_distribution(self.known, series, self.day, grid, model)

    def has(self, series: str) -> bool:
        """Whether the zone has lately had this series, or has a forecast of it for the day."""
        zone, since = self.zone, self.day.start - 28 * DAY
        published = zone.rule(series).cutoff(zone.gate(self.day.date), zone.timezone)
        return any(
            len(self.known[name].overlapping(min(since, published - 21 * DAY), self.day.end))
            for name in (series, model_forecast(series))
        )

    def spread(self, series: str, minutes: int) -> Spread:
        """How an imbalance or real-time price has differed from the day-ahead price."""
        if (series, minutes) not in self._spreads:
            self._spreads[series, minutes] = Spread.fit(self.known, series, self.day, minutes)
        return self._spreads[series, minutes]

    @cached_property
    def _spreads(self) -> dict[tuple[str, int], Spread]:
        return {}

    def peak(self, series: str) -> float:
        """The zone's size in a series: its stated capacity, or its highest plausible value."""
        if series == "wind" and self.zone.wind_capacity_mw is not None:
            return self.zone.wind_capacity_mw
        if (spec := self.zone.catalog.get(series)) and spec.capacity_mw:
            return spec.capacity_mw
        if series not in self.known:
            raise MissingData(f"no {series} data before the gate")
        return highest_plausible(self.known[series].values)

    def scale(self, series: str, size_mw: float) -> float:
        """The factor that turns the zone's series into an asset of `size_mw`."""
        peak = self.peak(series)
        return size_mw / peak if peak > 0 else 0.0

    def size(self, series: str, stated_mw: float | None, default_mw: float) -> float:
        """An asset's size: as stated, else that of the user's own meter, else the default."""
        if stated_mw is not None:
            return stated_mw
        return self.peak(series) if self.is_own_meter(series) else default_mw

    def is_own_meter(self, series: str) -> bool:
        """Whether the series is the user's own, in a zone that inherits the rest from a market."""
        return self.zone.inherit is not None and series not in self.known.inherited

    def farm(self, stated_mw: float | None, default_mw: float) -> Farm:
        """The user's wind farm. Their own meter is never rescaled or cut by a guessed capacity."""
        capacity = self.size("wind", stated_mw, default_mw)
        if self.is_own_meter("wind") and self.zone.wind_capacity_mw is None:
            return Farm(capacity, 1.0, np.inf)
        return self.scaled_farm(capacity)

    def scaled_farm(self, capacity_mw: float) -> Farm:
        """A farm of this size that follows the zone's wind."""
        return Farm(capacity_mw, self.scale("wind", capacity_mw), capacity_mw)

    def rng(self, purpose: str = "") -> np.random.Generator:
        """Random numbers that depend on the zone, day, analysis and purpose alone."""
        key = f"{self.zone.name}/{self.day.date}/{self.analysis}/{purpose}"
        return np.random.default_rng(int.from_bytes(blake2b(key.encode(), digest_size=16).digest()))


@dataclass(frozen=True)
class Delivery:
    """What really happened. A real-time policy must be handed it one step at a time."""

    gate: Gate
    data: MarketData
    state: State = field(default_factory=dict)
    """What the day before really left; empty on the first day."""

    @property
    def day(self) -> DeliveryDay:
        return self.gate.day

    @property
    def zone(self) -> Zone:
        return self.data.zone

    def grid(self, *names: str, within: Grid | None = None) -> Grid:
        """The day in the finest step of these series, and of a plan's grid if one is given."""
        parts = [self.data[name].overlapping(self.day.start, self.day.end) for name in names]
        steps = [int(np.gcd.reduce(part.minutes)) for part in parts if len(part)]
        return self.day.grid(gcd(within.minutes if within else 60, *steps))

    def actual(self, series: str, grid: Grid) -> Floats:
        """The series on `grid`; `MissingData` if any of it is lacking."""
        return self.data.complete(series, grid)

    def prices(self, grid: Grid) -> Prices:
        """The prices at which the day settles."""
        names = ("price_da", *self.gate.imbalance_series)
        return Prices(*(self.actual(name, grid) for name in names))

    def seen_price(self, series: str, grid: Grid) -> Floats:
        """An imbalance or real-time price as a policy sees it when each step begins.

        Where the zone publishes it afterwards, this is the cleared day-ahead price plus an estimate
        from the spreads published so far.
        """
        if self.zone.sees_real_time_price:
            return self.actual(series, grid)
        spread = self.gate.spread(series, grid.minutes)
        lead = spread.lag
        longer = Grid(grid.start - 60 * grid.minutes * lead, grid.minutes, grid.size + lead)
        spreads = self.data[series].on(longer) - self.data["price_da"].on(longer)
        estimates = spread.estimates(spreads, self.day.clock_hours(longer))
        return self.actual("price_da", grid) + estimates[lead:]

    def seen_prices(self, grid: Grid) -> Prices:
        """`prices` as a policy sees them when each step begins."""
        up, down = self.gate.imbalance_series
        shortfall = self.seen_price(up, grid)
        surplus = shortfall if down == up else self.seen_price(down, grid)
        return Prices(self.actual("price_da", grid), shortfall, surplus)
