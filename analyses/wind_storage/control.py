"""The rolling optimisation of Farashbashi-Astaneh 2015, 4.4, handed one step at a time."""

from dataclasses import dataclass, field

import numpy as np

from ...assets.battery.dispatch import Payoffs
from ...assets.battery.physics import Battery
from ...market.arrays import Floats
from .outlook import Outlook, View
from .penalty import PenaltyScheme


def hedge_mw(view: View) -> Floats:
    """Approach 1's room to act: the deviation in conditions S-H and D-L, and none in the others."""
    leaning = view.condition.surplus - view.condition.deficit
    return np.where(view.deviation_mw * leaning > 0, view.deviation_mw, 0.0)


@dataclass
class Controller:
    """Between re-solves it still reacts to each step, with the last value of stored energy."""

    battery: Battery
    scheme: PenaltyScheme
    outlook: Outlook
    dt: float
    closing_price: float
    resolve_steps: int
    hedges_only: bool
    _step: int = field(default=0, init=False)
    _gained_mwh: float = field(default=0.0, init=False)
    _curves: list[Floats] = field(default_factory=list, init=False)

    def act(self, wind_mw: float, up: float, down: float) -> float:
        """The change of stored energy in the next step, given its wind and its prices as seen."""
        battery = self.battery
        steps = 1 if self._curves else len(self.outlook.bid_mw) - self._step
        view = self.outlook.view(self._step, wind_mw, up, down, steps)
        prices = self.scheme.applied(view.prices, view.condition)
        allowed = hedge_mw(view) if self.hedges_only else None
        payoffs = Payoffs.of(battery, view.deviation_mw, prices.up, prices.down, self.dt, allowed)
        if not self._curves:
            self._curves = payoffs.curves(battery, self.closing_price, self.resolve_steps)
        stored = battery.initial_mwh + self._gained_mwh
        change = payoffs.best_change_mwh(0, self._curves.pop(0), stored)
        self._gained_mwh += change
        self._step += 1
        return change
