"""Deferrable load as hourly demand curves (Papavasiliou and Oren 2013, section III-B)."""

from dataclasses import dataclass

import numpy as np

from ...assets.deferrable.load import Deferrable
from ...market.arrays import Floats
from .problem import Bids

_BLOCKS = 150


@dataclass(frozen=True)
class DemandCurve:
    """Flexible demand is `share * firm load + slope * (anchor_price - price)`, up to `rate_mw`."""

    share: float
    """Of flexible to firm demand: (1 - alpha) / alpha in the paper."""
    slope: float
    """MW per unit of price: (1 - alpha) b."""
    anchor_price: float
    rate_mw: float

    @classmethod
    def through(
        cls, load: Deferrable, firm_mw: Floats, retail_price: float, elasticity: float
    ) -> "DemandCurve":
        """Step (a), and a slope that gives mean demand this elasticity at the retail price."""
        slope = elasticity * load.energy_mwh / len(firm_mw) / retail_price
        return cls(load.energy_mwh / float(firm_mw.sum()), slope, retail_price, load.rate_mw)

    def bids(self, firm_mw: Floats) -> Bids:
        """Steps (c) and (d): the curve follows firm load, and is cut into blocks."""
        block, usual = self.rate_mw / _BLOCKS, self.share * firm_mw[:, None]
        floors = block * np.arange(_BLOCKS)
        value = self.anchor_price + (usual - floors - block / 2) / self.slope
        return Bids(value, block, float((value * np.clip(usual - floors, 0, block)).sum()))
