"""Replay the day against each policy's purchases."""

import numpy as np

from ...market.arrays import Floats
from ...market.calendar import Grid
from ...market.errors import CheckFailed
from ...market.settlement import revenue
from ..core import Delivery, Outcome
from .blocks import block_means, block_sizes, block_slices
from .deferral import ReserveCost, ThresholdPolicy
from .hindsight import Tariff, hindsight_purchases
from .planning import PurchasePlan, capacity_price_sources, purchase_profiles
from .settings import ProcurementSettings


def settle(
    delivery: Delivery, settings: ProcurementSettings, plan: PurchasePlan, out: Outcome
) -> None:
    names = (*plan.cluster.weights, "price_da", *delivery.gate.imbalance_series)
    grid = delivery.grid(*names, within=plan.grid)
    sizes = block_sizes(delivery.day, grid, settings.block_hours)
    even = np.repeat(plan.deferrable_mw, sizes)
    static = plan.cluster.on(delivery.actual, grid) - even
    capacity_up, capacity_down = _capacity_prices(delivery, settings, grid, out)
    tariff = Tariff(delivery.prices(grid), capacity_up, capacity_down, settings.excess_price)

    limit = settings.deferrable_rate * even
    best, best_load = hindsight_purchases(static, even, limit, tariff, plan.bulk_limits_mw, sizes)
    loads = {"deferrable": _dispatch(delivery, settings, plan, grid, static), "perfect": best_load}
    for policy, purchases in (plan.purchases | {"perfect": best}).items():
        load = loads.get(policy, even)
        if not np.allclose(block_means(load, sizes), plan.deferrable_mw, atol=1e-6):
            raise CheckFailed(f"{policy} does not serve each block's deferrable energy")
        held = purchase_profiles(purchases, sizes)
        _record(out, policy, grid, tariff, static + load, **held)
        out.profiles(policy, grid, deferrable_mw=load, **held)


def _capacity_prices(
    delivery: Delivery, settings: ProcurementSettings, grid: Grid, out: Outcome
) -> list[Floats]:
    prices = []
    for series, stated in capacity_price_sources(settings):
        market = delivery.data[series].on(grid) if series else np.full(grid.size, np.nan)
        if series and delivery.gate.has(series) and np.isnan(market).any():
            out.remark(f"{stated:g} stands in for {np.isnan(market).sum()} missing {series} steps")
        prices.append(np.where(np.isnan(market), stated, np.maximum(market, 0)))
    return prices


def _dispatch(
    delivery: Delivery,
    settings: ProcurementSettings,
    plan: PurchasePlan,
    grid: Grid,
    static: Floats,
) -> Floats:
    """The deferrable load that the threshold policy serves, one step at a time."""
    gate, seen = delivery.gate, delivery.seen_prices(grid)
    up, down = (
        seen.day_ahead + gate.spread(name, grid.minutes).expected(gate.day, grid)
        for name in gate.imbalance_series
    )
    forecast = plan.static[plan.grid.index(grid)]
    blocks = block_slices(block_sizes(gate.day, grid, settings.block_hours))
    served = []
    for steps, purchase, mean in zip(
        blocks, plan.purchases["deferrable"], plan.deferrable_mw, strict=True
    ):
        cost = ReserveCost(purchase, settings.excess_price)
        limit = settings.deferrable_rate * mean
        policy = ThresholdPolicy(forecast[steps], up[steps], down[steps], cost, mean, limit)
        served += map(policy.serve, static[steps], seen.up[steps], seen.down[steps])
    return np.array(served)


def _record(
    out: Outcome,
    policy: str,
    grid: Grid,
    tariff: Tariff,
    net_load_mw: Floats,
    bulk_mw: Floats,
    reserve_up_mw: Floats,
    reserve_down_mw: Floats,
) -> None:
    imbalance = net_load_mw - bulk_mw
    excess = np.maximum(imbalance - reserve_up_mw, 0) + np.maximum(-imbalance - reserve_down_mw, 0)
    energy_cost = -revenue(-bulk_mw, -net_load_mw, tariff.energy).sum() * grid.dt
    capacity_cost = (
        tariff.capacity_up @ reserve_up_mw + tariff.capacity_down @ reserve_down_mw
    ) * grid.dt
    excess_mwh = excess.sum() * grid.dt
    out.profiles(policy, grid, net_load_mw=net_load_mw)
    out.metrics(
        policy,
        cost=energy_cost + capacity_cost + tariff.excess * excess_mwh,
        reserve_capacity_mw=(reserve_up_mw + reserve_down_mw).mean() / 2,
        coverage=(excess < 1e-6).mean(),
        energy_cost=energy_cost,
        capacity_cost=capacity_cost,
        excess_mwh=excess_mwh,
    )
