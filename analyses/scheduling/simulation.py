"""Run a policy through the operating window, one step at a time."""

from collections.abc import Callable

import numpy as np

from ...assets.deferrable.tasks import Tasks
from ...market.errors import unknown
from .heuristics import HEURISTICS
from .hindsight import hindsight_schedule
from .problem import Decision, Moment, Problem, TaskSchedule
from .receding import LAXITY_WEIGHT, Outlook, RecedingHorizon


def schedule(
    policy: str,
    problem: Problem,
    outlook: Outlook | None = None,
    *,
    laxity_weight: float = LAXITY_WEIGHT,
    horizon_step_h: float = 1.0,
) -> TaskSchedule:
    """The checked schedule of `nominal`, `edf`, `llf`, `dpas`, `lpas`, `rhc` or `perfect`.

    The other arguments concern `rhc` alone. With no `outlook` it expects the generation to stay as
    it is, and no more tasks to arrive.
    """
    if policy == "perfect":
        result = hindsight_schedule(problem)
    elif policy == "rhc":
        outlook = outlook or Outlook(np.zeros(problem.steps))
        outlook.check(problem.steps)
        control = RecedingHorizon(
            outlook, problem.devices, problem.prices, laxity_weight, horizon_step_h
        )
        result = simulate(control.decide, problem)
    elif policy in HEURISTICS:
        result = simulate(HEURISTICS[policy], problem)
    else:
        raise unknown("policy", policy, [*HEURISTICS, "rhc", "perfect"])
    result.check(policy)
    return result


def simulate(decide: Callable[[Moment], Decision], problem: Problem) -> TaskSchedule:
    """Show `decide` each step's first generation value, and each task once it has arrived."""
    tasks, devices, dt = problem.tasks, problem.devices, problem.step_h
    owed, nominal = tasks.servable_mwh, tasks.nominal_mw
    negligible = 1e-9 * owed
    stored = np.array([device.initial_mwh for device in devices], dtype=float)
    task_mw = np.zeros((problem.steps, len(tasks)))
    device_mw = np.zeros((problem.steps, len(devices)))
    peak = 0.0
    for step, generation in enumerate(problem.generation_mw.reshape(problem.steps, -1)):
        start, end = step * dt, (step + 1) * dt
        here = (tasks.arrival_h < end) & (tasks.departure_h > start)
        rows = np.flatnonzero(here & (owed > negligible))
        arrival, departure = np.maximum(tasks.arrival_h[rows], start), tasks.departure_h[rows]
        active = Tasks(arrival, departure, owed[rows], tasks.rate_mw[rows])
        present = np.minimum(departure, end) - arrival
        most = np.minimum(active.rate_mw * present, active.energy_mwh) / dt
        later = active.rate_mw * np.maximum(departure - end, 0)
        least = np.clip((active.energy_mwh - later) / dt, 0, most)
        ranges = [device.range_mw(level, dt) for device, level in zip(devices, stored, strict=True)]
        now = Moment(
            step=step,
            dt=dt,
            generation_mw=float(generation[0]),
            active=active,
            nominal_mw=nominal[rows] * present / dt,
            least_mw=least,
            most_mw=most,
            stored_mwh=stored,
            device_range_mw=np.reshape(ranges, (-1, 2)).T,
            peak_reserve_mw=peak,
        )
        power, storage = decide(now)
        task_mw[step, rows], device_mw[step] = power, storage
        owed[rows] -= power * dt
        stored = stored + storage * dt
        peak = max(peak, float(np.abs(power.sum() + storage.sum() - generation).max()))
    return TaskSchedule(problem, task_mw.T, device_mw.T)
