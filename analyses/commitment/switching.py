"""When units may start and stop, and what a start costs.

The three-binary form of Morales-España, Latorre and Ramos (2013), which pglib-uc uses too.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ...assets.generator import Unit
from ...assets.programme import Programme, earlier
from ...market.arrays import Floats, Ints
from .problem import Problem


@dataclass(frozen=True, eq=False)
class Switches:
    """Columns, as scenarios by units by hours. All scenarios share those of a slow unit."""

    on: Ints
    start: Ints
    stop: Ints


def add_switches(programme: Programme, problem: Problem, sizes: Ints) -> Switches:
    """Each unit stands for `sizes` identical ones, which its columns count."""
    scenarios, count, hours = problem.shape
    # A timeline is a slow unit, or a fast unit in one scenario.
    keys = np.arange(count) * scenarios + np.outer(np.arange(scenarios), ~problem.is_slow)
    distinct, timeline = np.unique(keys, return_inverse=True)
    timeline, owner = timeline.reshape(keys.shape), distinct // scenarios
    weight = np.bincount(timeline.ravel(), np.repeat(problem.weights, count)).astype(float)[:, None]
    units = [problem.units[index] for index in owner]
    size = sizes[owner, None]

    low, high = (size * bound[owner] for bound in _on_bounds(problem))
    linked = np.ones((len(units), hours), bool)
    linked[:, 0] = [unit.initial is not None for unit in units]
    idling = np.array([[unit.hourly_cost[0]] for unit in units])
    cold = np.array([[unit.start_costs[-1].cost] for unit in units])
    on = programme.columns(np.ones_like(linked), low, high, weight * idling, integer=True)
    start = programme.columns(linked, 0, size, weight * cold, integer=True)
    stop = programme.columns(linked, 0, size, integer=True)

    was_on = np.zeros(on.shape)
    was_on[:, 0] = [bool(unit.initial and unit.initial.on) for unit in units]
    change = (on, 1), (earlier(on, 1), -1), (start, -1), (stop, 1)
    programme.rows(linked, *change, low=size * was_on, high=size * was_on)
    up = np.array([[unit.min_up_hours] for unit in units])
    down = np.array([[unit.min_down_hours] for unit in units])
    recent_starts = [(earlier(start, lag), lag < up) for lag in range(min(up.max(), hours))]
    recent_stops = [(earlier(stop, lag), lag < down) for lag in range(min(down.max(), hours))]
    programme.rows(linked, *recent_starts, (on, -1), high=0)
    programme.rows(linked, *recent_stops, (on, 1), high=size)
    _add_warm_starts(programme, units, weight, start, stop)
    return Switches(on[timeline], start[timeline], stop[timeline])


def _on_bounds(problem: Problem) -> tuple[Floats, Floats]:
    low, high = np.zeros(problem.shape[1:]), np.ones(problem.shape[1:])
    for index, unit in enumerate(problem.units):
        low[index] = unit.must_run
        if (state := unit.initial) and state.on:
            too_high_to_stop = int(state.output_mw > unit.shutdown_mw + 1e-9)
            low[index, : max(unit.min_up_hours - state.hours, too_high_to_stop)] = 1
        elif state:
            high[index, : max(unit.min_down_hours - state.hours, 0)] = 0
    if problem.committed is not None:
        slow = problem.is_slow
        low[slow] = np.maximum(low, problem.committed)[slow]
        high[slow] = np.minimum(high, problem.committed)[slow]
    return low, high


def _add_warm_starts(
    programme: Programme, units: Sequence[Unit], weight: Floats, start: Ints, stop: Ints
) -> None:
    """Each start is charged as cold, and earns a rebate if the unit stopped recently enough."""
    hours = start.shape[1]
    hour = np.arange(hours)
    shape = (max(len(unit.start_costs) for unit in units) - 1, len(units), 1)
    since, until, rebate = np.zeros(shape), np.zeros(shape), np.zeros(shape)
    for index, unit in enumerate(units):
        for kind, (this, colder) in enumerate(pairwise(unit.start_costs)):
            since[kind, index], until[kind, index] = this.after_hours, colder.after_hours
            rebate[kind, index] = unit.start_costs[-1].cost - this.cost
    was_off = np.array([[_hours_off(unit)] for unit in units])
    # Until a category's window fits into the day, pglib-uc decides by the initial state alone.
    by_stops = (hour + 1 >= until) | np.isnan(was_off)
    allowed = (rebate > 0) & (by_stops | (was_off + hour < until))
    warm = programme.columns(allowed, 0, 1, -weight * rebate)
    lags = range(int(min(until.max(initial=0), hours)))
    stops = [(earlier(stop, lag), -1.0 * ((since <= lag) & (lag < until))) for lag in lags]
    programme.rows(allowed & by_stops, (warm, 1), *stops, high=0)
    programme.rows(allowed.any(axis=0), (warm, 1), (start, -1), high=0)


def _hours_off(unit: Unit) -> float:
    if unit.initial is None:
        return np.nan
    return 0 if unit.initial.on else unit.initial.hours
