"""Solve a commitment problem, and check the answer outside the solver."""

import time
from collections.abc import Sequence
from math import inf, isclose
from typing import Literal

import numpy as np

from ...assets.solver import Solve
from ...market.arrays import Bools
from ...market.errors import CheckFailed, InputError, NightwindError
from .audit import audit
from .problem import Commitment, Problem

Effort = Literal["quick", "normal", "proof"]


def solve_commitment(
    problem: Problem,
    *,
    gap: float = 0.01,
    effort: Effort = "proof",
    time_limit_s: float | None = None,
    starts: Sequence[Bools] = (),
) -> Commitment:
    """The cheapest schedule found. The search ends once `gap` is proven, or its effort is spent.

    "quick" rounds a relaxation, "normal" also searches around it, and "proof" goes on to
    branch and bound. The answer is no worse than any of `starts`: commitments that are known to be
    feasible, shaped like `Commitment.on`.
    """
    from .model import build_model
    from .search import Search

    began = time.perf_counter()
    model = build_model(problem)
    search = Search(model, gap, began + (inf if time_limit_s is None else time_limit_s))
    for on in starts:
        search.offer(model.groups.count(on))
    # This runs even if a start is already within the gap, or no start would ever be bettered.
    if _suits_prices(problem):
        search.round_prices()
        nearby = []
    else:
        search.round_relaxation()
        # Each step of a dive solves the relaxation again, which is too slow with many scenarios.
        nearby = [search.dive if problem.shape[0] == 1 else search.widen]
    steps = {"quick": [], "normal": nearby, "proof": [*nearby, search.polish, search.branch]}
    for step in steps[effort]:
        if not search.finished:
            step()
    if not len(search.best) and not search.finished:
        search.branch()
    if search.infeasible:
        raise InputError(f"No schedule is feasible: {_why_infeasible(problem)}.")
    if not len(search.best):
        raise NightwindError("The search found no schedule in the time allowed. Raise the limit.")
    if search.bound > search.objective + 1e-6 * abs(search.objective) + 1e-3:
        raise CheckFailed(f"the bound {search.bound} is above the cost {search.objective}")

    status = "optimal" if search.proven else "time_limit" if search.out_of_time else "inaccurate"
    ended = Solve(status, search.gap, time.perf_counter() - began)
    schedule = model.schedule(search.best, search.duals, search.objective, ended)
    checked = audit(problem, schedule).total
    if not isclose(checked, schedule.cost, rel_tol=1e-6, abs_tol=1e-3):
        raise CheckFailed(f"the solver's cost is {schedule.cost}, but its schedule costs {checked}")
    return schedule


def _suits_prices(problem: Problem) -> bool:
    """Whether there are several scenarios, and prices lie between zero and that of lost load."""
    priced = problem.lost_load_price is not None and bool(np.isinf(problem.spillable_mw).all())
    return problem.shape[0] > 1 and priced and problem.bids is None


def _why_infeasible(problem: Problem) -> str:
    capacity = sum(unit.max_mw for unit in problem.units)
    must_run = sum(unit.min_mw for unit in problem.units if unit.must_run)
    needed = (problem.net_load_mw + problem.reserve_mw).max(axis=0)
    room = (problem.net_load_mw + problem.spillable_mw).min(axis=0)
    if needed.max() > capacity:
        return (
            f"period {np.argmax(needed) + 1} needs {needed.max():g} MW of thermal output and "
            f"reserve, and the fleet has {capacity:g} MW"
        )
    if room.min() < must_run:
        return (
            f"period {np.argmin(room) + 1} has room for {room.min():g} MW of thermal output, "
            f"and the units that must run give {must_run:g} MW"
        )
    return "initial states, ramps and minimum times keep the units from following the demand"
