"""Each policy's purchases, decided at the gate."""

from dataclasses import dataclass, replace

import numpy as np

from ...market.arrays import Floats
from ...market.calendar import Grid
from ...models.distribution import Distribution
from ...models.uncertainty import sum_distribution
from ..core import Gate, Outcome
from ..core.net_load import NetLoad
from .blocks import block_means, block_sizes, block_slices
from .deferral import flattening_schedule
from .purchases import (
    BlockPrices,
    Purchase,
    asymmetric_purchase,
    coverage_limits,
    position_limits,
    quantile_purchase,
    symmetric_purchase,
)
from .settings import ProcurementSettings

_DEFAULT_PEAK_MW = 100.0
_CAPACITY_PRICE_DAYS = 7


@dataclass(frozen=True)
class PurchasePlan:
    grid: Grid
    cluster: NetLoad
    static: Distribution
    """Net load without the deferrable part."""
    deferrable_mw: Floats
    """The mean deferrable load of each block."""
    purchases: dict[str, list[Purchase]]
    bulk_limits_mw: Floats
    """Blocks by two: the range within which any policy may buy."""


def plan(gate: Gate, settings: ProcurementSettings, out: Outcome) -> PurchasePlan:
    scale = gate.scale("load", gate.size("load", settings.peak_load_mw, _DEFAULT_PEAK_MW))
    renewables = ("wind", "solar") if settings.renewable_scale else ()
    cluster = NetLoad.at(gate, out, scale, renewables, lambda _: scale * settings.renewable_scale)
    weights = cluster.weights
    grid = gate.grid(*weights)
    sizes = block_sizes(gate.day, grid, settings.block_hours)
    net_load = sum_distribution(gate.known, weights, gate.day, grid)
    if settings.errors == "gaussian":
        net_load = net_load.as_gaussian()

    load = block_means(weights["load"] * gate.point("load", grid), sizes)
    deferrable = settings.deferrable_share * load
    even = np.repeat(deferrable, sizes)
    static = net_load.shifted(-even)
    envelope = coverage_limits(static, settings.eta)
    schedule = flattening_schedule(*envelope, even, settings.deferrable_rate * even, sizes)
    flattened = static.shifted(schedule)

    eta, band, excess = settings.eta, settings.position_band, settings.excess_price
    by_block, limits = [], []
    block_prices = _expected_prices(gate, settings, grid, sizes)
    for steps, prices, margin in zip(
        block_slices(sizes), block_prices, settings.fixed_margin * load, strict=True
    ):
        block = net_load[steps]
        # With no capacity held, every MWh of imbalance pays the surcharge.
        surcharged = replace(prices, up=prices.up + excess, down=prices.down - excess)
        chosen = {
            "fixed_margin": Purchase(float(block.point.mean()), margin, margin),
            "quantile": quantile_purchase(block, surcharged, band),
            "symmetric": symmetric_purchase(block, prices, eta, band),
            "asymmetric": asymmetric_purchase(block, prices, eta, band),
            "deferrable": symmetric_purchase(flattened[steps], prices, eta, band),
        }
        allowed = [*position_limits(block, band), *(p.bulk_mw for p in chosen.values())]
        limits.append((min(allowed), max(allowed)))
        by_block.append(chosen)

    purchases = {policy: [chosen[policy] for chosen in by_block] for policy in by_block[0]}
    for policy, blocks in purchases.items():
        out.profiles(policy, grid, **purchase_profiles(blocks, sizes))
    out.profiles("deferrable", grid, deferrable_mw=schedule)
    return PurchasePlan(grid, cluster, static, deferrable, purchases, np.array(limits))


def purchase_profiles(blocks: list[Purchase], sizes: tuple[int, ...]) -> dict[str, Floats]:
    """Each field of the blocks' purchases, step by step."""
    return {name: np.repeat([vars(p)[name] for p in blocks], sizes) for name in vars(blocks[0])}


def _expected_prices(
    gate: Gate, settings: ProcurementSettings, grid: Grid, sizes: tuple[int, ...]
) -> list[BlockPrices]:
    """Energy prices are spreads to the day-ahead price, whose level changes no purchase."""
    minutes = gate.known.latest_step("price_da", *gate.imbalance_series)
    energy = [gate.spread(name, minutes).expected(gate.day, grid) for name in gate.imbalance_series]
    past = gate.day.past(_CAPACITY_PRICE_DAYS, 60)
    past_hours, hours = (gate.day.clock_hours(g).astype(int) for g in (past, grid))
    capacity = []
    for series, stated in capacity_price_sources(settings):
        recent = gate.known[series].on(past) if series else np.full(past.size, np.nan)
        totals = np.bincount(past_hours, np.where(np.isnan(recent), stated, recent), 24)
        capacity.append(np.maximum(totals / np.bincount(past_hours, minlength=24), 0)[hours])
    means = np.array([block_means(values, sizes) for values in energy + capacity])
    return [BlockPrices(0.0, *block) for block in means.T.tolist()]


def capacity_price_sources(settings: ProcurementSettings) -> list[tuple[str | None, float]]:
    """For each direction, the series that prices capacity and the price where it has no value."""
    market = settings.market_capacity_prices
    return [
        ("price_mfrr_up" if market else None, settings.capacity_price_up),
        ("price_mfrr_down" if market else None, settings.capacity_price_down),
    ]
