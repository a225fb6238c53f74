"""Real-time rules that weigh the present step against the cost of what is left for later."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ...market.arrays import Floats
from ...models.marginals import values_at
from .backward import action_energies, backward_values, energy_levels
from .load import FlexibleLoad, Rule
from .outlook import PRICE, WIND, Outlook
from .states import ChainDay, LatticeDay

ACTIONS, LEVELS = 6, 160

CostAhead = Callable[[int, Floats], tuple[Floats, Floats]]
"""From a stage and the factors' scores to the knots of a piecewise linear function: the energy
owed after the stage, and what it will cost."""


@dataclass(frozen=True)
class Lookahead:
    """A `Rule` that minimises the cost of the rest of the stage plus the cost ahead.

    It decides afresh at every step, taking the present price and wind to last out the stage.
    """

    load: FlexibleLoad
    outlook: Outlook
    cost_ahead: CostAhead

    def __call__(
        self, hour: float, dt: float, price: float, wind_mw: float, owed_mwh: float
    ) -> float:
        stage = self.outlook.stage(hour)
        hours = max((stage + 1) * self.outlook.dt - hour, dt)
        energy, _ = self._best(stage, hours, price, wind_mw, owed_mwh)
        # What the stage should serve is served early, in case the wind drops before it ends.
        if energy <= wind_mw * hours:
            return min(wind_mw, energy / dt)
        return wind_mw + (energy - wind_mw * hours) / dt

    def expected_cost(self, price: float, wind_mw: float) -> float:
        """Of the whole day, given its first stage's price and wind."""
        return self._best(0, self.outlook.dt, price, wind_mw, self.load.energy_mwh)[1]

    def _best(
        self, stage: int, hours: float, price: float, wind_mw: float, owed_mwh: float
    ) -> tuple[float, float]:
        from .kernels import best_energy

        knots, costs = self.cost_ahead(stage, self.outlook.scores(stage, price, wind_mw))
        most = min(float(self.load.limit_mw(price, wind_mw)) * hours, owed_mwh)
        free = min(wind_mw * hours, most)
        return best_energy(knots, costs, *map(float, (price, free, most, owed_mwh)))


def lattice_dp(
    load: FlexibleLoad, price: ArrayLike, wind_mw: ArrayLike, dt: float = 1.0
) -> Lookahead:
    """The lattice policy for a day like these equally likely ones (rows). Give it to `serve`."""
    outlook = Outlook.from_paths(price, wind_mw, dt)
    return dp_rule(load, outlook, LatticeDay.fit(outlook))


def dp_rule(
    load: FlexibleLoad,
    outlook: Outlook,
    day: LatticeDay | ChainDay,
    actions: int = ACTIONS,
    levels: int = LEVELS,
) -> Lookahead:
    """Backward dynamic programming on the states of a lattice or of a Markov chain."""
    dt, grid = outlook.dt, energy_levels(load, outlook.dt, levels)
    energies = action_energies(load, day.price, day.wind_mw, dt, actions)
    wind, most = day.wind_mw * dt, load.rate_mw * dt
    values = backward_values(day.price, wind, energies, day.transitions, grid, load.penalty, most)
    return Lookahead(load, outlook, lambda stage, scores: values.ahead(stage, day.state(scores)))


def on_price_alone(windless: Lookahead) -> Rule:
    """A load that is told of no wind. It switches fully on when it would buy all that it may."""
    load = windless.load

    def rule(hour: float, dt: float, price: float, wind_mw: float, owed_mwh: float) -> float:
        wanted = windless(hour, dt, price, 0.0, owed_mwh)
        return load.rate_mw if wanted >= load.limit_mw(price, 0.0) - 1e-9 else wanted

    return rule


def mpc_rule(load: FlexibleLoad, outlook: Outlook) -> Lookahead:
    """Plan as if no further shock came (Deng, Oren and Gross 2012, part III, 3.2.2)."""
    decay = outlook.process.expected(np.ones(2), outlook.dt * np.arange(1, len(outlook))[:, None])

    def cost_ahead(stage: int, scores: Floats) -> tuple[Floats, Floats]:
        path = scores * decay[: len(outlook) - stage - 1]
        wind = values_at(outlook.wind.table[stage + 1 :], path[:, WIND])
        price = values_at(outlook.price.table[stage + 1 :], path[:, PRICE])
        return _merit_order(load, price, wind, outlook.dt)

    return Lookahead(load, outlook, cost_ahead)


def _merit_order(
    load: FlexibleLoad, price: Floats, wind_mw: Floats, dt: float
) -> tuple[Floats, Floats]:
    """The least cost of each amount of energy from known steps, cheapest first.

    A negative price is earned only on top of the step's wind, so both come as one block at their
    mean price. That is exact for whole blocks, and the convex envelope between them.
    """
    free, most = np.minimum(wind_mw, load.rate_mw), load.limit_mw(price, wind_mw)
    paid_to_buy = price < 0
    blocks = np.where(paid_to_buy, most, most - free)
    prices = price * (most - free) / np.maximum(blocks, 1e-12)
    sizes = np.concatenate((blocks * dt, (free[~paid_to_buy].sum() * dt, load.energy_mwh)))
    prices = np.concatenate((prices, (0, load.penalty)))
    order = prices.argsort()
    knots, costs = np.zeros((2, len(order) + 1))
    knots[1:], costs[1:] = sizes[order].cumsum(), (sizes * prices)[order].cumsum()
    return knots, costs
