"""A table of network parts, whose rows say where they stand when a value is wrong."""

import csv
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import isfinite, isnan
from pathlib import Path
from typing import Literal

from ...market.errors import InputError

_REQUIRED = ("bus", "gen", "branch")
_OPTIONAL = ("gencost", "baseMVA", "dcline", "dc_branch")
_BLANK = ("", "na", "n/a", "nan")


class Table:
    """Columns are found by name, whatever its case, spaces and underscores."""

    def __init__(
        self, name: str, header: Sequence[str], rows: Sequence[tuple[int, Sequence[str]]]
    ) -> None:
        self.name, self.header, self._rows = name, header, rows
        self._places = {_key(title): place for place, title in enumerate(header)}

    def __iter__(self) -> Iterator["Row"]:
        return (Row(self, line, cells) for line, cells in self._rows)

    def place(self, *names: str) -> int | None:
        return next((self._places[key] for key in map(_key, names) if key in self._places), None)

    def has(self, *names: str) -> bool:
        return self.place(*names) is not None


@dataclass(frozen=True)
class Row:
    """Each method takes the names that one column goes by."""

    table: Table
    line: int
    cells: Sequence[str]

    def error(self, problem: str) -> InputError:
        return InputError(f"{self.table.name}, line {self.line}: {problem}.")

    def text(self, *names: str) -> str:
        place = self.table.place(*names)
        return "" if place is None or place >= len(self.cells) else self.cells[place].strip()

    def optional(self, *names: str) -> float | None:
        return None if self.text(*names).lower() in _BLANK else self.number(*names)

    def number(self, *names: str, absent: float | None = None, finite: bool = True) -> float:
        """`absent` stands in for a whole column that is left out, never for one empty cell."""
        place = self.table.place(*names)
        if absent is not None and (place is None or place >= len(self.cells)):
            return absent
        if place is None:
            raise InputError(f"{self.table.name} has no column {names[0]}.")
        return self._parse(names[0], self.text(*names), finite)

    def whole(self, *names: str) -> int:
        if (value := self.number(*names)) % 1:
            raise self.error(f"{names[0]} is {value:g}, which is not a whole number")
        return int(value)

    def numbers_after(self, *names: str) -> list[float]:
        """The values to the right of a column, up to the last one given."""
        cells = list(self.cells[(self.table.place(*names) or 0) + 1 :])
        while cells and cells[-1].strip().lower() in _BLANK:
            cells.pop()
        return [self._parse(f"a value after {names[0]}", cell, True) for cell in cells]

    def _parse(self, name: str, text: str, finite: bool) -> float:
        try:
            value = float(text)
        except ValueError:
            value = float("nan")
        if isnan(value) or (finite and not isfinite(value)):
            raise self.error(f"{name} is {repr(text) if text else 'empty'}; it needs a number")
        return value


def unit_kind(fuel: str) -> Literal["dispatchable", "wind", "solar"]:
    name = fuel.lower()
    return "wind" if "wind" in name else "solar" if name in ("solar", "pv") else "dispatchable"


def read_text(path: Path) -> str:
    return path.read_text(encoding="utf-8-sig", errors="replace")


def read_tables(folder: Path) -> dict[str, Table]:
    files = {path.name.lower(): path for path in folder.iterdir()}
    tables = {}
    for name in (*_REQUIRED, *_OPTIONAL):
        if path := files.get(f"{name.lower()}.csv"):
            lines = enumerate(csv.reader(read_text(path).splitlines()), 1)
            rows = [(line, cells) for line, cells in lines if any(cells)]
            tables[name] = Table(path.name, rows[0][1] if rows else [], rows[1:])
        elif name in _REQUIRED:
            raise InputError(f"There is no {name}.csv; a network has bus, gen and branch tables.")
    return tables


def _key(name: str) -> str:
    return re.sub(r"[\W_]", "", name).lower()
