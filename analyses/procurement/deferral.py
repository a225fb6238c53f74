"""Deferrable load: its day-ahead schedule and real-time dispatch (Subramanian 2013, ch. 4)."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ...assets.solver import assign, reused, solution, solve
from ...market.arrays import Floats
from ...models.distribution import Distribution
from .blocks import block_matrix
from .purchases import Purchase

if TYPE_CHECKING:
    import cvxpy as cp

_LEVELS_PER_STEP = 16
_OUTCOMES = 25


def flattening_schedule(
    low_mw: Floats, high_mw: Floats, mean_mw: Floats, limit_mw: Floats, sizes: tuple[int, ...]
) -> Floats:
    """Problem 4.87: place deferrable load so that each block's envelope of net load is narrowest.

    `sizes` gives the steps in each block. The schedule keeps each block's total of `mean_mw`.
    """
    problem = _flattening_problem(sizes)
    assign(problem, low=low_mw, high=high_mw, mean=mean_mw, limit=limit_mw)
    solve(problem)
    return np.clip(solution(problem, "load"), 0, limit_mw)


@reused
def _flattening_problem(sizes: tuple[int, ...]) -> "cp.Problem":
    import cvxpy as cp

    blocks = block_matrix(sizes)
    low, high, mean, limit = (
        cp.Parameter(len(blocks), name=name) for name in ("low", "high", "mean", "limit")
    )
    load = cp.Variable(len(blocks), name="load", nonneg=True)
    floor, ceiling = cp.Variable(len(sizes)), cp.Variable(len(sizes))
    return cp.Problem(
        cp.Minimize(cp.sum(ceiling - floor)),
        [
            high + load <= blocks @ ceiling,
            low + load >= blocks @ floor,
            load <= limit,
            blocks.T @ load == blocks.T @ mean,
        ],
    )


@dataclass(frozen=True)
class ReserveCost:
    """What it costs per hour to draw reserve energy against one block's purchase."""

    purchase: Purchase
    excess_price: float

    def excess_mw(self, net_load_mw: Floats) -> Floats:
        """Imbalance beyond the capacity held."""
        reserve = net_load_mw - self.purchase.bulk_mw
        beyond_up = np.maximum(reserve - self.purchase.reserve_up_mw, 0)
        return beyond_up + np.maximum(-reserve - self.purchase.reserve_down_mw, 0)

    def __call__(self, net_load_mw: Floats, up: Floats | float, down: Floats | float) -> Floats:
        reserve = net_load_mw - self.purchase.bulk_mw
        energy = np.where(reserve > 0, up, down) * reserve
        return energy + self.excess_price * self.excess_mw(net_load_mw)


class ThresholdPolicy:
    """Theorem 4.1: serve deferrable load while that is cheaper than the value of waiting.

    The cost to go is convex in the energy still owed, so it is kept as its marginal costs. One
    step back merges the step's own marginal costs into them, in order, and averages over net load.
    """

    def __init__(
        self,
        static: Distribution,
        up: Floats,
        down: Floats,
        cost: ReserveCost,
        mean_mw: float,
        limit_mw: float,
    ) -> None:
        """`static` is the net load that cannot move; `up` and `down` are the expected prices."""
        self._cost, self._limit, self._owed = cost, limit_mw, mean_mw * len(static)
        self._levels = np.linspace(0, limit_mw, _LEVELS_PER_STEP + 1)
        loads = static.samples(_OUTCOMES)[..., None] + self._levels
        marginal = np.empty(0)
        self._cost_to_go = [np.zeros(1)]
        for own in np.diff(cost(loads, up[:, None, None], down[:, None, None]))[:0:-1]:
            merged = np.concatenate([own, marginal[None].repeat(_OUTCOMES, axis=0)], axis=1)
            marginal = np.sort(merged).sum(axis=0) / _OUTCOMES
            self._cost_to_go.append(np.concatenate([[0], np.cumsum(marginal)]))

    def serve(self, static_mw: float, up: float, down: float) -> float:
        """The deferrable load for the next step, given its net load and its prices as seen."""
        to_go = self._cost_to_go.pop()
        owed_levels = np.arange(len(to_go)) * self._levels[1]
        purchase = self._cost.purchase
        kinks = (
            purchase.bulk_mw
            - static_mw
            + np.array([0, purchase.reserve_up_mw, -purchase.reserve_down_mw])
        )
        most = min(self._limit, self._owed)
        least = min(most, max(0, self._owed - owed_levels[-1]))
        choices = np.clip(np.concatenate([kinks, self._owed - owed_levels]), least, most)
        total = self._cost(static_mw + choices, up, down)
        total += np.interp(self._owed - choices, owed_levels, to_go)
        served = float(choices[total.argmin()])
        self._owed -= served
        return served
