"""A wind or solar plant."""

from dataclasses import dataclass

import numpy as np

from ..market.arrays import Floats
from ..models.distribution import Distribution


@dataclass(frozen=True)
class Farm:
    """A plant whose available power is a series times `scale`."""

    capacity_mw: float
    scale: float
    ceiling_mw: float

    def available(self, wind_mw: Floats) -> Floats:
        return np.clip(wind_mw * self.scale, 0, self.ceiling_mw)

    def expected(self, wind: Distribution) -> Distribution:
        return wind.scaled(self.scale).clipped(0, self.capacity_mw)
