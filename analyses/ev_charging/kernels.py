"""The charging LP as a network flow, compiled."""

import numpy as np
from numba import njit

from ...market.arrays import Floats, Ints

_TINY = 1e-13
_UNSEEN, _SOURCE = -1, -2


@njit(cache=True)
def fill_in_order(order: Ints, room: Floats, limit: Floats, need: Floats) -> Floats:
    """Tasks by steps: each step in turn takes all the energy that it can.

    A step may take over a task's energy from an earlier-filled step if another task fills the hole.
    The totals that steps can take form a polymatroid, so filling them in order of price serves the
    most energy and does so at the least cost (Edmonds 1970).
    """
    flow, need = np.zeros(limit.shape), need.copy()
    for step in order:
        free = room[step]
        for task in range(len(need)):
            amount = max(0.0, min(free, need[task], limit[task, step]))
            flow[task, step] = amount
            need[task] -= amount
            free -= amount
        while free > _TINY and flow.size and need.max() > _TINY:
            moved = _augment(step, free, flow, limit, need)
            if moved == 0:
                break
            free -= moved
    return flow


@njit(cache=True)
def _augment(source: int, most: float, flow: Floats, limit: Floats, need: Floats) -> float:
    """Send energy from `source` along the shortest chain of swaps to a task that needs it."""
    tasks, steps = flow.shape
    giver, leaver = np.full(tasks, _UNSEEN), np.full(steps, _UNSEEN)
    queue, head, tail = np.empty(steps, np.int64), 0, 1
    queue[0], leaver[source] = source, _SOURCE
    while head < tail:
        step = queue[head]
        head += 1
        for task in range(tasks):
            if giver[task] != _UNSEEN or limit[task, step] - flow[task, step] <= _TINY:
                continue
            giver[task] = step
            if need[task] > _TINY:
                return _push(task, most, giver, leaver, flow, limit, need)
            for other in range(steps):
                if leaver[other] == _UNSEEN and flow[task, other] > _TINY:
                    leaver[other], queue[tail] = task, other
                    tail += 1
    return 0.0


@njit(cache=True)
def _push(
    last: int, most: float, giver: Ints, leaver: Ints, flow: Floats, limit: Floats, need: Floats
) -> float:
    amount, task = min(most, need[last]), last
    while task != _SOURCE:
        step = giver[task]
        amount = min(amount, limit[task, step] - flow[task, step])
        task = leaver[step]
        if task != _SOURCE:
            amount = min(amount, flow[task, step])
    need[last] -= amount
    task = last
    while task != _SOURCE:
        step = giver[task]
        flow[task, step] += amount
        task = leaver[step]
        if task != _SOURCE:
            flow[task, step] -= amount
    return float(amount)
