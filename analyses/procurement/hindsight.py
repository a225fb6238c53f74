"""The cheapest purchases and deferrable schedule once the whole day is known."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ...assets.solver import assign, reused, solution, solve
from ...market.arrays import Floats
from ...market.settlement import Prices
from .blocks import block_matrix
from .purchases import Purchase

if TYPE_CHECKING:
    import cvxpy as cp


@dataclass(frozen=True)
class Tariff:
    """Every price that a day's procurement pays, per step."""

    energy: Prices
    capacity_up: Floats
    capacity_down: Floats
    excess: float


def hindsight_purchases(
    static_mw: Floats,
    mean_mw: Floats,
    limit_mw: Floats,
    tariff: Tariff,
    bulk_limits_mw: Floats,
    sizes: tuple[int, ...],
    most_imbalance_mw: Floats | None = None,
) -> tuple[list[Purchase], Floats]:
    """Each block's purchase and each step's deferrable load. The limits are blocks by two.

    `most_imbalance_mw` limits the mean size of each block's imbalance.
    """
    reach = np.abs(static_mw).max() + limit_mw.max() + np.abs(bulk_limits_mw).max()
    most = np.full(len(sizes), reach) if most_imbalance_mw is None else most_imbalance_mw
    prices = tariff.energy
    # Where a surplus earns more than a shortfall costs, a linear model would claim both at once.
    inverted = tuple(np.flatnonzero(prices.down > prices.up).tolist())
    problem = _problem(sizes, inverted)
    assign(
        problem,
        static=static_mw,
        mean=mean_mw,
        limit=limit_mw,
        day_ahead=prices.day_ahead,
        up=prices.up,
        down=prices.down,
        capacity_up=np.maximum(tariff.capacity_up, 0),
        capacity_down=np.maximum(tariff.capacity_down, 0),
        excess=tariff.excess,
        bulk_limits=bulk_limits_mw,
        reach=reach,
        most=most * sizes + 1e-9 * reach,
    )
    solve(problem)
    held = zip(*(solution(problem, name) for name in ("bulk", "held_up", "held_down")), strict=True)
    return [Purchase(*block) for block in held], np.clip(solution(problem, "load"), 0, limit_mw)


@reused
def _problem(sizes: tuple[int, ...], inverted: tuple[int, ...]) -> "cp.Problem":
    import cvxpy as cp

    blocks = block_matrix(sizes)
    steps, count = blocks.shape
    names = ("static", "mean", "limit", "day_ahead", "up", "down", "capacity_up", "capacity_down")
    given = {name: cp.Parameter(steps, name=name) for name in names}
    excess_price, reach = cp.Parameter(name="excess"), cp.Parameter(name="reach")
    bulk_limits = cp.Parameter((count, 2), name="bulk_limits")

    bulk = cp.Variable(count, name="bulk")
    held_up, held_down = (cp.Variable(count, name=n, nonneg=True) for n in ("held_up", "held_down"))
    load = cp.Variable(steps, name="load", nonneg=True)
    shortfall, surplus, excess = (cp.Variable(steps, nonneg=True) for _ in range(3))
    constraints = [
        blocks @ bulk + shortfall - surplus == given["static"] + load,
        shortfall <= blocks @ held_up + excess,
        surplus <= blocks @ held_down + excess,
        shortfall + surplus <= reach,
        blocks.T @ (shortfall + surplus) <= cp.Parameter(count, name="most"),
        load <= given["limit"],
        blocks.T @ load == blocks.T @ given["mean"],
        bulk >= bulk_limits[:, 0],
        bulk <= bulk_limits[:, 1],
    ]
    if inverted:
        is_short = cp.Variable(len(inverted), boolean=True)
        constraints += [
            shortfall[list(inverted)] <= reach * is_short,
            surplus[list(inverted)] <= reach * (1 - is_short),
        ]
    cost = (
        given["day_ahead"] @ blocks @ bulk
        + given["up"] @ shortfall
        - given["down"] @ surplus
        + given["capacity_up"] @ blocks @ held_up
        + given["capacity_down"] @ blocks @ held_down
        + excess_price * cp.sum(excess)
    )
    return cp.Problem(cp.Minimize(cost), constraints)
