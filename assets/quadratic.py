"""A sparse quadratic programme built from whole arrays at a time, and handed straight to PIQP.

It serves where cvxpy would work for longer than the solver: many small programmes, or one whose
shape changes at every step.
"""

import time
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from ..market.arrays import Floats, Ints
from .solver import Solve, solution, solve

if TYPE_CHECKING:
    import cvxpy as cp

Entries = tuple[Ints, Ints, Floats | float]
"""Rows within a group of constraints, the column in each, and its coefficient; none twice."""
_Rows = tuple[int, Floats | float, Floats | float, tuple[Entries, ...]]


@dataclass(frozen=True)
class Optimum:
    values: Floats
    prices: Floats
    """For each equality, in order: what a rise of its bound would cost."""
    solve: Solve


@dataclass
class QuadraticProgramme:
    """Minimise the sum of `cost * x + quadratic * x**2 / 2`."""

    _width: int = 0
    _columns: list[tuple[slice, tuple[Floats | float, ...]]] = field(default_factory=list)
    _equalities: list[_Rows] = field(default_factory=list)
    _limits: list[_Rows] = field(default_factory=list)

    def columns(
        self,
        count: int,
        cost: Floats | float = 0,
        quadratic: Floats | float = 0,
        low: Floats | float = -np.inf,
        high: Floats | float = np.inf,
    ) -> Ints:
        """Add `count` variables, and return their indices."""
        first, self._width = self._width, self._width + count
        self._columns.append((slice(first, self._width), (quadratic, cost, low, high)))
        return np.arange(first, self._width)

    def exactly(self, bound: Floats, *terms: Entries) -> None:
        """Add a row for each bound."""
        self._equalities.append((len(bound), bound, bound, terms))

    def at_most(self, high: Floats, *terms: Entries, low: Floats | float = -np.inf) -> None:
        """Add a row for each of `high`."""
        self._limits.append((len(high), low, high, terms))

    def arrays(self) -> tuple[Any, ...]:
        """P, c, A, b, G and the bounds on Gx and on x, for x'Px/2 + c'x with Ax = b."""
        from scipy.sparse import csc_matrix

        table, steps = np.empty((4, self._width)), np.arange(self._width + 1, dtype="i4")
        for place, figures in self._columns:
            for row, figure in zip(table, figures, strict=True):
                row[place] = figure
        diagonal = csc_matrix((table[0], steps[:-1], steps), (self._width, self._width))
        equalities, limits = (_stacked(g, self._width) for g in (self._equalities, self._limits))
        return diagonal, table[1], *equalities[:2], *limits, *table[2:]

    def solve(self, tolerance: float = 1e-7) -> Optimum:
        """PIQP is twice as quick as Clarabel, but gives up on some badly scaled programmes."""
        import piqp

        library: Any = piqp
        began, solver = time.perf_counter(), library.SparseSolver()
        settings = solver.settings
        settings.eps_abs = settings.eps_duality_gap_abs = tolerance
        settings.eps_rel = settings.eps_duality_gap_rel = tolerance
        settings.preconditioner_iter = 0
        solver.setup(*self.arrays())
        if solver.solve() == library.PIQP_SOLVED:
            ended = Solve("optimal", 0.0, time.perf_counter() - began)
            return Optimum(np.array(solver.result.x), -solver.result.y, ended)
        problem = self.in_cvxpy()
        ended = solve(problem, "CLARABEL", tolerance=tolerance)
        return Optimum(solution(problem, "x"), -np.array(problem.constraints[0].dual_value), ended)

    def in_cvxpy(self) -> "cp.Problem":
        import cvxpy as cp

        quadratic, cost, equalities, exact, limits, low, high, *bounds = self.arrays()
        x, below = cp.Variable(self._width, name="x", bounds=bounds), np.isfinite(low)
        rows = [equalities @ x == exact, limits @ x <= high]
        if below.any():
            rows.append(limits[below] @ x >= low[below])
        squares = cp.quad_form(x, quadratic, assume_PSD=True)
        return cp.Problem(cp.Minimize(cost @ x + squares / 2), rows)


def _stacked(groups: list[_Rows], width: int) -> tuple[Any, Floats, Floats]:
    """The groups of rows one below another, and their lower and upper bounds."""
    from scipy.sparse import csc_matrix

    terms = [term for *_, group in groups for term in group]
    rows, columns = (np.concatenate([term[axis] for term in terms], dtype="i4") for axis in (0, 1))
    values, bounds = np.empty(len(rows)), np.empty((2, sum(group[0] for group in groups)))
    height = start = 0
    for count, low, high, group in groups:
        first = start
        for own_rows, _, coefficients in group:
            values[start : start + len(own_rows)] = coefficients
            start += len(own_rows)
        rows[first:start] += height
        bounds[0, height : height + count], bounds[1, height : height + count] = low, high
        height += count
    order = np.lexsort((rows, columns))
    starts = np.bincount(columns + 1, minlength=width + 1).cumsum(dtype="i4")
    return csc_matrix((values[order], rows[order], starts), (height, width)), bounds[0], bounds[1]
