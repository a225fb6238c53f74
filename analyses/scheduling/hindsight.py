"""The cheapest schedule with every task and all generation known (Subramanian 2013, eq. 3.18)."""

import numpy as np

from ...assets.solver import solution, solve
from .problem import Problem, TaskSchedule


def hindsight_schedule(problem: Problem) -> TaskSchedule:
    import cvxpy as cp
    from scipy.sparse import csr_array

    tasks, steps, dt, size = problem.tasks, problem.steps, problem.step_h, problem.size_mw
    limits = tasks.limits_mw(steps, dt)
    task, step = np.nonzero(limits * tasks.servable_mwh[:, None])
    cells = np.arange(len(task))
    load, constraints = cp.Constant(np.zeros(steps)), []
    if len(cells):
        # One variable for each step of each window: the share of the limit that is drawn.
        share = cp.Variable(len(cells), name="share", bounds=[0, 1])
        limit, need = limits[task, step], tasks.servable_mwh
        progress = csr_array((limit * dt / need[task], (task, cells)), (len(tasks), len(cells)))
        constraints.append(progress[np.unique(task)] @ share == 1)
        load = load + csr_array((limit / size, (step, cells)), (steps, len(cells))) @ share
    for number, device in enumerate(problem.devices):
        bounds = [-device.power_mw / size, device.max_charge_mw / size]
        power = cp.Variable(steps, name=f"device{number}", bounds=bounds)
        stored = device.initial_mwh / size + cp.cumsum(power) * dt
        constraints += [stored >= 0, stored <= device.max_mwh / size]
        load = load + power
    up, down = (cp.Variable(len(problem.generation_mw), nonneg=True) for _ in range(2))
    peak = cp.Variable()
    held = load[np.repeat(np.arange(steps), problem.hold)]
    constraints += [up - down == held - problem.generation_mw / size, up + down <= peak]
    cost = problem.prices.energy * problem.dt * cp.sum(up + down) + problem.prices.capacity * peak
    model = cp.Problem(cp.Minimize(cost), constraints)
    solve(model)

    task_mw = np.zeros_like(limits)
    if len(cells):
        task_mw[task, step] = solution(model, "share") * limits[task, step]
    device_mw = [solution(model, f"device{n}") * size for n in range(len(problem.devices))]
    return TaskSchedule(problem, task_mw, np.reshape(device_mw, (-1, steps)))
