"""Award reserve at the gate under each policy, and see what could be delivered."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import get_args

import numpy as np

from ...market.arrays import Floats
from ...market.calendar import Grid
from ..core import Delivery, Gate, Outcome
from ..core.reserves.clearing import Award, Tender, check_no_cheaper, planned_cost
from ..core.reserves.operating import ZoneScale, by_block
from ..core.reserves.providers import DIRECTIONS, Technology, cost_curves
from ..core.reserves.recording import record_providers, record_shortfall, settle_award, shares
from .settings import DEFAULT_UNITS, DispatchUnit, ReserveDispatchSettings
from .water_filling import water_fill

TECHNOLOGIES: tuple[Technology, ...] = get_args(Technology)


@dataclass(frozen=True)
class AllocationPlan:
    zone_scale: ZoneScale
    blocks: Grid
    units: list[DispatchUnit]
    tender: Tender
    """At the providers' own costs, without emissions."""
    emission_prices: Floats
    awards: dict[str, Award]


def emission_prices(
    units: Sequence[DispatchUnit], activation_rate: float, renewable_share: float
) -> Floats:
    """Directions by one by units: the expected emission cost of a MW held for an hour.

    Downward reserve saves what upward reserve emits (Farashbashi-Astaneh 2015, eq. 7.1, 7.21-22).
    """
    per_mwh = [
        unit.emission_cost * (1 - renewable_share if unit.technology in ("ev", "load") else 1)
        for unit in units
    ]
    return activation_rate * np.outer([1, -1], per_mwh)[:, None]


def plan(gate: Gate, settings: ReserveDispatchSettings, out: Outcome) -> AllocationPlan:
    zone_scale, blocks = ZoneScale.at(gate, out), gate.day.grid(settings.block_minutes)
    scale = zone_scale.scale(settings, out, own_providers=settings.units != DEFAULT_UNITS)
    expected = zone_scale.expected(gate, blocks)
    units = [unit.scaled(scale) for unit in settings.units]
    intervals = [unit.uncertainty * settings.uncertainty_scale for unit in units]
    likely, sure = (
        by_block(expected.rooms_mw(units, each), blocks).min(axis=1) for each in ((), intervals)
    )
    not_wind = np.array([unit.technology != "wind" for unit in units])
    required = np.tile(
        scale * np.array([[settings.up_mw], [settings.down_mw]]), (blocks.size, 1, 1)
    )
    quadratic, linear = (part[:, None] for part in cost_curves(units))
    emitted = emission_prices(units, settings.activation_rate, settings.renewable_share)

    plain = Tender(required, quadratic, linear, likely * not_wind, settings.shortfall_price)
    full = replace(plain, linear=linear + emitted)
    awards = {
        "cost_only": water_fill(plain),
        "emissions": water_fill(full),
        "robust": water_fill(replace(full, room_mw=sure * not_wind)),
        "robust_wind": water_fill(replace(full, room_mw=sure)),
    }
    costs = {policy: planned_cost(full, award, blocks.dt) for policy, award in awards.items()}
    check_no_cheaper(costs, "cost_only", "emissions")
    check_no_cheaper(costs, "robust", "emissions")
    check_no_cheaper(costs, "robust", "robust_wind")
    decided = AllocationPlan(zone_scale, blocks, units, plain, emitted, awards)
    for policy in awards:
        out.metrics(policy, planned_cost=costs[policy], scale=scale)
        _record(out, policy, decided)
    return decided


def settle(
    delivery: Delivery, settings: ReserveDispatchSettings, plan: AllocationPlan, out: Outcome
) -> None:
    actual = plan.zone_scale.actual(delivery, plan.blocks)
    grid, room = actual.grid, actual.rooms_mw(plan.units)
    is_wind = np.array([unit.technology == "wind" for unit in plan.units])
    price = delivery.data["price_da"].on(grid)
    for policy, award in plan.awards.items():
        delivered, shortfall = settle_award(out, policy, award, plan.blocks, grid, room)
        capacity_cost = plan.tender.hourly_cost(award.held_mw).sum() * plan.blocks.dt
        emission_cost = (plan.emission_prices * delivered).sum() * grid.dt
        spilled_mwh = delivered[:, 0, 0, is_wind].sum(axis=1) * grid.dt
        out.metrics(
            policy,
            cost=capacity_cost + emission_cost + settings.shortfall_price * shortfall,
            emission_cost=emission_cost,
            shortfall_cost=settings.shortfall_price * shortfall,
            shortfall_mwh=shortfall,
            spilled_wind_mwh=spilled_mwh.sum(),
        )
        if not np.isnan(price).any():
            out.metrics(policy, spilled_wind_value=spilled_mwh @ price)


def _record(out: Outcome, policy: str, plan: AllocationPlan) -> None:
    award, blocks, required = plan.awards[policy], plan.blocks, plan.tender.required_mw
    members = np.array([[unit.technology == name for name in TECHNOLOGIES] for unit in plan.units])
    held = award.held_mw @ members
    parts = shares(held, required)
    out.metrics(
        policy,
        capacity_cost=plan.tender.hourly_cost(award.held_mw).sum() * blocks.dt,
        planned_shortfall_mwh=record_shortfall(out, policy, blocks, award.shortfall_mw),
    )
    record_providers(out, policy, plan.units, [""], award.held_mw, required)
    for side, way in enumerate(DIRECTIONS):
        price = award.price[:, side, 0]
        out.metrics(policy, **{f"{way}_price": price.mean()})
        out.profiles(policy, blocks, **{f"{way}_price": price})
        for column, name in enumerate(TECHNOLOGIES):
            out.metrics(policy, **{f"{name}_{way}_share": parts[side, 0, column]})
            out.profiles(policy, blocks, **{f"{name}_{way}_mw": held[:, side, 0, column]})
