"""A sparse linear or mixed-integer programme built from whole arrays at a time, for HiGHS.

It serves a small programme whose shape changes daily, where cvxpy would work for longer than the
solver, and a large one that is searched through the solver's own interface, which cvxpy hides.
"""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..market.arrays import Bools, Floats, Ints
from ..market.errors import CheckFailed

if TYPE_CHECKING:
    from highspy import Highs

ABSENT = -1
"""The index of a column or row that does not exist. A term that holds it is zero."""

Term = tuple[Ints, ArrayLike]
"""Columns and their coefficients. Leading axes that the rows lack are summed over."""


@dataclass
class Programme:
    """Minimise `offset` plus the sum of `cost * x`."""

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
        return _append(self._columns, where, low, high, cost, integer)

    def rows(
        self, where: ArrayLike, *terms: Term, low: ArrayLike = -np.inf, high: ArrayLike = np.inf
    ) -> Ints:
        """Add `low <= sum of terms <= high` wherever `where` holds."""
        index = _append(self._rows, where, low, high)
        for columns, coefficients in terms:
            value = np.asarray(coefficients, float)
            kept = (index != ABSENT) & (columns != ABSENT) & (np.abs(value) > 1e-9)
            row, column, value = (_where(kept, each) for each in (index, columns, value))
            self._entries.append((row, column, value))
        return index

    def bounds(self) -> tuple[Floats, Floats]:
        low, high, *_ = np.hstack(self._columns)
        return low, high

    def load(self, *, relaxed: bool) -> "Highs":
        """A silent HiGHS that holds a linear programme, or its relaxation."""
        from highspy import Highs, MatrixFormat, ObjSense
        from scipy.sparse import csc_array

        low, high, cost, integer = np.hstack(self._columns)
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

    def solve(self) -> Floats:
        """Each column's value at the optimum of a small linear programme, or `CheckFailed`."""
        highs = self.load(relaxed=True)
        highs.setOptionValue("presolve", "off")
        highs.run()
        if (status := highs.modelStatusToString(highs.getModelStatus())) != "Optimal":
            raise CheckFailed(f"the solver found no solution: {status}")
        return np.array(highs.getSolution().col_value)


def _append(blocks: list[Floats], where: ArrayLike, *attributes: ArrayLike) -> Ints:
    present = np.asarray(where, dtype=bool)
    first = sum(block.shape[1] for block in blocks)
    blocks.append(np.array([_where(present, each) for each in attributes], dtype=float))
    index = np.full(present.shape, ABSENT)
    index[present] = np.arange(first, first + blocks[-1].shape[1])
    return index


def _where(kept: Bools, values: ArrayLike) -> NDArray[Any]:
    """The values, spread to the shape of `kept`, where that holds."""
    return np.full(kept.shape, values)[kept]


def earlier(columns: Ints, hours: int) -> Ints:
    """For each hour on the last axis, the column `hours` before it; after it if negative."""
    source = np.arange(columns.shape[-1]) - hours
    inside = (source >= 0) & (source < columns.shape[-1])
    return np.where(inside, columns[..., np.where(inside, source, 0)], ABSENT)


def values(solution: Floats, index: Ints) -> Floats:
    return np.where(index == ABSENT, 0.0, solution[index])
