"""Buy each product at the gate, with the links and without, and see what could be delivered."""

from dataclasses import dataclass, replace

import numpy as np

from ...market.arrays import Floats
from ...market.calendar import Grid
from ...models.distribution import Distribution
from ...models.uncertainty import sum_distribution
from ..core import Delivery, Gate, Outcome
from ..core.reserves.calibration import calibrated, observed_prices
from ..core.reserves.clearing import (
    Award,
    Tender,
    check_no_cheaper,
    clear,
    link_value,
    planned_cost,
)
from ..core.reserves.operating import Conditions, ZoneScale, by_block
from ..core.reserves.providers import DIRECTIONS, cost_curves, standby
from ..core.reserves.rebuying import deliver
from ..core.reserves.recording import (
    assume_default_units,
    record_award,
    record_delivery,
    record_providers,
)
from .settings import DEFAULT_LINKS, DEFAULT_UNITS, PRODUCTS, HomeUnit, Link, ReserveSharingSettings


@dataclass(frozen=True)
class SharingPlan:
    zone_scale: ZoneScale
    expected: Conditions
    blocks: Grid
    units: list[HomeUnit]
    tenders: dict[str, Tender]
    awards: dict[str, Award]


def tertiary_need_mw(net_load: Distribution, coverage: float, secondary_mw: float) -> Floats:
    """Steps by directions: the forecast error to be covered, beyond what secondary covers."""
    high, low = net_load.quantiles([(1 + coverage) / 2, (1 - coverage) / 2]).T
    errors = np.column_stack([high - net_load.point, net_load.point - low])
    return np.maximum(errors - secondary_mw, 0)


def plan(gate: Gate, settings: ReserveSharingSettings, out: Outcome) -> SharingPlan:
    zone_scale, blocks = ZoneScale.at(gate, out), gate.day.grid(settings.block_minutes)
    default_units, default_links = settings.units == DEFAULT_UNITS, settings.links == DEFAULT_LINKS
    scale = zone_scale.scale(settings, out, own_providers=not default_units)
    expected = zone_scale.expected(gate, blocks)
    units = [unit.scaled(scale) for unit in settings.units]

    tertiary = (settings.tertiary_up_mw, settings.tertiary_down_mw)
    fixed = [(settings.primary_mw, settings.secondary_mw, each) for each in tertiary]
    required = np.tile(scale * np.array(fixed), (blocks.size, 1, 1))
    if settings.sizing == "forecast_error":
        net_load = sum_distribution(
            gate.known, zone_scale.net_load.weights, gate.day, expected.grid
        )
        need = tertiary_need_mw(net_load, settings.coverage, scale * settings.secondary_mw)
        required[:, :, -1] = by_block(need, blocks).max(axis=1)

    link_mw = scale * np.array(
        [settings.primary_link_mw, settings.secondary_link_mw, settings.tertiary_link_mw]
    )
    if default_units:
        assume_default_units(out)
        units.append(HomeUnit.model_validate(standby(required)))
    if default_links:
        out.assume("The links and their cost curves are defaults. Set links.", illustrative=True)
    providers = [*units, *(link.scaled(scale) for link in settings.links)]
    likely, safe = (
        _tender(providers, required, by_block(room, blocks).min(axis=1), link_mw, settings)
        for room in (
            expected.rooms_mw(units),
            expected.rooms_within_mw(units, zone_scale.margin(gate, settings.margin)),
        )
    )
    factor = 1.0
    if settings.calibrate and default_units:
        is_default = np.array([default_links or isinstance(p, HomeUnit) for p in providers])
        likely, factor = calibrated(gate, out, likely, PRODUCTS, is_default)
    shared = replace(likely, room_mw=safe.room_mw)
    tenders = {
        "practice": replace(shared, link_mw=0 * link_mw),
        "domestic": replace(likely, link_mw=0 * link_mw),
        "shared": shared,
    }
    awards = {policy: clear(tender) for policy, tender in tenders.items()}
    costs = {policy: planned_cost(shared, award, blocks.dt) for policy, award in awards.items()}
    check_no_cheaper(costs, "practice", "domestic")
    check_no_cheaper(costs, "practice", "shared")
    for policy, award in awards.items():
        out.metrics(policy, planned_cost=costs[policy], scale=scale, price_factor=factor)
        _record(out, policy, blocks, tenders[policy], award)
        prefixes = [f"{product}_" for product in PRODUCTS]
        record_providers(out, policy, providers, prefixes, award.held_mw, required)
    return SharingPlan(zone_scale, expected, blocks, units, tenders, awards)


def settle(
    delivery: Delivery, settings: ReserveSharingSettings, plan: SharingPlan, out: Outcome
) -> None:
    actual = plan.zone_scale.actual(delivery, plan.expected.grid)
    grid = actual.grid
    room = _with_links(actual.rooms_mw(plan.units), len(settings.links), np.inf)
    error = actual.net_load_mw - plan.expected.net_load_mw[plan.expected.grid.index(grid)]
    observed = observed_prices(delivery, grid)
    for policy, award in plan.awards.items():
        tender = plan.tenders[policy]
        delivered = deliver(tender, award, plan.blocks.index(grid), room)
        # Primary reserve only arrests a deviation; the other two must carry a forecast error.
        up, down = delivered.held_mw[:, :, 1:].sum(axis=(2, 3)).T
        uncovered = np.maximum(error - up, 0) + np.maximum(-error - down, 0)
        out.metrics(
            policy,
            cost=record_delivery(out, policy, settings, tender, award, grid, delivered),
            market_cost=0,
            coverage=np.mean(uncovered == 0),
            coverage_target=settings.coverage,
            uncovered_mwh=uncovered.sum() * grid.dt,
            **observed,
        )
        out.profiles(policy, grid, net_load_error_mw=error)


def _tender(
    providers: list[HomeUnit | Link],
    required_mw: Floats,
    room_mw: Floats,
    link_mw: Floats,
    settings: ReserveSharingSettings,
) -> Tender:
    factors = np.array([[p.products.get(product, 0.0) for p in providers] for product in PRODUCTS])
    quadratic, linear = (part[:, None] * factors for part in cost_curves(providers))
    is_link = np.array([isinstance(provider, Link) for provider in providers])
    # Only the contract limits a link, so its own room is more than could ever be bought.
    room = _with_links(room_mw, int(is_link.sum()), required_mw.sum(axis=2).max() + 1)
    return Tender(
        required_mw,
        quadratic,
        linear,
        room,
        settings.shortfall_price,
        factors > 0,
        is_link,
        link_mw,
    )


def _with_links(room_mw: Floats, links: int, link_room_mw: float) -> Floats:
    return np.concatenate([room_mw, np.full((*room_mw.shape[:2], links), link_room_mw)], axis=2)


def _record(out: Outcome, policy: str, blocks: Grid, tender: Tender, award: Award) -> None:
    is_link, required = tender.limits()[1], tender.required_mw
    home, link = (award.held_mw[..., group].sum(axis=(2, 3)) for group in (~is_link, is_link))
    values = link_value(tender, award).sum(axis=(0, 1)) * blocks.dt
    if award.solve:
        out.solve(policy, "reserve", award.solve)
    record_award(out, policy, blocks, tender, award)
    out.metrics(
        policy,
        link_share=link.sum() / required.sum() if required.any() else 0,
        **{f"{product}_link_value": value for product, value in zip(PRODUCTS, values, strict=True)},
    )
    for side, way in enumerate(DIRECTIONS):
        prices = {f"{name}_{way}_price": award.price[:, side, k] for k, name in enumerate(PRODUCTS)}
        amounts = {"home": home, "link": link, "required": required.sum(axis=2)}
        out.profiles(policy, blocks, **prices)
        out.profiles(policy, blocks, **{f"{k}_{way}_mw": mw[:, side] for k, mw in amounts.items()})
        out.metrics(policy, **{name: price.mean() for name, price in prices.items()})
