"""A table of network parts, read row by row. A wrong value is named with its place."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from math import isnan
from pathlib import Path
from typing import Literal

from ...market.errors import InputError
from .. import tables

_REQUIRED = ("bus", "gen", "branch")
_OPTIONAL = ("gencost", "baseMVA", "dcline", "dc_branch")
_INFINITE = ("inf", "+inf", "-inf")
# The table reader's remedies are flags of ingest, which a network has no use for.
_INGEST_REMEDY = re.compile(r"(\. If it marks|; see --|\. Give --).*")


class Table:
    """Only the columns that are asked for are parsed."""

    def __init__(self, name: str, cells: tables.Table) -> None:
        self.name, self.cells = name, cells
        self.find = cache(cells.find)
        self.texts = cache(lambda column: cells.text(column).to_pylist())
        self.numbers = cache(self._parse)

    def __iter__(self) -> Iterator["Row"]:
        return (Row(self, index) for index in range(len(self.cells)))

    def has(self, *names: str) -> bool:
        return self.find(*names) is not None

    def column(self, *names: str) -> int:
        if (found := self.find(*names)) is not None:
            return found
        with tables.naming(self.name):
            return self.cells.column(*names)

    def _parse(self, column: int) -> list[float]:
        try:
            return tables.parse_numbers(self.cells, column, missing=_INFINITE).tolist()
        except InputError as error:
            raise InputError(f"{self.name}, {_INGEST_REMEDY.sub('.', str(error))}") from None


@dataclass(frozen=True)
class Row:
    """Each method takes the names that one column goes by."""

    table: Table
    index: int

    @property
    def place(self) -> str:
        return self.table.cells.places.of(self.index)

    def error(self, problem: str) -> InputError:
        return InputError(f"{self.table.name}, {self.place}: {problem}.")

    def text(self, *names: str) -> str:
        column = self.table.find(*names)
        return "" if column is None else self.table.texts(column)[self.index]

    def optional(self, *names: str) -> float | None:
        if (column := self.table.find(*names)) is None:
            return None
        return None if isnan(value := self.table.numbers(column)[self.index]) else value

    def number(self, *names: str, absent: float | None = None, finite: bool = True) -> float:
        """`absent` stands in for a whole column that is left out, never for one empty cell."""
        if absent is not None and not self.table.has(*names):
            return absent
        if not finite and self.text(*names).lower() in _INFINITE:
            return float(self.text(*names))
        return self._filled(self.table.column(*names))

    def whole(self, *names: str) -> int:
        if (value := self.number(*names)) % 1:
            raise self.error(f"{names[0]} is {value:g}, which is not a whole number")
        return int(value)

    def numbers_after(self, *names: str) -> list[float]:
        """The values to the right of a column, up to the last one given."""
        columns = list(range(self.table.column(*names) + 1, len(self.table.cells.headings)))
        while columns and isnan(self.table.numbers(columns[-1])[self.index]):
            columns.pop()
        return list(map(self._filled, columns))

    def _filled(self, column: int) -> float:
        if isnan(value := self.table.numbers(column)[self.index]):
            heading, text = self.table.cells.headings[column], self.table.texts(column)[self.index]
            raise self.error(f"{heading} is {repr(text) if text else 'empty'}; give it a number")
        return value


def unit_kind(fuel: str) -> Literal["dispatchable", "wind", "solar"]:
    name = tables.key(fuel)
    if "wind" in name:
        return "wind"
    return "solar" if "solar" in name or name.endswith("pv") else "dispatchable"


def read_table(path: Path) -> Table:
    with tables.naming(path.name):
        return Table(path.name, tables.read_tables(path)[0])


def read_folder(folder: Path) -> dict[str, Table]:
    """The tables in a folder, by the names that MATPOWER and RTS-GMLC give them."""
    files = {path.name.lower(): path for path in folder.iterdir()}
    found = {}
    for name in (*_REQUIRED, *_OPTIONAL):
        if path := files.get(f"{name.lower()}.csv"):
            found[name] = read_table(path)
        elif name in _REQUIRED:
            raise InputError(f"There is no {name}.csv; a network has bus, gen and branch tables.")
    return found
