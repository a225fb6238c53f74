"""A dual simplex for market clearings, compiled by numba. Import it inside functions.

A clearing has hundreds of offers, but only a few of its lines bind. So the tableau starts with no
rows and takes one in when it is broken. With the long-step ratio test (Maros, "A generalized dual
phase-2 simplex algorithm", 2003) the first pivot is the merit order, and each congested line costs
a few more. Every clearing starts from cold, so none depends on another.
"""

import numpy as np
from numba import njit

from ...market.arrays import Floats, Ints

_FEASIBLE_MW = 1e-7
_SMALLEST_PIVOT = 1e-8


@njit(cache=True)
def solve_all(
    columns: Floats, balances: int, cost: Floats, low: Floats, high: Floats, duals: Floats
) -> Floats:
    """For each clearing, minimise `cost @ x` with `x` and then `x @ columns` within their bounds.

    The first `balances` rows are taken in first. Returns `x`, and writes each row's dual. The
    caller must verify both, since a clearing that cannot be finished is left as it stands.
    """
    offers, rows = columns.shape
    accepted = np.empty((len(cost), offers))
    tableau = np.empty((rows, offers))
    for case in range(len(cost)):
        value = _solve(columns, balances, cost[case], low[case], high[case], tableau, duals[case])
        for offer in range(offers):
            accepted[case, offer] = value[offer]
    return accepted


@njit(cache=True)
def _solve(
    columns: Floats,
    balances: int,
    cost: Floats,
    low: Floats,
    high: Floats,
    tableau: Floats,
    duals: Floats,
) -> Floats:
    """Variables are the offers and then the rows; `tableau` gives the basic in the nonbasic."""
    offers, rows = columns.shape
    reduced, value = cost.copy(), np.zeros(offers + rows)
    nonbasic, basic, size = np.arange(offers), np.arange(rows), 0
    taken = np.zeros(rows)
    for offer in range(offers):
        value[offer] = high[offer] if cost[offer] < 0 else low[offer]

    for _ in range(100 + 20 * rows):
        leaving, worst = -1, _FEASIBLE_MW
        for place in range(size):
            miss = max(
                low[basic[place]] - value[basic[place]], value[basic[place]] - high[basic[place]]
            )
            if miss > worst:
                leaving, worst = place, miss
        if leaving < 0:
            row = size if size < balances else -1
            row = _take_in(row, columns, value, low, high, taken)
            if row < 0:
                break
            _express(columns, row, tableau, basic, size, nonbasic)
            basic[size] = offers + row
            size += 1
            continue
        variable = basic[leaving]
        bound = float(low[variable] if value[variable] < low[variable] else high[variable])
        entering = _step(tableau, basic, size, leaving, bound, nonbasic, reduced, value, low, high)
        if entering < 0:
            break
        value[variable] = bound
        _pivot(tableau, size, reduced, leaving, entering)
        basic[leaving], nonbasic[entering] = nonbasic[entering], variable

    for place in range(offers):
        if nonbasic[place] >= offers:
            duals[nonbasic[place] - offers] = reduced[place]
    return value


@njit(cache=True)
def _take_in(
    row: int, columns: Floats, value: Floats, low: Floats, high: Floats, taken: Floats
) -> int:
    """Mark `row`, or if it is -1 the most broken row outside the tableau; -1 if none is broken."""
    offers, rows = columns.shape
    activity = np.zeros(rows)
    for offer in range(offers):
        mw = value[offer]
        if mw != 0:
            for each in range(rows):
                activity[each] += mw * columns[offer, each]
    if row < 0:
        worst = _FEASIBLE_MW
        for each in range(rows):
            miss = max(low[offers + each] - activity[each], activity[each] - high[offers + each])
            if miss > worst and not taken[each]:
                row, worst = each, miss
    if row >= 0:
        taken[row], value[offers + row] = 1, activity[row]
    return row


@njit(cache=True)
def _express(
    columns: Floats, row: int, tableau: Floats, basic: Ints, size: int, nonbasic: Ints
) -> None:
    """Write a new row of the tableau in terms of the nonbasic variables."""
    offers = len(nonbasic)
    for place in range(offers):
        tableau[size, place] = columns[nonbasic[place], row] if nonbasic[place] < offers else 0.0
    for other in range(size):
        if basic[other] < offers:
            weight = columns[basic[other], row]
            for place in range(offers):
                tableau[size, place] += weight * tableau[other, place]


@njit(cache=True)
def _step(
    tableau: Floats,
    basic: Ints,
    size: int,
    leaving: int,
    bound: float,
    nonbasic: Ints,
    reduced: Floats,
    value: Floats,
    low: Floats,
    high: Floats,
) -> int:
    """Move variables, cheapest first, until the leaving one is at its bound; return the last."""
    needed = bound - value[basic[leaving]]
    places, ratios, count = np.empty_like(nonbasic), np.empty_like(reduced), 0
    for place, variable in enumerate(nonbasic):
        slope = tableau[leaving, place]
        far = high[variable] if slope * needed > 0 else low[variable]
        if abs(slope) > _SMALLEST_PIVOT and far != value[variable]:
            places[count], ratios[count] = place, abs(reduced[place] / slope)
            count += 1
    for first in range(count // 2, -1, -1):
        _sift(ratios, places, first, count)
    while count:
        place = places[0]
        variable, slope = nonbasic[place], tableau[leaving, place]
        far = high[variable] if slope * needed > 0 else low[variable]
        enough = abs(slope * (far - value[variable])) >= abs(needed) - _FEASIBLE_MW
        move = needed / slope if enough else far - value[variable]
        for other in range(size):
            value[basic[other]] += move * tableau[other, place]
        if enough:
            value[variable] += move
            return place
        value[variable], needed, count = far, needed - move * slope, count - 1
        ratios[0], places[0] = ratios[count], places[count]
        _sift(ratios, places, 0, count)
    return -1


@njit(cache=True)
def _sift(keys: Floats, items: Ints, parent: int, count: int) -> None:
    """Restore a binary heap. Most steps need only the first few ratios, so none are sorted."""
    while 2 * parent + 1 < count:
        child = 2 * parent + 1
        if child + 1 < count and keys[child + 1] < keys[child]:
            child += 1
        if keys[parent] <= keys[child]:
            return
        keys[parent], keys[child] = keys[child], keys[parent]
        items[parent], items[child] = items[child], items[parent]
        parent = child


@njit(cache=True)
def _pivot(tableau: Floats, size: int, reduced: Floats, leaving: int, entering: int) -> None:
    row, slope = tableau[leaving], tableau[leaving, entering]
    row[entering] = -1
    for place in range(len(row)):
        row[place] /= -slope
    for other in range(size + 1):
        if other != leaving:
            target = tableau[other] if other < size else reduced
            weight, target[entering] = target[entering], 0
            for place in range(len(row)):
                target[place] += weight * row[place]
