"""A sparse quadratic programme handed straight to Clarabel.

Receding-horizon control solves one of a new shape at every step, and cvxpy would spend several
times longer compiling each than Clarabel does solving it.
"""

from dataclasses import dataclass, field
from types import SimpleNamespace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...market.arrays import Floats, Ints
from ...market.errors import CheckFailed

Term = tuple[Ints, Ints, Floats | float]
"""Rows within a group of constraints, the variable in each, and its coefficient; none twice."""


@dataclass
class Programme:
    """Minimise the sum of `linear * x + quadratic * x**2 / 2` under linear constraints."""

    _costs: list[Floats] = field(default_factory=list)
    _equal: list[tuple[Floats, tuple[Term, ...]]] = field(default_factory=list)
    _at_most: list[tuple[Floats, tuple[Term, ...]]] = field(default_factory=list)

    def variables(self, count: int, linear: ArrayLike = 0.0, quadratic: ArrayLike = 0.0) -> Ints:
        """Add variables with their costs, and return their positions in the solution."""
        first = sum(cost.shape[1] for cost in self._costs)
        cost = np.empty((2, count))
        cost[0], cost[1] = linear, quadratic
        self._costs.append(cost)
        return np.arange(first, first + count)

    def equal(self, bound: Floats, *terms: Term) -> None:
        self._equal.append((bound, terms))

    def at_most(self, bound: Floats, *terms: Term) -> None:
        self._at_most.append((bound, terms))

    def solve(self) -> Floats:
        import clarabel

        solver: Any = clarabel
        linear, quadratic = np.concatenate(self._costs, axis=1)
        count, height = len(linear), 0
        rows, columns, values, bounds = [], [], [], []
        for bound, terms in self._equal + self._at_most:
            for row, column, value in terms:
                rows.append(row + height)
                columns.append(column)
                values.append(np.full(len(row), value))
            bounds.append(bound)
            height += len(bound)
        diagonal = np.arange(count)
        equalities = sum(len(bound) for bound, _ in self._equal)
        settings = solver.DefaultSettings()
        settings.verbose, settings.direct_solve_method = False, "qdldl"
        # The caller scales the problem, and clips the answer to its exact limits.
        settings.equilibrate_enable = settings.iterative_refinement_enable = False
        settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = 1e-7
        arguments = (
            _by_columns((count, count), diagonal, diagonal, quadratic),
            linear.tolist(),
            _by_columns((height, count), *map(np.concatenate, (rows, columns, values))),
            np.concatenate(bounds).tolist(),
            [solver.ZeroConeT(equalities), solver.NonnegativeConeT(height - equalities)],
        )
        found = solver.DefaultSolver(*arguments, settings).solve()
        if str(found.status) != "Solved":
            settings.equilibrate_enable = settings.iterative_refinement_enable = True
            found = solver.DefaultSolver(*arguments, settings).solve()
        if str(found.status) not in ("Solved", "AlmostSolved"):
            raise CheckFailed(f"the solver found no solution: {found.status}")
        return np.array(found.x)


def _by_columns(shape: tuple[int, int], rows: Ints, columns: Ints, values: Floats) -> object:
    """What Clarabel reads of a SciPy matrix, as lists, which it copies several times faster."""
    order = np.argsort(columns * shape[0] + rows)
    return SimpleNamespace(
        shape=shape,
        data=values[order].tolist(),
        indices=rows[order].tolist(),
        indptr=columns[order].searchsorted(np.arange(shape[1] + 1)).tolist(),
        has_canonical_format=True,
    )
