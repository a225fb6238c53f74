"""The cheapest schedule with every task and all generation known (Subramanian 2013, eq. 3.18)."""

import numpy as np

from ...assets.programme import Programme, Term, earlier, values
from .problem import Problem, TaskSchedule


def hindsight_schedule(problem: Problem) -> TaskSchedule:
    tasks, steps, dt, size = problem.tasks, problem.steps, problem.step_h, problem.size_mw
    limits, need = tasks.limits_mw(steps, dt), tasks.servable_mwh
    model, intervals = Programme(), np.ones(len(problem.generation_mw), bool)
    up, down = (model.columns(intervals, cost=problem.prices.energy * problem.dt) for _ in range(2))
    peak = model.columns(True, cost=problem.prices.capacity)
    # One column for each step of each window: the share of the limit that is drawn.
    share = model.columns(limits * need[:, None], 0, 1)
    model.rows(need, (share.T, limits.T * dt / np.where(need > 0, need, 1)), low=1, high=1)
    powers = []
    for device in problem.devices:
        power = model.columns(np.ones(steps), -device.power_mw / size, device.max_charge_mw / size)
        room = np.array([0, device.max_mwh]) - device.initial_mwh
        summed = model.columns(np.ones(steps), *(room / size / dt))
        model.rows(np.ones(steps), (power, 1), (earlier(summed, 1), 1), (summed, -1), low=0, high=0)
        powers.append(power)
    step = np.repeat(np.arange(steps), problem.hold)
    load: list[Term] = [(share[:, step], -limits[:, step] / size), *((p[step], -1) for p in powers)]
    deficit = -problem.generation_mw / size
    model.rows(intervals, (up, 1), (down, -1), *load, low=deficit, high=deficit)
    model.rows(intervals, (up, 1), (down, 1), (peak, -1), high=0)
    found = model.solve()
    device_mw = np.reshape([found[power] * size for power in powers], (-1, steps))
    return TaskSchedule(problem, values(found, share) * limits, device_mw)
