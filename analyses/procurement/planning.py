"""Each policy's purchases, decided at the gate."""

from dataclasses import dataclass

import numpy as np

from ...market.arrays import Floats
from ...market.calendar import Grid
from ...market.errors import MissingData
from ...models.distribution import Distribution
from ...models.uncertainty import sum_distribution
from ..core import Gate, Outcome
from ..core.net_load import NetLoad
from ..core.stand_ins import assume_asset
from .blocks import block_means, block_sizes, block_slices
from .deferral import flattening_schedule
from .purchases import (
    BlockPrices,
    Purchase,
    asymmetric_purchase,
    coverage_limits,
    covering_purchase,
    margin_purchase,
    position_limits,
    quantile_purchase,
    symmetric_purchase,
)
from .settings import ProcurementSettings

_DEFAULT_PEAK_MW = 100.0
_CAPACITY_PRICE_DAYS = 7
_ERROR_DAYS = 90
_TWO_PRICE_BAND = 0.9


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
    balanced: bool
    """Whether no policy may take an imbalance on purpose."""


def plan(gate: Gate, settings: ProcurementSettings, out: Outcome) -> PurchasePlan:
    scale = gate.scale("load", gate.size("load", settings.peak_load_mw, _DEFAULT_PEAK_MW))
    assume_asset(gate, out, "load", settings.peak_load_mw)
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

    band = settings.position_band
    if band is None:
        band = _TWO_PRICE_BAND if gate.settlement == "two_price" else 0
    errors = cluster.errors(gate, gate.day.past(_ERROR_DAYS, grid.minutes))
    errors, share = errors[~np.isnan(errors)], settings.fixed_margin
    if not len(errors):
        raise MissingData(f"no forecast errors of net load in the last {_ERROR_DAYS} days")
    if share is None:
        share = _covering_share(net_load.point, errors, load, sizes, settings.eta)
    by_block, limits = [], []
    block_prices = _expected_prices(gate, settings, grid, sizes)
    for steps, prices, margin in zip(block_slices(sizes), block_prices, share * load, strict=True):
        block = net_load[steps]
        chosen = {
            "practice": margin_purchase(block.point, errors, settings.eta),
            "fixed_margin": Purchase(float(block.point.mean()), margin, margin),
            **_optimised(block, flattened[steps], prices, settings.eta, band),
        }
        allowed = [p.bulk_mw for p in chosen.values()]
        allowed += position_limits(block, band) if band else ()
        limits.append((min(allowed), max(allowed)))
        by_block.append(chosen)

    purchases = {policy: [chosen[policy] for chosen in by_block] for policy in by_block[0]}
    for policy, blocks in purchases.items():
        out.profiles(policy, grid, **purchase_profiles(blocks, sizes))
    out.profiles("deferrable", grid, deferrable_mw=schedule)
    return PurchasePlan(grid, cluster, static, deferrable, purchases, np.array(limits), band == 0)


def _optimised(
    block: Distribution, flattened: Distribution, prices: BlockPrices, eta: float, band: float
) -> dict[str, Purchase]:
    """With no band, each buys the forecast, and they differ in the capacity that they hold."""
    if band:
        return {
            "quantile": covering_purchase(
                block, quantile_purchase(block, prices, band).bulk_mw, eta
            ),
            "symmetric": symmetric_purchase(block, prices, eta, band),
            "asymmetric": asymmetric_purchase(block, prices, eta, band),
            "deferrable": symmetric_purchase(flattened, prices, eta, band),
        }
    bulk = float(block.point.mean())
    apart, narrowed = (covering_purchase(each, bulk, eta) for each in (block, flattened))
    both, least = (max(p.reserve_up_mw, p.reserve_down_mw) for p in (apart, narrowed))
    return {
        "quantile": apart,
        "symmetric": Purchase(bulk, both, both),
        "asymmetric": apart,
        "deferrable": Purchase(bulk, least, least),
    }


def _covering_share(
    forecast_mw: Floats, errors_mw: Floats, load_mw: Floats, sizes: tuple[int, ...], eta: float
) -> float:
    """The one share of each block's load that would cover `eta` of past errors on this day."""
    shape = forecast_mw - np.repeat(block_means(forecast_mw, sizes), sizes)
    load = np.repeat(load_mw, sizes)
    needed = np.abs(shape[load > 0, None] + errors_mw) / load[load > 0, None]
    return float(np.quantile(needed, eta)) if needed.size else 0.0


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
