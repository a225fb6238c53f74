"""A policy's schedule as metrics and profiles."""

import numpy as np

from ...market.arrays import Bools, Floats
from ...market.calendar import Grid
from ..core import Outcome
from .audit import Costs
from .problem import Commitment, Problem
from .system import Conditions


def record_commitment(out: Outcome, policy: str, grid: Grid, problem: Problem, on: Bools) -> None:
    committed = (_sizes_mw(problem) * problem.is_slow) @ on
    out.profiles(policy, grid, committed_mw=committed)
    out.metrics(policy, committed_mw=committed.mean())


def record_dispatch(
    out: Outcome,
    policy: str,
    grid: Grid,
    day: Problem,
    schedule: Commitment,
    costs: Costs,
    actual: Conditions,
) -> None:
    on, output = schedule.on[0], schedule.output_mw[0]
    due = day.deferrable.energy_mwh if day.deferrable else 0
    shed, spilled, served = schedule.shed_mw[0], schedule.spilled_mw[0], schedule.flexible_mw[0]
    record_commitment(out, policy, grid, day, on)
    out.metrics(
        policy,
        cost=costs.total,
        operating_cost=costs.operating,
        min_load_cost=costs.min_load,
        fuel_cost=costs.fuel,
        startup_cost=costs.startup,
        lost_load_cost=costs.penalty,
        shed_mwh=shed.sum() + max(due - served.sum(), 0),
        deferrable_mwh=served.sum(),
        spilled_mwh=spilled.sum(),
        capacity_mw=(_sizes_mw(day) @ on).max(),
    )
    out.profiles(
        policy,
        grid,
        slow_mw=output[day.is_slow].sum(axis=0),
        fast_mw=output[~day.is_slow].sum(axis=0),
        renewable_mw=np.maximum(actual.renewable - spilled, 0),
        spilled_mw=spilled,
        shed_mw=shed,
        load_mw=actual.load,
        deferrable_mw=served,
        price=schedule.price[0],
    )
    ran = on.any(axis=1)
    names = [unit.name for unit, used in zip(day.units, ran, strict=True) if used]
    if names:
        out.details(policy, names, "hours_on", on[ran].sum(axis=1).astype(float), "h")
        out.details(policy, names, "energy", output[ran].sum(axis=1), "MWh")


def _sizes_mw(problem: Problem) -> Floats:
    return np.array([unit.max_mw for unit in problem.units])
