"""How consumers answer a price (Farashbashi-Astaneh 2015, table I of chapter 5)."""

from dataclasses import dataclass

import numpy as np

from ...market.arrays import Floats

_PAPER_PRICE = 280.0
"""The price in DKK/MWh at which each of the paper's three groups draws 5 MW."""
ELASTICITIES = (0.1, 0.25)
STEPS = (
    (0.0, 1.2),
    (round(170 / _PAPER_PRICE, 3), 1.1),
    (1.0, 1.0),
    (round(330 / _PAPER_PRICE, 3), 0.9),
)


@dataclass(frozen=True)
class DemandCurves:
    """Groups of equal size. Prices and demands are multiples of those at a reference price."""

    elasticities: tuple[float, ...] = ELASTICITIES
    """One linear group each: the share of demand that goes when the price doubles."""
    steps: tuple[tuple[float, float], ...] = STEPS
    """One stepped group: each demand holds from its price up. The first also holds below."""

    def demand(self, relative_price: Floats) -> Floats:
        """The mean demand of the groups."""
        groups = [np.maximum(1 - slope * (relative_price - 1), 0) for slope in self.elasticities]
        if self.steps:
            prices, demands = np.array(self.steps).T
            groups.append(demands[prices[1:].searchsorted(relative_price, side="right")])
        return np.mean(groups, axis=0)

    def respond(self, load_mw: Floats, original: Floats, modified: Floats) -> Floats:
        """What a load that was drawn at the `original` relative price is at the `modified` one."""
        return load_mw * np.maximum(1 + self.demand(modified) - self.demand(original), 0)
