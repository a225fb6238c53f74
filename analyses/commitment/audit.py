"""Check a schedule hour by hour, and cost it, with none of the optimisation model's code.

The numbers in brackets are the equations of pglib-uc's MODEL.pdf.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ...assets.generator import InitialState, Unit
from ...market.arrays import Floats
from ...market.errors import CheckFailed
from .problem import Commitment, Problem

_SLACK_MW = 1e-4


@dataclass(frozen=True)
class Costs:
    """Expected over the scenarios."""

    min_load: float
    fuel: float
    """Of output above the minimum."""
    startup: float
    penalty: float
    """On load, deferrable energy and reserve that were not met."""

    @property
    def operating(self) -> float:
        return self.min_load + self.fuel + self.startup

    @property
    def total(self) -> float:
        return self.operating + self.penalty


def audit(problem: Problem, schedule: Commitment) -> Costs:
    """The schedule's costs, or `CheckFailed` naming the first rule that it breaks."""
    for fault in _system_faults(problem, schedule):
        raise CheckFailed(f"the schedule {fault}")
    costs = np.zeros(3)
    for scenario, index in np.ndindex(schedule.on.shape[:2]):
        unit, on = problem.units[index], schedule.on[scenario, index].tolist()
        output, reserve = schedule.output_mw[scenario, index], schedule.reserve_mw[scenario, index]
        for hour, fault in _unit_faults(unit, on, output.tolist(), reserve.tolist()):
            raise CheckFailed(f"unit {unit.name} {fault} in period {hour + 1}")
        running = np.interp(output[on], unit.output_mw, unit.hourly_cost).sum()
        idling = sum(on) * unit.hourly_cost[0]
        parts = np.array([idling, running - idling, _start_costs(unit, on)])
        costs += problem.weights[scenario] * parts
    unmet = problem.weights @ sum(_unmet_mwh(problem, schedule).values())
    min_load, fuel, startup = costs.tolist()
    return Costs(min_load, fuel, startup, float(unmet * (problem.lost_load_price or 0)))


def _unmet_mwh(problem: Problem, schedule: Commitment) -> dict[str, Floats]:
    due = problem.deferrable.energy_mwh if problem.deferrable else 0
    held = schedule.reserve_mw.sum(axis=1) + problem.spill_is_reserve * schedule.spilled_mw
    lacking = problem.reserve_mw - held
    return {
        "load (2)": schedule.shed_mw.sum(axis=1),
        "reserve (3)": np.maximum(lacking, 0).sum(axis=1),
        "deferrable energy": np.maximum(due - schedule.flexible_mw.sum(axis=1), 0),
    }


def _system_faults(problem: Problem, schedule: Commitment) -> Iterator[str]:
    supply = schedule.output_mw.sum(axis=1) + schedule.shed_mw - schedule.spilled_mw
    if not np.abs(supply - problem.net_load_mw - schedule.flexible_mw).max() <= _SLACK_MW:
        yield "does not balance supply and demand (2)"
    if (
        min(schedule.shed_mw.min(), schedule.spilled_mw.min(), schedule.flexible_mw.min())
        < -_SLACK_MW
    ):
        yield "sheds, spills or defers a negative amount"
    if (schedule.spilled_mw > problem.spillable_mw + _SLACK_MW).any():
        yield "spills renewable output that must be taken (24)"
    if problem.lost_load_price is None:
        unmet = _unmet_mwh(problem, schedule)
        yield from (f"lacks {name}" for name, mwh in unmet.items() if mwh.max() > _SLACK_MW)
    rate = problem.deferrable.rate_mw if problem.deferrable else 0
    if problem.bids:
        rate = problem.bids.block_mw * problem.bids.value.shape[1]
    if schedule.flexible_mw.max() > rate + _SLACK_MW:
        yield "serves flexible load above its rate"
    served = schedule.flexible_mw.sum(axis=1).max()
    if (
        problem.deferrable
        and not problem.bids
        and served > problem.deferrable.energy_mwh + _SLACK_MW
    ):
        yield "serves more deferrable energy than was asked for"
    shared = schedule.on[0] if problem.committed is None else problem.committed
    if (schedule.on != shared)[:, problem.is_slow].any():
        yield "changes the commitment of a slow unit"


def _unit_faults(
    unit: Unit, on: list[bool], output: list[float], reserve: list[float]
) -> Iterator[tuple[int, str]]:
    free = InitialState(on[0], unit.min_up_hours + unit.min_down_hours, output[0])
    state = unit.initial or free
    was_on, lasted = state.on, state.hours
    before = before_with_reserve = state.output_mw - unit.min_mw if state.on else 0.0
    for hour, (is_on, mw, held) in enumerate(zip(on, output, reserve, strict=True)):
        above, starts, stops = mw - is_on * unit.min_mw, is_on > was_on, is_on < was_on
        follows = hour > 0 or unit.initial is not None
        excess = {
            "is below its minimum output (21)": -above,
            "holds negative reserve": -held,
            "is above its maximum output (17)": mw + held - is_on * unit.max_mw,
            "starts above its limit (17)": starts and mw + held - unit.startup_mw,
            "stops from above its limit (10, 18)": (
                stops and before_with_reserve + unit.min_mw - unit.shutdown_mw
            ),
            "ramps up too fast (8, 19)": follows and above + held - before - unit.ramp_up_mw,
            "ramps down too fast (9, 20)": before - above - unit.ramp_down_mw,
            "is off though it must run (11)": unit.must_run and not is_on,
            "stops within its minimum up time (4, 13)": stops and lasted < unit.min_up_hours,
            "starts within its minimum down time (5, 14)": starts and lasted < unit.min_down_hours,
        }
        yield from ((hour, fault) for fault, amount in excess.items() if amount > _SLACK_MW)
        lasted = lasted + 1 if is_on == was_on else 1
        was_on, before, before_with_reserve = is_on, above, above + held


def _start_costs(unit: Unit, on: list[bool]) -> float:
    """Each start in the cheapest category that (7) and (15) allow. Periods count from 1."""
    state, stops, total = unit.initial, [], 0.0
    was_off = 0 if state is None or state.on else state.hours
    for period, (was_on, is_on) in enumerate(pairwise([state.on if state else on[0], *on]), 1):
        if was_on and not is_on:
            stops.append(period)
        elif is_on and not was_on:
            allowed = [unit.start_costs[-1].cost]
            for this, colder in pairwise(unit.start_costs):
                if state and period < colder.after_hours:
                    applies = period <= colder.after_hours - was_off
                else:
                    applies = any(
                        this.after_hours <= period - t < colder.after_hours for t in stops
                    )
                allowed += [this.cost] * applies
            total += min(allowed)
    return total
