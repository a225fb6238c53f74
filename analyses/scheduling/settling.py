"""Replay the day under each policy."""

import numpy as np

from ...market.calendar import Grid
from ..core import Delivery, Outcome
from ..core.sessions import (
    remark_on_impossible,
    remark_on_source,
    report_unserved,
    require_cover,
    session_log,
)
from .fleet import day_tasks, seeded_fleet
from .planning import POLICIES, BulkPlan
from .prices import reserve_prices
from .problem import Problem, TaskSchedule
from .settings import SchedulingSettings
from .simulation import schedule


def settle(delivery: Delivery, settings: SchedulingSettings, plan: BulkPlan, out: Outcome) -> None:
    day, gate = delivery.day, delivery.gate
    grid = delivery.grid(*plan.cluster.weights, within=plan.grid)
    generation = plan.bulk_mw[plan.grid.index(grid)] - plan.cluster.on(delivery.actual, grid)

    sessions = None
    if (log := session_log(gate, settings)) is None:
        fleet = (settings.fleet_tasks, plan.fleet_mwh, settings.laxity_hours, day.hours)
        tasks = seeded_fleet(gate.rng("fleet"), *fleet)
    else:
        require_cover(log, day)
        sessions = log.present(day)
        tasks = day_tasks(sessions, day, settings)
        remark_on_source(log, day, sessions, out)
        remark_on_impossible(out, sessions, tasks)

    prices, observed = reserve_prices(delivery, settings, out)
    hold = plan.grid.minutes // grid.minutes
    problem = Problem(tasks, generation, grid.dt, settings.devices(), prices, hold)
    for policy in POLICIES:
        result = schedule(
            policy,
            problem,
            plan.outlook,
            laxity_weight=settings.laxity_weight,
            horizon_step_h=settings.horizon_minutes / 60,
        )
        _record(out, policy, grid, result)
        capacity_cost = prices.capacity * np.abs(result.reserve_mw).max()
        out.metrics(
            policy,
            energy_cost=result.reserve_cost - capacity_cost,
            capacity_cost=capacity_cost,
            market_cost=capacity_cost * observed,
            energy_price=prices.energy,
            capacity_price=prices.capacity / day.hours,
        )
        if sessions is not None:
            report_unserved(out, policy, sessions, result.unserved_mwh)


def _record(out: Outcome, policy: str, grid: Grid, result: TaskSchedule) -> None:
    reserve, flexible, switches = result.reserve_mw, result.flexible_mw, result.switches
    up, down = np.maximum(reserve, 0), np.maximum(-reserve, 0)
    out.metrics(
        policy,
        reserve_cost=result.reserve_cost,
        reserve_up_mwh=up.sum() * grid.dt,
        reserve_down_mwh=down.sum() * grid.dt,
        reserve_up_mw=up.max(),
        reserve_down_mw=down.max(),
        served_mwh=flexible.sum() * grid.dt,
        unserved_mwh=result.unserved_mwh.sum(),
        switches=switches.mean() if len(switches) else 0,
        max_switches=switches.max(initial=0),
    )
    out.profiles(
        policy,
        grid,
        generation_mw=result.problem.generation_mw,
        flexible_mw=flexible,
        storage_mw=result.storage_mw,
        reserve_mw=reserve,
    )
