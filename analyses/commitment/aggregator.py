"""Deferrable load coupled to wind, with capped purchases (Papavasiliou and Oren 2013, III-C)."""

from dataclasses import dataclass, replace

import numpy as np

from ...assets.deferrable.load import FlexibleLoad
from ...assets.deferrable.outlook import Outlook
from ...assets.deferrable.rules import dp_rule
from ...assets.deferrable.states import LatticeDay
from ...market.arrays import Floats


@dataclass(frozen=True, eq=False)
class Aggregator:
    load: FlexibleLoad
    planned_margin_mw: Floats
    """What it counts on being allowed to buy in each hour."""

    def consume(
        self, outlook: Outlook, price: Floats, wind_mw: Floats, margin_mw: Floats
    ) -> Floats:
        """Follow the lattice programme through a day, seeing one hour of it at a time."""
        planned = replace(self.load, purchase_cap_mw=lambda _: self.planned_margin_mw[:, None])
        rule = dp_rule(planned, outlook, LatticeDay.fit(outlook))
        served = np.zeros(len(price))
        for hour, now in enumerate(zip(price.tolist(), wind_mw.tolist(), strict=True)):
            allowed = replace(self.load, purchase_cap_mw=float(margin_mw[hour]))
            owed = max(self.load.energy_mwh - float(served.sum()), 0)
            wanted = replace(rule, load=allowed)(hour, 1.0, *now, owed)
            served[hour] = min(wanted, float(allowed.limit_mw(*now)), owed)
        return served
