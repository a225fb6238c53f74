"""The `[scheduling]` section."""

from typing import Self

from pydantic import Field, model_validator

from ..core.sessions import Minutes, SessionSettings
from .problem import Device
from .receding import LAXITY_WEIGHT


class SchedulingSettings(SessionSettings):
    control_minutes: Minutes = 5
    """Minutes between decisions. Coarser data lengthen it to their own step."""
    session_scale: float = Field(default=1.0, gt=0)
    """How many vehicles each session of the file stands for."""
    deferrable_share: float = Field(default=0.2, ge=0, le=1)
    """The share of the cluster's energy that the seeded fleet takes."""
    laxity_hours: float = Field(default=4.0, ge=0, le=16)
    """How long each task of the seeded fleet could wait on arrival and still finish."""
    fleet_tasks: int = Field(default=60, ge=1, le=100_000)
    """Tasks a day in the seeded fleet. Each stands for a group of like vehicles."""
    peak_load_mw: float | None = Field(default=None, gt=0)
    """The cluster's peak load. Unset: 2 MW, or the meter as it is in a zone that inherits."""
    wind_mw: float | None = Field(default=None, ge=0)
    """The cluster's wind capacity. Unset: 3/16 of its peak load, or its own meter."""
    solar_mw: float | None = Field(default=None, ge=0)
    """The cluster's solar capacity. Unset: 3/16 of its peak load, or its own meter."""
    storage_mwh: float = Field(default=0.0, ge=0)
    """The cluster's storage, which is lossless."""
    storage_mw: float | None = Field(default=None, gt=0)
    """The storage's limit on charging and discharging. Unset, it fills in two hours."""
    storage_start: float = Field(default=0.5, ge=0, le=1)
    """The share of the storage that is full when each day begins."""
    reserve_energy_price: float | None = Field(default=None, ge=0)
    """Price per MWh of reserve, up or down. Unset: the imbalance spread's mean size, or else 30."""
    reserve_capacity_price: float | None = Field(default=None, ge=0)
    """Price per MW and hour of the day's largest reserve. Unset: the mFRR price, or else 10."""
    block_minutes: Minutes = 60
    """Minutes over which one purchase of bulk power is held."""
    horizon_minutes: Minutes = 60
    """The length of the blocks in which rhc plans beyond the current step."""
    laxity_weight: float = Field(default=LAXITY_WEIGHT, ge=0, le=1000)
    """How strongly rhc prefers early service; at 1 a day's delay costs about as much as reserve."""

    def needs(self) -> tuple[str, ...]:
        return tuple(name for name in ("wind", "solar") if getattr(self, f"{name}_mw"))

    def _fleet_settings(self) -> tuple[str, ...]:
        return ("deferrable_share", "laxity_hours", "fleet_tasks")

    def devices(self) -> tuple[Device, ...]:
        size, rate = self.storage_mwh, self.storage_mw or self.storage_mwh / 2
        return (Device(size, rate, rate, self.storage_start * size),) if size else ()

    @model_validator(mode="after")
    def _has_something_to_minimise(self) -> Self:
        if self.reserve_energy_price == self.reserve_capacity_price == 0:
            raise ValueError("reserve_energy_price or reserve_capacity_price must be above 0")
        return self
