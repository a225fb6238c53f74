"""A sparse quadratic programme built from whole arrays at a time, and handed straight to Clarabel.

It serves where cvxpy would work for longer than the solver: many small programmes, or one whose
shape changes at every step.
"""

import time
from dataclasses import dataclass, field
from types import SimpleNamespace
from typing import Any

import numpy as np

from ..market.arrays import Floats, Ints
from ..market.errors import CheckFailed
from .solver import Solve

Entries = tuple[Ints, Ints, Floats | float]
"""Rows within a group of constraints, the column in each, and its coefficient; none twice."""
_Rows = tuple[Floats, tuple[Entries, ...]]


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
    _columns: list[tuple[slice, Floats | float, Floats | float]] = field(default_factory=list)
    _equalities: list[_Rows] = field(default_factory=list)
    _limits: list[_Rows] = field(default_factory=list)

    def free(self, count: int, cost: Floats | float = 0, quadratic: Floats | float = 0) -> Ints:
        """Add `count` columns without bounds, and return their indices."""
        first, self._width = self._width, self._width + count
        self._columns.append((slice(first, self._width), cost, quadratic))
        return np.arange(first, self._width)

    def exactly(self, bound: Floats, *terms: Entries) -> None:
        """Add a row for each bound."""
        self._equalities.append((bound, terms))

    def at_most(self, bound: Floats, *terms: Entries) -> None:
        """Add a row for each bound."""
        self._limits.append((bound, terms))

    def solve(self, tolerance: float = 1e-7) -> Optimum:
        """It is quickest on a well-scaled programme, which needs none of Clarabel's safeguards."""
        import clarabel

        began, width = time.perf_counter(), self._width
        solver: Any = clarabel
        cost, quadratic = np.empty(width), np.empty(width)
        for place, *coefficients in self._columns:
            cost[place], quadratic[place] = coefficients
        matrix, bounds = _by_columns([*self._equalities, *self._limits], width)
        equalities = sum(len(bound) for bound, _ in self._equalities)
        cones = [solver.ZeroConeT(equalities), solver.NonnegativeConeT(len(bounds) - equalities)]
        diagonal = _matrix(width, quadratic.tolist(), list(range(width)), list(range(width + 1)))
        arguments = diagonal, cost.tolist(), matrix, bounds.tolist(), cones
        settings = solver.DefaultSettings()
        settings.verbose, settings.direct_solve_method = False, "qdldl"
        settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = tolerance
        for careful in (False, True):
            settings.equilibrate_enable = settings.iterative_refinement_enable = careful
            found = solver.DefaultSolver(*arguments, settings).solve()
            if solved := str(found.status) == "Solved":
                break
        if not solved and str(found.status) != "AlmostSolved":
            raise CheckFailed(f"the solver found no solution: {found.status}")
        ended = Solve("optimal" if solved else "inaccurate", 0.0, time.perf_counter() - began)
        return Optimum(np.array(found.x), -np.array(found.z[:equalities]), ended)


def _by_columns(groups: list[_Rows], width: int) -> tuple[object, Floats]:
    """The groups of rows one below another, and their bounds."""
    terms = [term for _, group in groups for term in group]
    rows, columns = (np.concatenate([term[axis] for term in terms]) for axis in (0, 1))
    values, height, start = np.empty(len(rows)), 0, 0
    for bound, group in groups:
        first = start
        for own_rows, _, coefficients in group:
            values[start : start + len(own_rows)] = coefficients
            start += len(own_rows)
        rows[first:start] += height
        height += len(bound)
    order = (columns * height + rows).argsort()
    starts = [0, *np.bincount(columns, minlength=width).cumsum().tolist()]
    matrix = _matrix(height, values[order].tolist(), rows[order].tolist(), starts)
    return matrix, np.concatenate([bound for bound, _ in groups])


def _matrix(height: int, values: list[float], rows: list[int], starts: list[int]) -> object:
    """What Clarabel reads of a SciPy matrix, as lists, which it copies several times faster."""
    shape = height, len(starts) - 1
    return SimpleNamespace(
        shape=shape, data=values, indices=rows, indptr=starts, has_canonical_format=True
    )
