"""Each unit's best answer to hourly prices. Import this inside functions: numba is slow to load."""

import numpy as np
from numba import njit

from ...market.arrays import Floats, Ints

_NEVER = 1e30


@njit(cache=True)
def best_timelines(
    hourly: Floats,
    unit: Ints,
    times: Ints,
    start_cost: Floats,
    first_start: Floats,
    on: Floats,
    costs: Floats,
) -> None:
    """Fill `on`, timelines by hours, with the cheapest on-off patterns, and `costs` with theirs.

    `hourly` is the cost of being on. By unit: `times` holds the minimum up and down times and
    whether it may be on and off before the day, `start_cost` goes by hours off, and `first_start`
    by the hour of a start that follows the initial state.
    """
    count, hours = hourly.shape
    so_far = np.zeros(hours + 1)
    # The least cost up to a start or a stop in each hour, and the switch before it (-1 for none).
    start, stop = np.empty(hours), np.empty(hours + 1)
    start_after, stop_after = np.empty(hours, np.int64), np.empty(hours + 1, np.int64)
    for line in range(count):
        g, gains = unit[line], False
        up, down, was_on, was_off = times[g, 0], times[g, 1], times[g, 2], times[g, 3]
        for t in range(hours):
            on[line, t] = 0
            so_far[t + 1] = so_far[t] + hourly[line, t]
            gains = gains or hourly[line, t] < 0
        costs[line] = 0
        if not gains:
            continue
        best, last = 0.0, -1
        for t in range(hours + 1):
            stop[t], stop_after[t] = so_far[t] if was_on else _NEVER, -1
            for began in range(t - up + 1 if t < hours else hours):
                cost = start[began] + so_far[t] - so_far[began]
                if cost < stop[t]:
                    stop[t], stop_after[t] = cost, began
            if stop[t] < best:
                best, last = stop[t], t
            if t < hours:
                start[t], start_after[t] = first_start[g, t] if was_off else _NEVER, -1
                for ended in range(t - down + 1):
                    cost = stop[ended] + start_cost[g, t - ended]
                    if cost < start[t]:
                        start[t], start_after[t] = cost, ended
        costs[line] = best
        while last >= 0:
            began = stop_after[last]
            for t in range(max(began, 0), last):
                on[line, t] = 1
            last = start_after[began] if began >= 0 else -1


@njit(cache=True)
def best_outputs(
    price: Floats,
    weight: Floats,
    timeline: Ints,
    corner_mw: Floats,
    corner_cost: Floats,
    hourly: Floats,
    output_mw: Floats,
) -> None:
    """Fill `output_mw` for running units, and add their weighted cost less revenue to `hourly`."""
    for s in range(price.shape[0]):
        for g in range(corner_mw.shape[0]):
            for t in range(price.shape[1]):
                least, mw = _NEVER, 0.0
                for k in range(corner_mw.shape[1]):
                    net = corner_cost[g, k] - price[s, t] * corner_mw[g, k]
                    if net < least:
                        least, mw = net, corner_mw[g, k]
                hourly[timeline[s, g], t] += weight[s] * least
                output_mw[s, g, t] = mw
