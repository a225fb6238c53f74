"""Award reserve at the gate under each policy, and see what could be delivered."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import get_args

import numpy as np

from ...market.arrays import Bools, Floats
from ...market.calendar import Grid
from ..core import Delivery, Gate, Outcome
from ..core.reserves.calibration import calibrated, observed_prices
from ..core.reserves.clearing import Award, Tender, check_no_cheaper, planned_cost
from ..core.reserves.operating import ZoneScale, by_block
from ..core.reserves.providers import DIRECTIONS, Technology, cost_curves, standby
from ..core.reserves.rebuying import deliver
from ..core.reserves.recording import (
    assume_default_units,
    record_award,
    record_delivery,
    record_providers,
    shares,
)
from ..core.reserves.water_filling import water_fill
from .settings import DEFAULT_UNITS, DispatchUnit, ReserveDispatchSettings

TECHNOLOGIES: tuple[Technology, ...] = get_args(Technology)


@dataclass(frozen=True)
class AllocationPlan:
    zone_scale: ZoneScale
    blocks: Grid
    units: list[DispatchUnit]
    tender: Tender
    """At the providers' own costs, without emissions."""
    emission_prices: Floats
    allowed: Bools
    """Directions by units: who may hold reserve under any policy."""
    tenders: dict[str, Tender]
    """At the costs that each policy counts."""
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
    is_default = settings.units == DEFAULT_UNITS
    scale = zone_scale.scale(settings, out, own_providers=not is_default)
    expected = zone_scale.expected(gate, blocks)
    required = np.tile(
        scale * np.array([[settings.up_mw], [settings.down_mw]]), (blocks.size, 1, 1)
    )
    units = [unit.scaled(scale) for unit in settings.units]
    if is_default:
        assume_default_units(out)
        units.append(DispatchUnit.model_validate(standby(required)))
    if any(unit.emission_cost for unit in units):
        out.assume("Emissions are priced by each unit's emission_cost and by activation_rate.")
    intervals = [unit.uncertainty * settings.uncertainty_scale for unit in units]
    likely, sure, safe = (
        by_block(room, blocks).min(axis=1)
        for room in (
            expected.rooms_mw(units),
            expected.rooms_mw(units, intervals),
            expected.rooms_within_mw(units, zone_scale.margin(gate, settings.margin)),
        )
    )
    is_wind = np.array([unit.technology == "wind" for unit in units])
    quadratic, linear = (part[:, None] for part in cost_curves(units))
    plain = Tender(
        required, quadratic, linear, likely * ~is_wind, settings.shortfall_price, ~is_wind[None]
    )
    factor = 1.0
    if settings.calibrate and is_default:
        plain, factor = calibrated(gate, out, plain, ["tertiary"], np.ones(len(units), bool))

    emitted = emission_prices(units, settings.activation_rate, settings.renewable_share)
    spills = np.outer([True, False], is_wind)
    allowed, price = np.ones_like(spills), np.zeros(blocks.size)
    if "price_da" in gate.known and is_wind.any():
        price = gate.point("price_da", blocks)
    elif is_wind.any():
        out.remark("with no price_da to value what it spills, wind holds no upward reserve")
        allowed = ~spills
    spilled = price[:, None, None, None] * spills[:, None]
    full = replace(plain, linear=plain.linear + emitted + spilled)
    tenders = {
        "practice": replace(plain, room_mw=safe * ~is_wind),
        "cost_only": plain,
        "emissions": full,
        "robust": replace(full, room_mw=sure * ~is_wind),
        "robust_wind": replace(full, room_mw=sure * allowed, offered=None),
    }
    awards = {policy: water_fill(tender) for policy, tender in tenders.items()}
    costs = {policy: planned_cost(full, award, blocks.dt) for policy, award in awards.items()}
    check_no_cheaper(costs, "cost_only", "emissions")
    check_no_cheaper(costs, "robust", "emissions")
    check_no_cheaper(costs, "robust", "robust_wind")
    decided = AllocationPlan(zone_scale, blocks, units, plain, emitted, allowed, tenders, awards)
    for policy in awards:
        out.metrics(policy, planned_cost=costs[policy], scale=scale, price_factor=factor)
        _record(out, policy, decided)
    return decided


def settle(
    delivery: Delivery, settings: ReserveDispatchSettings, plan: AllocationPlan, out: Outcome
) -> None:
    actual = plan.zone_scale.actual(delivery, plan.blocks)
    grid, room = actual.grid, actual.rooms_mw(plan.units) * plan.allowed
    block, observed = plan.blocks.index(grid), observed_prices(delivery, grid)
    is_wind = np.array([unit.technology == "wind" for unit in plan.units])
    for policy, award in plan.awards.items():
        tender = plan.tenders[policy]
        linear = np.broadcast_to(tender.linear, award.held_mw.shape)[block]
        delivered = deliver(replace(tender, linear=linear), award, block, room)
        cost = record_delivery(out, policy, settings, plan.tender, award, grid, delivered)
        emission_cost = (plan.emission_prices * delivered.held_mw).sum() * grid.dt
        spilled_mwh = delivered.held_mw[:, 0, 0, is_wind].sum(axis=1) * grid.dt
        spilled = spilled_mwh @ delivery.actual("price_da", grid) if spilled_mwh.any() else 0
        out.metrics(
            policy,
            cost=cost + emission_cost + spilled,
            emission_cost=emission_cost,
            spilled_wind_mwh=spilled_mwh.sum(),
            spilled_wind_value=spilled,
            coverage=np.mean(~delivered.shortfall_mw.any(axis=(1, 2))),
            coverage_target=1,
            **observed,
        )


def _record(out: Outcome, policy: str, plan: AllocationPlan) -> None:
    award, blocks, required = plan.awards[policy], plan.blocks, plan.tender.required_mw
    members = np.array([[unit.technology == name for name in TECHNOLOGIES] for unit in plan.units])
    held = award.held_mw @ members
    parts = shares(held, required)
    record_award(out, policy, blocks, plan.tender, award)
    record_providers(out, policy, plan.units, [""], award.held_mw, required)
    for side, way in enumerate(DIRECTIONS):
        price = award.price[:, side, 0]
        out.metrics(policy, **{f"{way}_price": price.mean()})
        out.profiles(policy, blocks, **{f"{way}_price": price})
        for column, name in enumerate(TECHNOLOGIES):
            out.metrics(policy, **{f"{name}_{way}_share": parts[side, 0, column]})
            out.profiles(policy, blocks, **{f"{name}_{way}_mw": held[:, side, 0, column]})
