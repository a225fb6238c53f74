"""A sparse programme built from whole arrays at a time, for HiGHS or Clarabel.

It serves where cvxpy would compile for longer than the solver runs: a programme whose shape changes
at every step, or a large one that is searched through the solver's own interface.
"""

from dataclasses import dataclass, field
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ..market.arrays import Floats, Ints
from ..market.errors import CheckFailed

if TYPE_CHECKING:
    from highspy import Highs

ABSENT = -1
"""The index of a column or row that does not exist. A term that holds it is zero."""

Term = tuple[Ints, ArrayLike]
"""Columns and their coefficients. Leading axes that the rows lack are summed over."""

Entries = tuple[Ints, Ints, Floats | float]
"""Rows within a group of constraints, the column in each, and its coefficient; none twice."""


@dataclass
class Programme:
    """Minimise `offset` plus the sum of `cost * x + quadratic * x**2 / 2`."""

    offset: float = 0.0
    _columns: list[Floats] = field(default_factory=list)
    _rows: list[Floats] = field(default_factory=list)
    _entries: list[tuple[Ints, Ints, Floats]] = field(default_factory=list)

    def columns(
        self,
        where: ArrayLike,
        low: ArrayLike = 0,
        high: ArrayLike = np.inf,
        cost: ArrayLike = 0,
        *,
        integer: bool = False,
    ) -> Ints:
        """Add a column wherever `where` holds, and return their indices in its shape."""
        return _masked(self._columns, where, low, high, cost, integer, 0)

    def free(self, count: int, cost: ArrayLike = 0, quadratic: ArrayLike = 0) -> Ints:
        """Add `count` columns without bounds."""
        return _append(self._columns, count, -np.inf, np.inf, cost, False, quadratic)

    def rows(
        self, where: ArrayLike, *terms: Term, low: ArrayLike = -np.inf, high: ArrayLike = np.inf
    ) -> Ints:
        """Add `low <= sum of terms <= high` wherever `where` holds."""
        index = _masked(self._rows, where, low, high)
        for columns, coefficients in terms:
            row, column, value = np.broadcast_arrays(
                index, columns, np.asarray(coefficients, float)
            )
            kept = (row != ABSENT) & (column != ABSENT) & (np.abs(value) > 1e-9)
            self._entries.append((row[kept], column[kept], value[kept]))
        return index

    def at_most(self, bound: Floats, *terms: Entries, exactly: bool = False) -> None:
        """Add a row for each bound."""
        index = _append(self._rows, len(bound), bound if exactly else -np.inf, bound)
        self._entries += [(index[r], c, np.full(len(r), value)) for r, c, value in terms]

    def bounds(self) -> tuple[Floats, Floats]:
        low, high, *_ = np.hstack(self._columns)
        return low, high

    def load(self, *, relaxed: bool) -> "Highs":
        """A silent HiGHS that holds a linear programme, or its relaxation."""
        from highspy import Highs, MatrixFormat, ObjSense
        from scipy.sparse import csc_array

        low, high, cost, integer, quadratic = np.hstack(self._columns)
        assert not quadratic.any()
        row_low, row_high = np.hstack(self._rows)
        row, column, value = map(np.concatenate, zip(*self._entries, strict=True))
        matrix = csc_array((value, (row, column)), shape=(len(row_low), len(low)))
        highs = Highs()
        highs.setOptionValue("output_flag", False)
        highs.passModel(
            *(len(low), len(row_low), matrix.nnz),
            *(int(MatrixFormat.kColwise), int(ObjSense.kMinimize), self.offset),
            *(cost, low, high, row_low, row_high),
            *(matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32)),
            matrix.data.astype(np.float64),
            (integer * (not relaxed)).astype(np.int32),
        )
        return highs

    def solve_quadratic(self) -> Floats:
        """Clarabel's solution of a well-scaled programme made by `free` and `at_most`."""
        import clarabel

        solver: Any = clarabel
        *_, cost, _, quadratic = np.concatenate(self._columns, axis=1)
        low, high = np.concatenate(self._rows, axis=1)
        row, column, value = map(np.concatenate, zip(*self._entries, strict=True))
        order, equalities = np.argsort(low != high, kind="stable"), int((low == high).sum())
        diagonal = np.arange(len(cost))
        settings = solver.DefaultSettings()
        settings.verbose, settings.direct_solve_method = False, "qdldl"
        settings.equilibrate_enable = settings.iterative_refinement_enable = False
        settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = 1e-7
        arguments = (
            _by_columns((len(cost), len(cost)), diagonal, diagonal, quadratic),
            cost.tolist(),
            _by_columns((len(high), len(cost)), np.argsort(order)[row], column, value),
            high[order].tolist(),
            [solver.ZeroConeT(equalities), solver.NonnegativeConeT(len(high) - equalities)],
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


def _append(blocks: list[Floats], count: int, *attributes: ArrayLike) -> Ints:
    first, block = sum(block.shape[1] for block in blocks), np.empty((len(attributes), count))
    for row, attribute in enumerate(attributes):
        block[row] = attribute
    blocks.append(block)
    return np.arange(first, first + count)


def _masked(blocks: list[Floats], where: ArrayLike, *attributes: ArrayLike) -> Ints:
    present = np.asarray(where, dtype=bool)
    index = np.full(present.shape, ABSENT)
    chosen = (np.broadcast_to(each, present.shape)[present] for each in attributes)
    index[present] = _append(blocks, int(present.sum()), *chosen)
    return index


def earlier(columns: Ints, hours: int) -> Ints:
    """For each hour on the last axis, the column `hours` before it; after it if negative."""
    source = np.arange(columns.shape[-1]) - hours
    inside = (source >= 0) & (source < columns.shape[-1])
    return np.where(inside, columns[..., np.where(inside, source, 0)], ABSENT)


def values(solution: Floats, index: Ints) -> Floats:
    return np.where(index == ABSENT, 0.0, solution[index])
