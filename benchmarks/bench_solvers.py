"""Each solver of our own beside the library that does its job, on what real days ask of it.

The calls are recorded from the studies at their default settings on DK1, and replayed to both.
"""

import time
from collections.abc import Callable, Iterator, Sequence
from copy import deepcopy
from typing import Any
from unittest.mock import patch

import cvxpy as cp
import numpy as np
from highspy import Highs
from scipy.optimize import nnls
from scipy.sparse import csr_array

from nightwind.analyses.api import evaluate
from nightwind.analyses.core.reserves.clearing import Tender, clear
from nightwind.analyses.core.reserves.water_filling import water_fill
from nightwind.analyses.ev_charging import kernels as charging
from nightwind.analyses.reserve_dispatch import policies as dispatch
from nightwind.analyses.scheduling import Problem, simulation
from nightwind.analyses.thermostats import kernels as tracking
from nightwind.assets.deferrable import kernels as deferring
from nightwind.assets.power_flow import simplex
from nightwind.assets.programme import Programme
from nightwind.assets.quadratic import QuadraticProgramme
from nightwind.market.arrays import Floats, Ints
from nightwind.market.data import MarketData
from nightwind.market.zone import Zone
from nightwind.sources.network import read_network

from harness import Row
from markets import danish_frame

FIRST, LAST = "2024-05-14", "2024-05-16"
SPEED_UP, AGREEMENT = 3, 1e-4

Calls = Sequence[tuple]
Solver = Callable[..., Any]


def measure() -> Iterator[Row]:
    data = MarketData.from_frame(Zone.named("DK1"), danish_frame())

    def asked(study: str, owner: object, name: str, last: str = LAST, **resources: Any) -> Calls:
        calls, solver = [], getattr(owner, name)

        def spy(*arguments: Any) -> Any:
            calls.append(deepcopy(arguments))
            return solver(*arguments)

        with patch.object(owner, name, spy):
            quick = {"models": ["operator"], "error_days": 14}
            evaluate(study, data, FIRST, last, forecast=quick, resources=resources)
        return calls

    calls = asked("thermostats", tracking, "follow")
    yield compare("Active-set QP, thermostats", calls, tracking.follow, "SciPy's nnls", nnls_follow)
    for study in ("scheduling", "reserve_sharing"):
        calls = asked(study, QuadraticProgramme, "solve")
        yield compare(f"PIQP builder, {study}", calls, our_optimum, "cvxpy", cvxpy_optimum)
    calls = asked("scheduling", simulation, "hindsight_schedule")
    yield compare("HiGHS builder, scheduling", calls, our_hindsight, "cvxpy", cvxpy_hindsight)
    calls = asked("coupling", deferring, "best_energy")
    yield compare("A step's choice, coupling", calls, deferring.best_energy, "NumPy", numpy_energy)
    calls = asked("ev_charging", charging, "fill_in_order")
    yield compare("Max-flow, ev_charging", calls, our_flow, "HiGHS", highs_flow)
    calls = asked("reserve_dispatch", dispatch, "water_fill")
    ours, theirs = hourly_costs(water_fill), hourly_costs(clear)
    yield compare("Water-filling, reserve_dispatch", calls, ours, "PIQP", theirs)
    calls = asked("demand_response", simplex, "solve_all", FIRST, network=read_network())[::12]
    calls = [(*call[:-1], binding_rows(*call)) for call in calls]
    peer = "HiGHS, warm and told which lines bind"
    yield compare("Dual simplex, demand_response", calls, our_costs, peer, highs_costs)


def compare(work: str, calls: Calls, ours: Solver, peer: str, theirs: Solver) -> Row:
    (our_seconds, found), (their_seconds, checked) = (_replay(s, calls) for s in (ours, theirs))
    difference = np.max(np.abs(found - checked) / np.maximum(np.abs(checked), 1))
    return Row(
        f"{work}: {len(calls)} calls",
        f"{1000 * our_seconds:.1f} ms, {their_seconds / our_seconds:.1f} times faster",
        f"{peer}: {1000 * their_seconds:.0f} ms; answers differ by at most {difference:.0e}",
        f"the same answers, {SPEED_UP} times faster",
        bool(difference < AGREEMENT and their_seconds >= SPEED_UP * our_seconds),
    )


def _replay(solver: Solver, calls: Calls) -> tuple[float, Floats]:
    """Processor seconds for one pass, over enough passes for the clock's coarse ticks."""
    solver(*calls[0])
    began, passes = time.process_time(), 0
    while True:
        answers, passes = [solver(*call) for call in calls], passes + 1
        if (seconds := time.process_time() - began) > 0.5:
            return seconds / passes, np.concatenate([np.ravel(each) for each in answers])


def nnls_follow(
    wanted: Floats, from_wanted: Floats, from_state: Floats, coupling: Floats, a: Floats, b: Floats
) -> Floats:
    """Each step as a least-distance problem (Lawson and Hanson 1974), unless no bound binds."""
    root, state, shifts = np.linalg.cholesky(coupling), np.zeros(len(a)), []
    matrix = np.vstack([np.hstack([root.T, -root.T]), np.zeros(2 * len(root))])
    target = np.eye(len(matrix))[-1]
    for now in wanted:
        rows = from_wanted * now + from_state @ state
        if np.abs(rows).max() > 1:
            matrix[-1] = np.concatenate([rows - 1, -rows - 1])
            residual = matrix @ nnls(matrix, target)[0] - target
            rows = rows + root @ residual[:-1] / residual[-1]
        shifts.append(rows[: b.shape[1]])
        state = a @ state + b @ shifts[-1]
    return np.array(shifts)


def our_optimum(model: QuadraticProgramme, *tolerance: float) -> float:
    (quadratic, cost, *_), x = model.arrays(), model.solve(*tolerance).values
    return cost @ x + x @ quadratic @ x / 2


def cvxpy_optimum(model: QuadraticProgramme, *_: float) -> float:
    """From ready matrices, its quickest way. The shape changes at every step, so none is reused."""
    return model.in_cvxpy().solve("PIQP", preconditioner_iter=0)


def our_hindsight(problem: Problem) -> float:
    return simulation.hindsight_schedule(problem).reserve_cost


def cvxpy_hindsight(problem: Problem) -> float:
    """Of a cluster without storage. Its tasks change daily, so no problem is reused."""
    tasks, steps, dt, prices = problem.tasks, problem.steps, problem.step_h, problem.prices
    limits = tasks.limits_mw(steps, dt)
    task, step = limits.nonzero()
    by_task, by_step = (
        csr_array((np.ones(len(i)), (i, np.arange(len(i)))), (n, len(i)))
        for i, n in ((task, len(tasks)), (step, steps))
    )
    power = cp.Variable(len(task), bounds=[np.zeros(len(task)), limits[task, step]])
    reserve = cp.abs(by_step @ power - problem.generation_mw)
    cost = prices.energy * dt * cp.sum(reserve) + prices.capacity * cp.max(reserve)
    served = by_task * dt @ power == tasks.servable_mwh
    return cp.Problem(cp.Minimize(cost), [served]).solve("HIGHS", presolve="off")


def numpy_energy(
    knots: Floats, costs: Floats, price: float, free: float, most: float, owed: float
) -> tuple[float, float]:
    energies = np.concatenate(
        ((0, free, most), owed - knots[(knots >= owed - most) & (knots < owed)])
    )
    totals = price * np.maximum(energies - free, 0) + np.interp(owed - energies, knots, costs)
    least = totals.min()
    return energies[totals <= least + 1e-9 * (1 + abs(least))].max(), least


def our_flow(order: Ints, room: Floats, limit: Floats, need: Floats) -> Floats:
    """In kW by step. How a step's power is shared among the vehicles is not unique."""
    return 1000 * charging.fill_in_order(order, room, limit, need).sum(axis=0)


_FLOWS = Highs()
_FLOWS.setOptionValue("output_flag", False)
_FLOWS.setOptionValue("presolve", "off")


def highs_flow(order: Ints, room: Floats, limit: Floats, need: Floats) -> Floats:
    task, step = limit.nonzero()
    size, sides = len(task), 1000 * np.concatenate([need, room])
    rows = np.column_stack([task, len(need) + step]).ravel().astype("i4")
    _FLOWS.passModel(
        *(size, len(sides), 2 * size, 1, 1, 0.0),  # By columns, and minimised.
        *(order.argsort()[step] - float(len(order)), np.zeros(size), 1000 * limit[task, step]),
        *(np.full(len(sides), -np.inf), sides),
        *(np.arange(0, 2 * size + 1, 2, "i4"), rows, np.ones(2 * size), np.zeros(size, "i4")),
    )
    _FLOWS.run()
    return np.bincount(step, _FLOWS.getSolution().col_value, len(room))


def hourly_costs(solver: Solver) -> Solver:
    def costs(tender: Tender) -> Floats:
        award = solver(tender)
        held = tender.hourly_cost(award.held_mw).sum(axis=-1)
        return held + tender.shortfall_price * award.shortfall_mw

    return costs


def binding_rows(columns: Floats, balances: int, *arrays: Floats) -> Ints:
    simplex.solve_all(columns, balances, *arrays)
    return np.flatnonzero(arrays[-1].any(axis=0) | (np.arange(columns.shape[1]) < balances))


def our_costs(
    columns: Floats, balances: int, cost: Floats, low: Floats, high: Floats, _: Ints
) -> Floats:
    duals = np.zeros((len(cost), columns.shape[1]))
    return (cost * simplex.solve_all(columns, balances, cost, low, high, duals)).sum(axis=1)


def highs_costs(
    columns: Floats, _: int, cost: Floats, low: Floats, high: Floats, binding: Ints
) -> Floats:
    """One model with a column for each row's activity, whose bounds change from case to case."""
    kept = np.concatenate([np.arange(len(columns)), len(columns) + binding])
    model = Programme()
    offers, activity = model.columns(np.ones(len(columns))), model.columns(np.ones(len(binding)))
    terms = (offers[:, None], columns[:, binding]), (activity, -1)
    model.rows(np.ones(len(binding)), *terms, low=0, high=0)
    highs, every, costs = model.load(relaxed=True), np.arange(len(kept), dtype="i4"), []
    highs.setOptionValue("presolve", "off")
    highs.changeColsCost(len(offers), every[offers], cost[0])
    for case in range(len(cost)):
        highs.changeColsBounds(len(kept), every, low[case, kept], high[case, kept])
        highs.run()
        costs.append(highs.getObjectiveValue())
    return np.array(costs)
