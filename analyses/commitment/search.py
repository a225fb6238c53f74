"""The search for a good commitment, and for a bound that proves how good it is.

A tight relaxation is close to the optimum and mostly integral, so it gives the bound, and what
remains is to find a schedule near it. Only a time limit makes the result depend on the clock: every
other step is limited by counts.
"""

import time
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from highspy import Highs, HighsModelStatus, SolutionStatus

from ...market.arrays import Bools, Floats, Ints
from .crash import set_starting_basis
from .model import Model

_INTEGRAL = 1e-6
_WINDOW_HOURS = 16
_NEIGHBOURHOOD = {
    "mip_max_nodes": 50,
    "mip_allow_restart": False,
    "mip_detect_symmetry": False,
    "mip_pscost_minreliable": 0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_root_reduced_cost": False,
}
# Measured on stochastic days, Devex pricing without presolve is three times as fast as the default.
_RELAXATION = {"presolve": "off", "simplex_dual_edge_weight_strategy": 1}


@dataclass
class Search:
    model: Model
    target_gap: float
    deadline: float
    """On the clock of `time.perf_counter`."""
    bound: float = -np.inf
    objective: float = np.inf
    best: Floats = field(default_factory=lambda: np.empty(0))
    duals: Floats = field(default_factory=lambda: np.empty(0))
    infeasible: bool = False
    _relaxed: Floats = field(default_factory=lambda: np.empty(0))

    @property
    def gap(self) -> float:
        if not len(self.best):
            return np.inf
        return max(self.objective - self.bound, 0) / max(abs(self.objective), 1e-9)

    @property
    def proven(self) -> bool:
        return self.gap <= self.target_gap + 1e-9

    @property
    def out_of_time(self) -> bool:
        return time.perf_counter() >= self.deadline

    @property
    def finished(self) -> bool:
        return self.proven or self.infeasible or self.out_of_time

    def offer(self, running: Floats) -> None:
        """Dispatch a commitment at least cost, and keep it if it is the best so far."""
        solver = self.model.programme.load(relaxed=True)
        _fix(solver, np.unique(self._on), self._as_solution(running))
        solver.run()
        if _is_optimal(solver) and solver.getObjectiveValue() < self.objective:
            self.objective, self.best = solver.getObjectiveValue(), _solution(solver)
            self.duals = np.array(solver.getSolution().row_dual)

    def round_relaxation(self) -> None:
        """Bound the cost, fix the commitments that the relaxation settles, and solve the rest."""
        set_starting_basis(self._relaxation, self.model)
        self._run(self._relaxation, _RELAXATION)
        if _is_optimal(self._relaxation):
            self.bound = max(self.bound, self._relaxation.getObjectiveValue())
            self._relaxed = _solution(self._relaxation)
            self._solve_within(_fractional(self._relaxed[self._on]), self._relaxed)
        else:
            self.infeasible = _is_infeasible(self._relaxation)

    def round_prices(self) -> None:
        """The same from the Lagrangian relaxation, which is far quicker with many scenarios."""
        from .lagrangian import relax_balance

        relaxed = relax_balance(self.model)
        self.bound, self._relaxed = relaxed.bound, self._as_solution(relaxed.running)
        self.widen()

    def widen(self) -> None:
        """As rounding, with the hours beside each unsettled commitment and each switch free too."""
        running = self._relaxed[self._on]
        free = _fractional(running)
        free[..., 1:] |= np.abs(np.diff(running)) > _INTEGRAL
        wide = free.copy()
        wide[..., 1:] |= free[..., :-1]
        wide[..., :-1] |= free[..., 1:]
        self._solve_within(wide, self._relaxed)

    def dive(self) -> None:
        """Settle the largest unit that is most nearly on, the cheaper way, until none is left."""
        solver, relaxed, cost = self._relaxation, self._relaxed, self.bound
        low, high = self.model.programme.bounds()
        size = np.array([[unit.max_mw] for unit in self.model.groups.problem.units])
        while (unsettled := _fractional(relaxed[self._on])).any():
            column = int(self._on.flat[np.argmax(unsettled * size * (relaxed[self._on] % 1))])
            value, basis = relaxed[column], solver.getBasis()
            ways = [(np.ceil(value), high[column]), (low[column], np.floor(value))]
            chosen, least = None, self.objective
            for way in ways if value % 1 > 0.5 else ways[::-1]:
                if chosen and least - cost <= 2e-5 * abs(cost):
                    break
                solver.setBasis(basis)
                solver.changeColBounds(column, *way)
                self._run(solver, {"objective_bound": least})
                if _is_optimal(solver) and solver.getObjectiveValue() < least:
                    least = solver.getObjectiveValue()
                    chosen = way, solver.getBasis(), _solution(solver)
            if chosen is None:
                return
            cost, ((low[column], high[column]), basis, relaxed) = least, chosen
            solver.changeColBounds(column, low[column], high[column])
            solver.setBasis(basis)
        self.offer(relaxed[self._on].round())

    def polish(self) -> None:
        """Solve overlapping windows of hours in turn, with the best schedule held outside them."""
        for window in _windows(self._on.shape[-1]):
            if len(self.best) and not self.finished:
                self._solve_within(np.broadcast_to(window, self._on.shape), self.best)

    def branch(self) -> None:
        """Branch and bound on the whole model, which raises the bound as well."""
        solver = self.model.programme.load(relaxed=False)
        self._improve(solver, {"mip_rel_gap": self.target_gap, "mip_abs_gap": 0.0})
        self.infeasible = _is_infeasible(solver) and not len(self.best)
        if np.isfinite(bound := solver.getInfo().mip_dual_bound):
            self.bound = max(self.bound, bound)

    @property
    def _on(self) -> Ints:
        return self.model.switches.on

    @cached_property
    def _relaxation(self) -> Highs:
        return self.model.programme.load(relaxed=True)

    def _as_solution(self, running: Floats) -> Floats:
        solution = np.zeros(self._on.max() + 1)
        solution[self._on] = running
        return solution

    def _solve_within(self, free: Bools, around: Floats) -> None:
        if self.out_of_time:
            return
        if not free.any():
            self.offer(around[self._on].round())
            return
        solver = self.model.programme.load(relaxed=False)
        held = np.setdiff1d(self._on, self._on[free])
        _fix(solver, held, around)
        agrees = len(self.best) > 0 and np.allclose(self.best[held], around[held], atol=1e-5)
        self._improve(solver, _NEIGHBOURHOOD | {"mip_rel_gap": self.target_gap / 4}, agrees)

    def _improve(self, solver: Highs, options: dict, from_best: bool = True) -> None:
        if from_best and len(self.best):
            columns = np.arange(len(self.best), dtype=np.int32)
            solver.setSolution(len(columns), columns, self.best.astype(np.float64))
        self._run(solver, options)
        found = solver.getInfo().primal_solution_status == SolutionStatus.kSolutionStatusFeasible
        if found and solver.getObjectiveValue() < self.objective:
            self.offer(_solution(solver)[self._on].round())

    def _run(self, solver: Highs, options: dict) -> None:
        # HiGHS counts its limit from a solver's first run.
        limit = solver.getRunTime() + max(self.deadline - time.perf_counter(), 0)
        for name, value in (options | {"time_limit": limit}).items():
            solver.setOptionValue(name, value)
        solver.run()


def _windows(hours: int) -> Iterator[Bools]:
    hour, step = np.arange(hours), _WINDOW_HOURS // 2
    for first in range(0, hours - step if hours > _WINDOW_HOURS else 0, step):
        yield (first <= hour) & (hour < first + _WINDOW_HOURS)


def _fractional(values: Floats) -> Bools:
    return np.abs(values - values.round()) > _INTEGRAL


def _fix(solver: Highs, columns: Ints, solution: Floats) -> None:
    values = solution[columns].round().astype(np.float64)
    solver.changeColsBounds(len(columns), columns.astype(np.int32), values, values)


def _solution(solver: Highs) -> Floats:
    return np.array(solver.getSolution().col_value)


def _is_optimal(solver: Highs) -> bool:
    return solver.getModelStatus() == HighsModelStatus.kOptimal


def _is_infeasible(solver: Highs) -> bool:
    lost = HighsModelStatus.kInfeasible, HighsModelStatus.kUnboundedOrInfeasible
    return solver.getModelStatus() in lost
