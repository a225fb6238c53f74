"""The rolling optimisation of Farashbashi-Astaneh 2015, 4.4, handed one step at a time."""

from dataclasses import dataclass, field

import numpy as np

from ...assets.battery.dispatch import Payoffs
from ...assets.battery.physics import Battery
from ...market.arrays import Floats
from .outlook import Outlook, View
from .penalty import PenaltyScheme

_RUINOUS = 1e5
"""Per MWh: more than any market's price cap."""


def hedge_mw(view: View) -> Floats:
    """Approach 1's room to act: the deviation in conditions S-H and D-L, and none in the others."""
    leaning = view.condition.surplus - view.condition.deficit
    return np.where(view.deviation_mw * leaning > 0, view.deviation_mw, 0.0)


def confined(payoffs: Payoffs, one_mwh: Floats, other_mwh: Floats) -> Payoffs:
    """The same payoffs, but ruinous for a change outside the two given for each step.

    A hard limit could leave a full or empty battery with no move at all.
    """
    knots = payoffs.knots_mwh
    ends = np.array([np.minimum(one_mwh, other_mwh), np.maximum(one_mwh, other_mwh)]).T
    ends = np.minimum(np.maximum(ends, knots[:, :1]), knots[:, -1:])
    finer = np.sort(np.concatenate([knots, ends], axis=1))
    middle = (finer[:, 1:] + finer[:, :-1]) / 2
    slopes = payoffs.slopes[:, :1]
    for piece in range(1, payoffs.slopes.shape[1]):
        slopes = np.where(middle > knots[:, piece, None], payoffs.slopes[:, piece, None], slopes)
    outside = (middle < ends[:, :1]).astype(float) - (middle > ends[:, 1:])
    return Payoffs(finer, slopes + _RUINOUS * outside)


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
    sold_intake_mw: Floats | None = None
    """The battery's own day-ahead position; charging is positive."""
    balanced: bool = False
    """Whether it may leave that position only to offset the wind's error."""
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
        sold = np.zeros(steps)
        if self.sold_intake_mw is not None:
            sold = self.sold_intake_mw[self._step : self._step + steps]
        deviation = view.deviation_mw + sold
        payoffs = Payoffs.of(battery, deviation, prices.up, prices.down, self.dt, allowed)
        if self.balanced:
            ends = (battery.stored_change_mwh(mw, self.dt) for mw in (sold, deviation))
            payoffs = confined(payoffs, *ends)
        if not self._curves:
            self._curves = payoffs.curves(battery, self.closing_price, self.resolve_steps)
        stored = battery.initial_mwh + self._gained_mwh
        change = payoffs.best_change_mwh(0, self._curves.pop(0), stored)
        self._gained_mwh += change
        self._step += 1
        return change
