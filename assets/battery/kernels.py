"""Exact dynamic programming over stored energy. Import this inside functions: numba is slow.

A *curve* is the value of stored energy: rows of level, value and the slope up to the next row.
A step's payoff is piecewise linear in the change of stored energy, with `slopes` between the
`knots`, and zero for no change. Neither need be concave, which is what a linear programme would
need: losses at a negative price and a reward above the penalty both bend the wrong way.
"""

import numpy as np
from numba import njit

from ...market.arrays import Floats

_CLOSE = 1e-10
_SAME_SLOPE = 1e-9


@njit(cache=True)
def _payoff(knots: Floats, slopes: Floats, change: float) -> float:
    total = 0.0
    for k in range(len(slopes)):
        low, high = knots[k], knots[k + 1]
        total += slopes[k] * (min(max(change, low), high) - min(max(0.0, low), high))
    return total


@njit(cache=True)
def _step_back(later: Floats, knots: Floats, slopes: Floats, low: float, high: float) -> Floats:
    """The curve one step earlier.

    A best move ends on a knot of the payoff or on a row of `later`. Between the levels at which
    those two meet, each such move earns along a straight line, and the curve is the top one.
    """
    rows, moves, close = len(later), len(knots), _CLOSE * high
    level, end = max(low, later[0, 0] - knots[-1]), min(high, later[-1, 0] - knots[0])
    if end - level <= 4 * close:
        return later
    curve = np.empty((2 * moves * (moves * rows + 1), 3))
    passed = np.zeros(moves, np.int64)
    gain, height, rise = np.empty(moves), np.empty(2 * moves), np.empty(2 * moves)
    for k in range(moves):
        gain[k] = _payoff(knots, slopes, knots[k])
    size = 0
    while level < end - 2 * close:
        until, lines = end, 0
        for k in range(moves):
            while passed[k] < rows and later[passed[k], 0] - knots[k] <= level + close:
                passed[k] += 1
            if passed[k] < rows:
                until = min(until, later[passed[k], 0] - knots[k])
            if 0 < passed[k] < rows:
                j = passed[k] - 1
                height[lines] = gain[k] + _along(later, j, level + knots[k])
                rise[lines] = later[j, 2]
                lines += 1
        for k in range(moves - 1):
            if passed[k] < passed[k + 1]:
                best = -np.inf
                for j in range(passed[k], passed[k + 1]):
                    best = max(best, later[j, 1] + slopes[k] * (later[j, 0] - level - knots[k]))
                height[lines], rise[lines] = gain[k] + best, -slopes[k]
                lines += 1
        size = _append_top(curve, size, height, rise, lines, level, until - level, close)
        level = until
    curve[size, 0], curve[size, 1], curve[size, 2] = end, _along(curve, size - 1, end), 0.0
    return curve[: size + 1].copy()


@njit(cache=True)
def _along(curve: Floats, row: int, level: float) -> float:
    return curve[row, 1] + curve[row, 2] * (level - curve[row, 0])


@njit(cache=True)
def _append_top(
    curve: Floats,
    size: int,
    height: Floats,
    rise: Floats,
    lines: int,
    level: float,
    width: float,
    close: float,
) -> int:
    """Add the upper envelope of the lines over `width` from `level`; return the curve's size."""
    top, start = 0, 0.0
    for line in range(lines):
        if height[line] > height[top]:
            top = line
    while top >= 0:
        following, stop = -1, width
        for line in range(lines):
            if rise[line] > rise[top] + _SAME_SLOPE:
                crossing = (height[top] - height[line]) / (rise[line] - rise[top])
                if crossing < stop:
                    following, stop = line, crossing
        if size == 0 or (
            stop - start > close and abs(rise[top] - curve[size - 1, 2]) > _SAME_SLOPE
        ):
            curve[size, 0], curve[size, 2] = level + start, rise[top]
            curve[size, 1] = height[top] + rise[top] * start
            size += 1
        top, start = following, max(start, stop)
    return size


@njit(cache=True)
def value_curves(
    closing: Floats, knots: Floats, slopes: Floats, low: float, high: float, count: int
) -> list[Floats]:
    """The curves at the end of the first `count` steps, the earliest last."""
    curves = []
    curve = closing
    for step in range(len(knots) - 1, -1, -1):
        if step < count:
            curves.append(curve)
        if step:
            curve = _step_back(curve, knots[step], slopes[step], low, high)
    return curves


@njit(cache=True)
def best_change(later: Floats, knots: Floats, slopes: Floats, stored: float) -> float:
    """The change of stored energy that earns most now and later; of equals, the smallest."""
    least, most = max(knots[0], later[0, 0] - stored), min(knots[-1], later[-1, 0] - stored)
    best, chosen = -np.inf, 0.0
    for option in range(len(knots) + len(later)):
        wanted = knots[option] if option < len(knots) else later[option - len(knots), 0] - stored
        change = min(max(wanted, least), most)
        row = 0
        while row < len(later) - 1 and later[row + 1, 0] <= stored + change:
            row += 1
        value = _payoff(knots, slopes, change) + _along(later, row, stored + change)
        value -= 100 * _SAME_SLOPE * abs(change)
        if value > best:
            best, chosen = value, change
    return chosen
