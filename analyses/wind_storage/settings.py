"""The farm, its battery and the penalty scheme."""

from typing import Self

from pydantic import Field, model_validator

from ...assets.battery.physics import Battery
from ..core import AnalysisSettings


class WindStorageSettings(AnalysisSettings):
    capacity_mw: float | None = Field(default=None, gt=0)
    """The farm's size. Unset: 10 MW, or the meter as it is in a zone that inherits a market."""
    battery_mwh: float = Field(default=2.0, ge=0)
    """The battery's nominal energy."""
    battery_mw: float | None = Field(default=None, ge=0)
    """Its power either way. Unset: half of battery_mwh, a two-hour battery."""
    min_level: float = Field(default=0.1, ge=0, le=1)
    """The least that it may hold, as a share of battery_mwh."""
    max_level: float = Field(default=0.9, ge=0, le=1)
    """The most that it may hold, as a share of battery_mwh."""
    initial_level: float = Field(default=0.5, ge=0, le=1)
    """What it holds when each day begins, as a share of battery_mwh."""
    round_trip_efficiency: float = Field(default=0.9, gt=0, le=1)
    """The share of the energy charged that comes back. Charging and discharging lose alike."""
    wear_cost: float = Field(default=0.0, ge=0)
    """The cost of ageing, in currency per MWh discharged."""
    penalty: float = Field(default=10.0, ge=0)
    """Currency per MWh of deviation in the system's direction, on top of the imbalance price."""
    reward: float = Field(default=0.0, ge=0)
    """Currency per MWh of deviation against the system's direction; 0 for a penalty alone."""
    trade_imbalance: bool = False
    """Let regulation deviate on purpose, as a bet on the imbalance price."""
    resolve_minutes: int = Field(default=15, gt=0)
    """How often the rest of the day is solved again; in every step if steps are longer."""

    @model_validator(mode="after")
    def _starts_within_its_limits(self) -> Self:
        if not self.min_level <= self.initial_level <= self.max_level:
            raise ValueError("initial_level must lie between min_level and max_level")
        return self

    def battery(self) -> Battery:
        return Battery(
            power_mw=self.battery_mwh / 2 if self.battery_mw is None else self.battery_mw,
            max_mwh=self.max_level * self.battery_mwh,
            min_mwh=self.min_level * self.battery_mwh,
            initial_mwh=self.initial_level * self.battery_mwh,
            efficiency=self.round_trip_efficiency**0.5,
            wear_cost=self.wear_cost,
        )
