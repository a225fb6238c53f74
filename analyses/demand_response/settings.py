"""The `[demand_response]` section."""

from datetime import date
from typing import Self

import numpy as np
from pydantic import Field, model_validator

from ...market.arrays import Bools, Floats
from ..core.network import NetworkSettings
from .sampling import weeks_represented


class DemandResponseSettings(NetworkSettings):
    penetration: float = Field(default=0.05, ge=0, le=1)
    """Load that offers to curtail, as a share of the yearly peak."""
    recovery_factor: float = Field(default=0.7, ge=0)
    """The share of curtailed energy that comes back at night under the policy recovery."""
    offer_price: float = Field(default=20.0, ge=0)
    """The lowest price per MWh at which load curtails."""
    price_cap: float = Field(default=1000.0, gt=0)
    """The highest price per MWh, which is also the price where load is lost."""
    curtail_from_hour: int = Field(default=8, ge=0, le=23)
    """The local hour at which curtailment may begin."""
    curtail_until_hour: int = Field(default=18, ge=0, le=24)
    """The local hour at which curtailment ends."""
    recover_from_hour: int = Field(default=22, ge=0, le=23)
    """The local hour at which recovery begins."""
    recover_until_hour: int = Field(default=6, ge=0, le=24)
    """The local hour at which recovery ends."""
    weekends: bool = False
    """Whether load also offers to curtail on Saturdays and Sundays."""
    samples: int = Field(default=200, ge=2, le=20_000)
    """Latin hypercube samples of each hour."""
    outage_rate: float = Field(default=0.05, ge=0, le=1)
    """The forced outage rate of units for which the network gives none."""
    representative_weeks: int | None = Field(default=None, ge=1, le=52)
    """Run this many whole weeks a year, each weighted for those around it. It overrules every."""

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        curtailing, recovering = self.windows(np.arange(24.0))
        if not curtailing.any() or not recovering.any() or (curtailing & recovering).any():
            raise ValueError("curtailment and recovery each need hours, and may not share any")
        if self.offer_price >= self.price_cap:
            raise ValueError("offer_price must be below price_cap")
        return self

    def windows(self, clock_hours: Floats) -> tuple[Bools, Bools]:
        """Which hours lie in the curtailment window, and which in the recovery window."""

        def within(start: int, end: int) -> Bools:
            return (clock_hours - start) % 24 < (end - start) % 24

        return (
            within(self.curtail_from_hour, self.curtail_until_hour),
            within(self.recover_from_hour, self.recover_until_hour),
        )

    def is_due(self, day: date) -> bool:
        if self.representative_weeks is None:
            return super().is_due(day)
        return self.enabled and weeks_represented(day, self.representative_weeks) > 0
