"""The `[coupling]` section of `nightwind.toml`."""

from typing import Literal, Self

from pydantic import Field, model_validator

from ...assets.deferrable.load import FlexibleLoad
from ...assets.deferrable.rules import ACTIONS, LEVELS
from ..core import AnalysisSettings

PAPER_FARM_MW = 30.0
# The baseline of Deng, Oren and Gross (2012, part III, 3.2.1), per MW of wind capacity.
_ENERGY, _RATE, _PURCHASE_CAP = 80_000 / 14_143, 15_000 / 14_143, 2_000 / 14_143


class CouplingSettings(AnalysisSettings):
    capacity_mw: float | None = Field(default=None, gt=0)
    """The farm's size. Unset: 30 MW, or the meter as it is in a zone that inherits a market."""
    energy_mwh: float | None = Field(default=None, gt=0)
    """Energy that the load asks for each day. Unset: 5.66 hours of the farm's capacity."""
    rate_mw: float | None = Field(default=None, gt=0)
    """The most that the load can draw. Unset: 1.06 times the farm's capacity."""
    purchase_cap_mw: float | None = Field(default=None, ge=0)
    """The most that may be bought. Unset: 14% of the farm's capacity; rate_mw lifts the cap."""
    penalty: float = Field(default=5000, ge=0)
    """Cost of each MWh still unserved at the deadline."""
    trusted_share: float = Field(default=0.8, ge=0, le=1)
    """The share of the remaining wind forecast that practice counts on."""
    start_hour: int = Field(default=0, ge=0, le=23)
    """Local hour from which the load can be served."""
    deadline_hour: int = Field(default=24, ge=1, le=24)
    """Local hour by which it must have been served."""
    centre: Literal["forecast", "climatology"] = "forecast"
    """What wind and price vary around: their day-ahead values, or past means."""
    wind_marginal: Literal["empirical", "weibull"] = "empirical"
    """The distribution of wind around its centre."""
    price_marginal: Literal["empirical", "lognormal"] = "empirical"
    """The distribution of the price around its centre."""
    stage_minutes: Literal[15, 30, 60] = 60
    """Length of a dynamic programme's stage. Policies still decide at every step of the data."""
    wind_states: int = Field(default=10, ge=1, le=20)
    """Wind bins of the Markov chain."""
    price_states: int = Field(default=10, ge=1, le=20)
    """Price bins of the Markov chain."""
    price_clip: float = Field(default=0.005, ge=0, lt=0.5)
    """Share of each tail of the price's distribution that the Markov chain clips."""
    actions: int = Field(default=ACTIONS, ge=3, le=50)
    """Rates of supply that a dynamic programme tries in each state."""
    energy_levels: int = Field(default=LEVELS, ge=10, le=2000)
    """Fewest levels into which a dynamic programme divides the energy owed."""
    sarsa_iterations: int = Field(default=50_000, ge=100, le=10_000_000)
    """Simulated stages from which sarsa learns each day."""
    capacity_price: float = Field(default=1440, ge=0)
    """What one MW of capacity credit earns in a day."""
    wind_credit: float = Field(default=0.3, ge=0, le=1)
    """Share of its capacity with which a farm is credited when it is not coupled."""
    peak_hours: float = Field(default=1, gt=0, le=24)
    """The day's dearest hours, in which purchases count against the capacity credit."""

    @model_validator(mode="after")
    def _can_be_served(self) -> Self:
        hours = self.deadline_hour - self.start_hour
        if hours <= 0:
            raise ValueError("deadline_hour must be later than start_hour")
        # With the farm's size unknown, only two stated or two derived sizes can be compared.
        if self.capacity_mw or (self.energy_mwh is None) == (self.rate_mw is None):
            load = self.load(self.capacity_mw or PAPER_FARM_MW)
            if load.energy_mwh > load.rate_mw * hours:
                raise ValueError(
                    f"{load.energy_mwh:g} MWh cannot be served at {load.rate_mw:g} MW in {hours} "
                    "hours; lower energy_mwh, raise rate_mw or allow more hours"
                )
        return self

    def load(self, capacity_mw: float) -> FlexibleLoad:
        """The load that is coupled to a farm of this size."""
        cap = self.purchase_cap_mw
        return FlexibleLoad(
            self.energy_mwh or _ENERGY * capacity_mw,
            self.rate_mw or _RATE * capacity_mw,
            _PURCHASE_CAP * capacity_mw if cap is None else cap,
            self.penalty,
        )
