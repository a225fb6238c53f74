"""Replay the day against each policy's purchases."""

from collections.abc import Iterator

import numpy as np

from ...market.arrays import Floats
from ...market.calendar import Grid
from ...market.errors import CheckFailed
from ...market.settlement import Prices, revenue
from ..core import Delivery, Outcome
from ..core.stand_ins import observed_or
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
    (capacity_up, observed_up), (capacity_down, observed_down) = _capacity_prices(
        delivery, settings, grid, out
    )
    tariff = Tariff(delivery.prices(grid), capacity_up, capacity_down, settings.excess_price)
    out.assume(f"Imbalance beyond the capacity held pays excess_price = {tariff.excess:g}.")

    loads = {"deferrable": _dispatch(delivery, settings, plan, grid, static)}
    most = None
    if plan.balanced:
        gap = static - purchase_profiles(plan.purchases["practice"], sizes)["bulk_mw"]
        most = np.maximum(*(block_means(abs(gap + mw), sizes) for mw in (even, *loads.values())))
    limits = settings.deferrable_rate * even, tariff, plan.bulk_limits_mw
    best, loads["perfect"] = hindsight_purchases(static, even, *limits, sizes, most)
    for policy, purchases in (plan.purchases | {"perfect": best}).items():
        load = loads.get(policy, even)
        if not np.allclose(block_means(load, sizes), plan.deferrable_mw, atol=1e-6):
            raise CheckFailed(f"{policy} does not serve each block's deferrable energy")
        held = purchase_profiles(purchases, sizes)
        _record(out, policy, grid, tariff, static + load, **held)
        out.profiles(policy, grid, deferrable_mw=load, **held)
        cash = observed_up @ held["reserve_up_mw"] + observed_down @ held["reserve_down_mw"]
        market_cost = out.metric_values[policy, "energy_cost"] + cash * grid.dt
        out.metrics(policy, market_cost=market_cost, coverage_target=settings.eta)


def _capacity_prices(
    delivery: Delivery, settings: ProcurementSettings, grid: Grid, out: Outcome
) -> Iterator[tuple[Floats, Floats]]:
    """For each direction, the price that is paid and the part of it that was observed."""
    for way, (series, stated) in zip(("up", "down"), capacity_price_sources(settings), strict=True):
        if series:
            yield observed_or(delivery, out, series, grid, f"capacity_price_{way}", stated)
        else:
            out.assume(f"capacity_price_{way} = {stated:g} stands in for the market's price.")
            yield np.full(grid.size, stated), np.zeros(grid.size)


def _dispatch(
    delivery: Delivery,
    settings: ProcurementSettings,
    plan: PurchasePlan,
    grid: Grid,
    static: Floats,
) -> Floats:
    """The deferrable load that the threshold policy serves, one step at a time."""
    gate = delivery.gate
    if plan.balanced:
        # A small charge on imbalance either way, so that the load moves only to narrow it.
        up, down = np.ones(grid.size), -np.ones(grid.size)
        seen = Prices(np.zeros(grid.size), up, down)
    else:
        seen = delivery.seen_prices(grid)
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
