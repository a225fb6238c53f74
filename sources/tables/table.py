"""Columns of cells under their headings, with the place in the file of every row."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice, zip_longest
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute

from ...market.arrays import Bools, Ints
from ...market.errors import InputError

pc: Any = pyarrow.compute
"""Arrow's compute functions, which are generated at import and so unknown to a type checker."""

_HEADINGS_SHOWN = 25


def matches(text: pa.Array, pattern: str) -> Bools:
    """Which cells hold a match of the regular expression."""
    return pc.match_substring_regex(text, pattern).to_numpy(zero_copy_only=False)


def distinct(text: pa.Array) -> tuple[list[str], Ints]:
    """The different cells in order of appearance, and each row's position among them."""
    encoded = text.dictionary_encode()
    return encoded.dictionary.to_pylist(), encoded.indices.to_numpy()


def key(text: str) -> str:
    """A heading or label without its case, accents, spaces and punctuation."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKD", text).casefold())


def _plain_spaces(text: pa.Array) -> pa.Array:
    """No-break and thin spaces become ordinary ones, and invisible marks go."""
    if pc.all(pc.string_is_ascii(text)).as_py() is not False:
        return text
    return pc.replace_substring_regex(
        pc.replace_substring_regex(text, r"\p{Zs}", " "), r"\p{Cf}", ""
    )


def release_memory() -> None:
    """Arrow's pool keeps what has been freed, where neither NumPy nor DuckDB can use it."""
    pa.default_memory_pool().release_unused()


def columns_of(rows: Sequence[Sequence[Any]], width: int) -> list[tuple[Any, ...]]:
    """The first `width` columns, with empty cells where a row is short."""
    columns = list(islice(zip_longest(*rows, fillvalue=""), width))
    return columns + [("",) * len(rows)] * (width - len(columns))


def listing(names: Sequence[str]) -> str:
    """Names for a message, cut short if there are many."""
    more = len(names) - _HEADINGS_SHOWN
    shown = ", ".join(repr(name[:80]) for name in names[:_HEADINGS_SHOWN])
    return shown + (f" and {more:,} more" if more > 0 else "")


@dataclass(frozen=True, eq=False)
class Places:
    """Where rows stand in a file."""

    numbers: Ints
    noun: str = "row"
    sheets: tuple[str, ...] = ()
    sheet_index: Ints | None = None

    def __getitem__(self, rows: Ints | Bools) -> "Places":
        index = None if self.sheet_index is None else self.sheet_index[rows]
        return replace(self, numbers=self.numbers[rows], sheet_index=index)

    def of(self, row: int) -> str:
        place = f"{self.noun} {self.numbers[row]}"
        if self.sheet_index is None:
            return place
        return f"sheet {self.sheets[self.sheet_index[row]]!r}, {place}"


@dataclass(frozen=True, eq=False)
class Table:
    """Cells are text, unless the format gives them a type. Empty rows are left out."""

    headings: tuple[str, ...]
    columns: tuple[pa.Array, ...]
    places: Places
    preamble: tuple[str, ...] = ()
    """The lines above the headings."""
    decimal: str | None = None
    """The decimal mark that the format implies, where the numbers themselves do not show it."""
    remarks: list[str] = field(default_factory=list)
    """What has been assumed so far in reading the table and any selection of its rows."""

    def __len__(self) -> int:
        return len(self.places.numbers)

    @cached_property
    def keys(self) -> tuple[str, ...]:
        return tuple(map(key, self.headings))

    def find(self, *names: str) -> int | None:
        """The column under the first of these headings that the table has, spelled in any way."""
        for name in names:
            if name in self.headings:
                return self.headings.index(name)
            if key(name) in self.keys:
                return self.keys.index(key(name))
        return None

    def column(self, *names: str) -> int:
        """As `find`, but the column must be there."""
        if (found := self.find(*names)) is None:
            raise InputError(f"no column is headed {names[0]!r}, only {listing(self.headings)}.")
        return found

    def text(self, column: int) -> pa.Array:
        """The cells as trimmed text, an empty cell as the empty string."""
        cells = self.columns[column]
        try:
            return pc.utf8_trim_whitespace(_plain_spaces(cells.cast(pa.string()).fill_null("")))
        except (pa.ArrowInvalid, pa.ArrowNotImplementedError):
            return pa.array(["" if c is None else str(c) for c in cells.to_pylist()], pa.string())

    def take(self, rows: Ints | Bools) -> "Table":
        if rows.dtype == np.bool_:
            if rows.all():
                return self
            rows = np.flatnonzero(rows)
        columns = tuple(cells.take(rows) for cells in self.columns)
        return replace(self, columns=columns, places=self.places[rows])

    def head(self, count: int) -> "Table":
        return self if len(self) <= count else self.take(np.arange(count))

    def with_column(self, heading: str, cells: pa.Array) -> "Table":
        return replace(self, headings=(*self.headings, heading), columns=(*self.columns, cells))

    def renamed(self, column: int, heading: str) -> "Table":
        headings = (*self.headings[:column], heading, *self.headings[column + 1 :])
        return replace(self, headings=headings)

    def refuse(self, wrong: Bools, column: int, cause: str) -> None:
        """Raise the `error` of the first row that is wrong, if any is."""
        if wrong.any():
            raise self.error(int(wrong.argmax()), column, cause)

    def remark(self, text: str) -> None:
        if text not in self.remarks:
            self.remarks.append(text)

    def error(self, row: int, column: int, cause: str) -> InputError:
        """An error that names a cell's place, its column and its content, followed by `cause`."""
        cell = self.take(np.array([row])).text(column)[0].as_py()[:60]
        place = self.places.of(row)
        return InputError(f"{place}, column {self.headings[column]!r}: {cell!r} {cause}")
