"""The kinds of asset, as `[portfolios.NAME.assets.NAME]` describes them."""

import re
from datetime import time
from functools import cached_property
from typing import Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from ...assets.battery import physics
from ...market.settings import Settings
from ..core.sessions import SessionFile


class Metered(Settings):
    kind: Any
    series: str
    """The series of its power: for a plant, what it could give before any curtailment."""
    scale: float = Field(default=1.0, gt=0)
    """The factor from that series to the asset's MW."""
    forecast: str = "ensemble"
    """The model that forecasts it. One with no past errors is used as a point."""


class Plant(Metered):
    capacity_mw: float | None = Field(default=None, gt=0)
    """The most that it gives. Unset: that of its series, or else no limit."""
    curtail: bool = True
    """If false, it bids at any price and delivers all that the connection takes."""
    subsidy: float = 0.0
    """Earned per MWh delivered."""


class Wind(Plant):
    """A wind farm."""

    kind: Literal["wind"] = "wind"


class Solar(Plant):
    """A solar plant."""

    kind: Literal["solar"] = "solar"


class Load(Metered):
    """Consumption that cannot be moved."""

    kind: Literal["load"] = "load"


class Battery(Settings):
    """A battery, such as `Battery(power_mw=10, energy_mwh=20)`."""

    kind: Literal["battery"] = "battery"
    power_mw: float = Field(gt=0)
    """Its power either way, at the connection."""
    energy_mwh: float = Field(gt=0)
    """What it holds when full."""
    round_trip_efficiency: float = Field(default=0.9, gt=0, le=1)
    """The share of the energy charged that comes back. Both ways lose alike."""
    initial_level: float = Field(default=0.5, ge=0, le=1)
    """What it holds on the first day, as a share of energy_mwh."""
    min_level: float = Field(default=0.0, ge=0, le=1)
    """The least that it may hold."""
    max_level: float = Field(default=1.0, ge=0, le=1)
    """The most that it may hold."""
    cycles_per_day: float = Field(default=2.0, gt=0)
    """The most energy taken out of store in a day, over energy_mwh."""
    wear: float = Field(default=0.0, ge=0)
    """The cost of ageing, per MWh discharged."""
    stored: str | None = None
    """A series in MWh of what it held at the end of each interval. Live bids start from it."""

    @model_validator(mode="after")
    def _starts_within_its_limits(self) -> Self:
        if not self.min_level <= self.initial_level <= self.max_level:
            raise ValueError("initial_level must lie between min_level and max_level")
        if self.min_level == self.max_level:
            raise ValueError("max_level must be above min_level, or it can store nothing")
        return self

    @cached_property
    def cells(self) -> physics.Battery:
        levels = (self.max_level, self.min_level, self.initial_level)
        most, least, initial = (level * self.energy_mwh for level in levels)
        efficiency = self.round_trip_efficiency**0.5
        return physics.Battery(self.power_mw, most, least, initial, efficiency, self.wear)

    @property
    def budget_mwh(self) -> float:
        return self.cycles_per_day * self.energy_mwh


class Flexible(SessionFile):
    """Load that can wait: so much energy a day within a window, or a file of charging sessions."""

    kind: Literal["flexible"] = "flexible"
    power_mw: float | None = Field(default=None, gt=0)
    """The most that it draws. With sessions it may be unset."""
    energy_mwh: float | None = Field(default=None, gt=0)
    """What it needs in each window."""
    window: tuple[time, time] = (time(0), time(0))
    """When it can draw, by the local clock, such as ["22:00", "06:00"]. Equal times: all day."""
    unserved_price: float = Field(default=5000.0, ge=0)
    """The cost of each MWh that it does not get."""

    @field_validator("window", mode="before")
    @classmethod
    def _as_times(cls, given: Any) -> Any:
        """Also from `22:00-06:00`, or from hours."""
        parts = re.split(r"\s*[-,]\s*", given) if isinstance(given, str) else given
        if not isinstance(parts, list | tuple):
            return given
        times = []
        for part in parts:
            if isinstance(part, int | float) and 0 <= part <= 24:
                part = f"{int(part)}:{round(part % 1 * 60):02}"
            if isinstance(part, str) and (found := re.fullmatch(r"(\d\d?)(:\d\d)?", part)):
                part = f"{0 if found[1] == '24' else int(found[1]):02}{found[2] or ':00'}"
            times.append(part if isinstance(part, str | time) else str(part))
        return times

    @model_validator(mode="after")
    def _can_be_served(self) -> Self:
        if self.sessions:
            for key in {"energy_mwh", "window"} & self.model_fields_set:
                raise ValueError(f"the sessions say when it needs what; remove {key} or sessions")
        elif self.power_mw is None or self.energy_mwh is None:
            raise ValueError("a flexible load needs power_mw and energy_mwh, or sessions")
        elif self.energy_mwh > self.power_mw * self.window_hours * (1 + 1e-9):
            raise ValueError(
                f"{self.energy_mwh:g} MWh do not fit a window of {self.window_hours:g} hours at "
                f"{self.power_mw:g} MW; lower energy_mwh, raise power_mw or widen the window"
            )
        return self

    @property
    def window_hours(self) -> float:
        opens, closes = (each.hour + each.minute / 60 for each in self.window)
        return (closes - opens) % 24 or 24


Asset = Wind | Solar | Load | Battery | Flexible

KINDS: dict[str, type[Asset]] = {
    "wind": Wind,
    "solar": Solar,
    "load": Load,
    "battery": Battery,
    "flexible": Flexible,
}
