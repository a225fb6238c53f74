"""The `[ev_charging]` section. Its defaults follow Farashbashi-Astaneh (2015, chapter 5)."""

from typing import Self

import numpy as np
from pydantic import Field, NonNegativeFloat, model_validator

from ...market.errors import InputError
from ..core.sessions import SessionSettings
from ..core.tariff import PeriodSettings
from .feeder import Feeder

_BASE_PEAK_MW = 0.133
_LIMIT_MW = 0.2
_LINES = tuple((node, 0.005, 0.003) for node in range(13))
"""The paper has 13 nodes but gives no impedances. Each of these is 40 m of 240 mm2 aluminium."""


class EvChargingSettings(PeriodSettings, SessionSettings):
    vehicles: int = Field(default=27, ge=0, le=10_000)
    """Vehicles in the seeded fleet, which come home in the evening and leave in the morning."""
    battery_kwh: float = Field(default=25.0, gt=0)
    """The most that a vehicle of the seeded fleet can need."""
    daily_kwh: float = Field(default=10.0, gt=0)
    """What a vehicle of the seeded fleet needs on average, before that cap."""
    base_peak_mw: float | None = Field(default=None, ge=0)
    """The peak of the feeder's other load. Unset: 0.133 MW, or none beside a sessions file."""
    base_margin: float = Field(default=0.2, ge=0)
    """The share by which plans allow for the other load to exceed its usual level."""
    feeder_limit_mw: float | None = Field(default=None, gt=0)
    """The most that the feeder may carry. Unset: 0.2 MW, or no limit beside a sessions file."""
    feeder_lines: tuple[tuple[int, NonNegativeFloat, NonNegativeFloat], ...] | None = None
    """[from node, R, X] in ohms of the line to each node. Unset: 13 in a row, or none likewise."""
    feeder_volts: float = Field(default=400.0, gt=0)
    """The voltage between phases at the transformer."""
    power_factor: float = Field(default=0.95, gt=0, le=1)
    """The lagging power factor of the other load."""
    min_voltage_pu: float = Field(default=0.94, ge=0, lt=1)
    """The voltage below which charging is shed."""
    timer_start: float = Field(default=0.0, ge=0, lt=24)
    """The local hour at which the first vehicle's timer starts under practice."""
    timer_hours: float = Field(default=4.0, ge=0, le=12)
    """The hours over which the vehicles' timers are staggered."""
    unserved_price: float = Field(default=1000.0, ge=0)
    """Penalty per MWh that a charger could have delivered, but the feeder did not let it."""

    def needs(self) -> tuple[str, ...]:
        return ("load",) if network(self, seeded=self.sessions is None)[0] else ()

    def _fleet_settings(self) -> tuple[str, ...]:
        return ("vehicles", "battery_kwh", "daily_kwh")

    @model_validator(mode="after")
    def _is_radial(self) -> Self:
        try:
            network(self, seeded=False)
        except InputError as error:
            raise ValueError(f"in feeder_lines, {error}") from None
        return self


def network(settings: EvChargingSettings, *, seeded: bool) -> tuple[float, float, Feeder | None]:
    """The base peak, limit and feeder. The paper's stand in only for the seeded fleet."""
    usual = (_BASE_PEAK_MW, _LIMIT_MW, _LINES) if seeded else (0.0, np.inf, ())
    base = usual[0] if settings.base_peak_mw is None else settings.base_peak_mw
    lines = usual[2] if settings.feeder_lines is None else settings.feeder_lines
    electrical = (settings.feeder_volts, settings.power_factor, settings.min_voltage_pu)
    feeder = Feeder.radial(lines, *electrical) if lines else None
    return base, settings.feeder_limit_mw or usual[1], feeder
