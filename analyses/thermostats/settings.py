"""The homes, the menu offered to them, and the controller."""

from dataclasses import fields
from functools import lru_cache
from typing import Literal, Self

from pydantic import Field, model_validator

from ...market.errors import InputError
from ..core import AnalysisSettings
from .contracts import Contract, Menu
from .physics import Thermostat
from .tracking import Tracker

_tracker = lru_cache(maxsize=4)(Tracker)
"""A tracker keeps its matrices, which are the same every day."""


class ThermostatsSettings(AnalysisSettings):
    capacity_mw: float | None = Field(default=None, gt=0)
    """The farm's size. Unset: 30 MW, or the meter as it is in a zone that inherits a market."""
    supply: Literal["wind_and_hourly", "wind_and_block", "wind"] = "wind_and_hourly"
    """What the load follows: the wind with hourly purchases that even out its forecast, with one
    flat block that evens out the day, or alone."""
    customers: int = Field(default=10_000, gt=0, le=10_000_000)
    """The homes that are offered the menu."""
    retail_rate: float = Field(default=100.0, ge=0)
    """The regular rate, in currency per MWh."""
    rebate_1: float = Field(default=15.0, ge=0)
    """Contract 1's rebate, in currency per MWh and degree by which the set-point is raised."""
    rebate_2: float = Field(default=20.0, ge=0)
    """Contract 2's rebate."""
    rebate: float | None = Field(default=None, ge=0)
    """One rebate for both contracts, in place of rebate_1 and rebate_2."""
    limit_1_c: float = Field(default=0.5, gt=0)
    """The degrees by which contract 1 lets the set-point move, either way."""
    limit_2_c: float = Field(default=1.5, gt=0)
    """The same for contract 2."""
    daily_bill: float = Field(default=4.8, gt=0)
    """The bill, in currency, that a customer weighs a day's saving against."""
    min_tolerance_c: float = Field(default=1.2, gt=0)
    """The least tolerant customer's alpha: the limit at which discomfort reaches 1/e."""
    max_tolerance_c: float = Field(default=6.7, gt=0)
    """The most tolerant customer's. The others are evenly spread between the two."""
    first_saving_1: float = Field(default=0.15, ge=0)
    """The daily saving, in currency, that contract 1 promises in the first iteration."""
    first_saving_2: float = Field(default=0.5, ge=0)
    """The same for contract 2."""
    iterations: int = Field(default=30, gt=0)
    """The most rounds of choice and control in the search for an equilibrium."""
    step_minutes: int = Field(default=10, ge=5, le=30)
    """How often set-points change. It divides an hour, and shrinks to divide the data's step."""
    horizon_minutes: int = Field(default=70, gt=0, le=360)
    """How far the controller looks ahead."""
    control_weight: float = Field(default=1e5, ge=0)
    """The kW squared of error that weigh as much as a degree squared at a rebate of 10 per MWh."""
    ambient_c: float = 32.0
    """The outdoor temperature, the same in every hour of every day."""
    set_point_c: float = 21.5
    """The customers' own set-point."""
    dead_band_c: float = Field(default=1.0, gt=0)
    """The width of the band around the set-point in which a thermostat does not switch."""
    capacitance_kwh_per_c: float = Field(default=10.0, gt=0)
    """A home's thermal capacitance."""
    resistance_c_per_kw: float = Field(default=2.0, gt=0)
    """A home's thermal resistance."""
    cooling_kw: float = Field(default=14.0, gt=0)
    """The heat that an air conditioner removes while it runs."""
    efficiency: float = Field(default=2.5, gt=0)
    """The heat removed per unit of electricity."""
    damping_per_hour: float = Field(default=0.002, ge=0)
    """How fast a rebound dies away. Homes that differ from each other damp it faster."""

    @model_validator(mode="after")
    def _is_possible(self) -> Self:
        if 60 % self.step_minutes:
            raise ValueError("step_minutes must divide an hour")
        if self.min_tolerance_c > self.max_tolerance_c:
            raise ValueError("min_tolerance_c must not exceed max_tolerance_c")
        limit = max(self.limit_1_c, self.limit_2_c)
        try:
            thermostat = self.thermostat()
            cycles = thermostat.cycles_at(limit) and thermostat.cycles_at(-limit)
        except InputError:
            cycles = False
        if not cycles:
            raise ValueError(
                "set_point_c, moved by either limit and half of dead_band_c, must stay below "
                "ambient_c and above the temperature that cooling_kw can hold"
            )
        return self

    def thermostat(self) -> Thermostat:
        return Thermostat(**{field.name: getattr(self, field.name) for field in fields(Thermostat)})

    def tracker(self, step_minutes: int) -> Tracker:
        rebates = (self.rebate_1, self.rebate_2) if self.rebate is None else (self.rebate,) * 2
        menu = Menu(
            tuple(map(Contract, rebates, (self.limit_1_c, self.limit_2_c))),
            self.retail_rate,
            self.customers,
            self.daily_bill,
            (self.min_tolerance_c, self.max_tolerance_c),
        )
        return _tracker(
            self.thermostat(), menu, step_minutes, self.horizon_minutes, self.control_weight
        )
