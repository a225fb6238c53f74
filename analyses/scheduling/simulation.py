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
    owed = tasks.servable_mwh
    negligible = 1e-9 * owed
    stored = np.array([device.initial_mwh for device in devices], dtype=float)
    task_mw = np.zeros((problem.steps, len(tasks)))
    device_mw = np.zeros((problem.steps, len(devices)))
    peak = 0.0
    generation = problem.generation_mw.reshape(problem.steps, -1).tolist()
    for step, (rows, fixed) in enumerate(problem.attendance):
        left = owed[rows]
        if not (unfinished := left > negligible[rows]).all():
            rows, left, fixed = rows[unfinished], left[unfinished], fixed[:, unfinished]
        arrival, departure, rate, nominal, possible, later = fixed
        most = np.minimum(possible, left) / dt
        least = np.minimum(np.maximum((left - later) / dt, 0), most)
        ranges = np.empty((2, len(devices)))
        for number, device in enumerate(devices):
            ranges[:, number] = device.range_mw(stored[number], dt)
        active = Tasks(arrival, departure, left, rate)
        now = Moment(
            step, dt, generation[step][0], active, nominal, least, most, stored, ranges, peak
        )
        power, storage = decide(now)
        task_mw[step][rows], device_mw[step], owed[rows] = power, storage, left - power * dt
        stored = stored + storage * dt
        load = float(power.sum() + storage.sum())
        peak = max(peak, load - min(generation[step]), max(generation[step]) - load)
    return TaskSchedule(problem, task_mw.T, device_mw.T)
