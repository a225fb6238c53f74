"""The controller's compiled loop. Import this inside functions: numba is slow to load."""

import numpy as np
from numba import njit

from ...market.arrays import Floats, Ints

_FEASIBLE = 1e-9
_MOST_PIVOTS = 1200


@njit(cache=True)
def _solve_held(matrix: Floats, held: Ints, count: int, factor: Floats, right: Floats) -> None:
    """Overwrite `right` with the solution on the held rows and columns, by Cholesky."""
    for i in range(count):
        for j in range(i + 1):
            total = matrix[held[i], held[j]]
            for k in range(j):
                total -= factor[i, k] * factor[j, k]
            factor[i, j] = np.sqrt(total) if i == j else total / factor[j, j]
        for k in range(i):
            right[i] -= factor[i, k] * right[k]
        right[i] /= factor[i, i]
    for i in range(count - 1, -1, -1):
        for k in range(i + 1, count):
            right[i] -= factor[k, i] * right[k]
        right[i] /= factor[i, i]


@njit(cache=True)
def _project(coupling: Floats, free: Floats, side: Floats, price: Floats, rows: Floats) -> bool:
    """A dual active-set method: find prices that bring `rows = free - coupling @ price` within ±1.

    `side` is the bound at which each row is held, or 0. It and `price` come in from the last step.
    """
    size = len(free)
    held, aim, factor = np.empty(size, np.int64), np.empty(size), np.empty((size, size))
    for pivot in range(_MOST_PIVOTS):
        count = 0
        for row in range(size):
            if side[row]:
                held[count], aim[count] = row, free[row] - side[row]
                count += 1
        _solve_held(coupling, held, count, factor, aim)
        share, released = 1.0, -1
        for i in range(count):
            row = held[i]
            if aim[i] * side[row] < 0 and price[row] / (price[row] - aim[i]) < share:
                share, released = price[row] / (price[row] - aim[i]), row
        for i in range(count):
            price[held[i]] += share * (aim[i] - price[held[i]])
        if released >= 0:
            side[released] = price[released] = 0.0
            continue
        # Rounding can make a row go in and out for ever, so a long search grows more lenient.
        worst, furthest = -1, 1 + _FEASIBLE * 10.0 ** (pivot // 200)
        for row in range(size):
            rows[row] = free[row]
            for i in range(count):
                rows[row] -= coupling[row, held[i]] * aim[i]
            if not side[row] and abs(rows[row]) > furthest:
                worst, furthest = row, abs(rows[row])
        if worst < 0:
            return True
        side[worst] = 1.0 if rows[worst] > 0 else -1.0
    return False


@njit(cache=True)
def follow(
    wanted: Floats, from_wanted: Floats, from_state: Floats, coupling: Floats, a: Floats, b: Floats
) -> Floats:
    """Steps by groups: each shift as a share of its limit. NaN from a step that found no optimum.

    A step reads only its own entry of `wanted`. The first rows of its problem are the shifts to
    apply now; `a` and `b` move all groups' states on.
    """
    size, (states, groups) = len(coupling), b.shape
    shifts = np.empty((len(wanted), groups))
    state, moved = np.zeros(states), np.zeros(states)
    free, side, price, rows = np.zeros(size), np.zeros(size), np.zeros(size), np.zeros(size)
    solved = True
    for step in range(len(wanted)):
        for row in range(size):
            free[row] = from_wanted[row] * wanted[step]
            for i in range(states):
                free[row] += from_state[row, i] * state[i]
        solved = solved and _project(coupling, free, side, price, rows)
        for group in range(groups):
            shift = side[group] or min(max(rows[group], -1.0), 1.0)
            shifts[step, group] = shift if solved and np.isfinite(rows[group]) else np.nan
        for i in range(states):
            moved[i] = 0.0
            for j in range(states):
                moved[i] += a[i, j] * state[j]
            for group in range(groups):
                moved[i] += b[i, group] * shifts[step, group]
        state, moved = moved, state
    return shifts
