"""The cheapest purchases and deferrable schedule once the whole day is known."""

from dataclasses import dataclass

import numpy as np

from ...assets.programme import Programme
from ...market.arrays import Floats
from ...market.settlement import Prices
from .blocks import block_matrix
from .purchases import Purchase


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
    model, prices, members = Programme(), tariff.energy, block_matrix(sizes)
    steps, blocks, block = np.ones(len(members)), np.ones(len(sizes)), members.argmax(axis=1)
    bulk = model.columns(
        blocks, bulk_limits_mw[:, 0], bulk_limits_mw[:, 1], prices.day_ahead @ members
    )
    shortfall, surplus = (model.columns(steps, cost=price) for price in (prices.up, -prices.down))
    held_up, held_down = (
        model.columns(blocks, cost=np.maximum(price, 0) @ members)
        for price in (tariff.capacity_up, tariff.capacity_down)
    )
    excess, load = model.columns(steps, cost=tariff.excess), model.columns(steps, 0, limit_mw)
    balance, total = (
        ((bulk[block], 1), (shortfall, 1), (surplus, -1), (load, -1)),
        mean_mw @ members,
    )
    model.rows(steps, *balance, low=static_mw, high=static_mw)
    model.rows(blocks, (load[:, None], members), low=total, high=total)
    for imbalance, held in ((shortfall, held_up), (surplus, held_down)):
        model.rows(steps, (imbalance, 1), (held[block], -1), (excess, -1), high=0)
    model.rows(steps, (shortfall, 1), (surplus, 1), high=reach)
    either_way = (shortfall[:, None], members), (surplus[:, None], members)
    model.rows(blocks, *either_way, high=most * sizes + 1e-9 * reach)
    # Where a surplus earns more than a shortfall costs, a linear model would claim both at once.
    if (inverted := prices.down > prices.up).any():
        is_short = model.columns(inverted, 0, 1, integer=True)
        model.rows(inverted, (shortfall, 1), (is_short, -reach), high=0)
        model.rows(inverted, (surplus, 1), (is_short, reach), high=reach)
    found = model.solve()
    purchases = map(Purchase, found[bulk], found[held_up], found[held_down])
    return list(purchases), np.clip(found[load], 0, limit_mw)
