"""A sparse mixed-integer program, built from whole arrays of columns and rows at a time."""

from dataclasses import dataclass, field

import numpy as np
from highspy import Highs, MatrixFormat, ObjSense
from numpy.typing import ArrayLike
from scipy.sparse import csc_array

from ...market.arrays import Floats, Ints

ABSENT = -1
"""The index of a column or row that does not exist. A term that holds it is zero."""

Term = tuple[Ints, ArrayLike]
"""Columns and their coefficients. Leading axes that the rows lack are summed over."""


@dataclass
class Program:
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
            row, column, value = np.broadcast_arrays(
                index, columns, np.asarray(coefficients, float)
            )
            kept = (row != ABSENT) & (column != ABSENT) & (np.abs(value) > 1e-9)
            self._entries.append((row[kept], column[kept], value[kept]))
        return index

    def bounds(self) -> tuple[Floats, Floats]:
        low, high, _, _ = np.hstack(self._columns)
        return low, high

    def load(self, *, relaxed: bool) -> Highs:
        """A silent solver that holds the program, or its linear relaxation."""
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


def _append(blocks: list[Floats], where: ArrayLike, *attributes: ArrayLike) -> Ints:
    present = np.asarray(where, dtype=bool)
    index = np.full(present.shape, ABSENT)
    index[present] = sum(block.shape[1] for block in blocks) + np.arange(present.sum())
    blocks.append(np.array([np.broadcast_to(a, present.shape)[present] for a in attributes], float))
    return index


def earlier(columns: Ints, hours: int) -> Ints:
    """For each hour on the last axis, the column `hours` before it; after it if negative."""
    source = np.arange(columns.shape[-1]) - hours
    inside = (source >= 0) & (source < columns.shape[-1])
    return np.where(inside, columns[..., np.where(inside, source, 0)], ABSENT)


def values(solution: Floats, index: Ints) -> Floats:
    return np.where(index == ABSENT, 0.0, solution[index])
