"""Find the row of headings among titles, notes and rows of units."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

ROWS_SEARCHED = 200

_NUMBER = re.compile(r"[-+\u2212(]?[$€£]?\s?[.,]?\d[\d.,'\s]*(e[-+]?\d+)?[-)]?\s?[$€£]?", re.I)
_DATE = re.compile(
    r"(\w{2,9}\.?,? )?(\d{1,4}([-/.]) ?(\d\d?|[^\W\d]{3,9})\3 ?\d{1,4}(?![\d,])"
    r"|\d\d?\.? \w{1,9}\.? \d{4}|[^\W\d]{3,9}\.? \d\d?,? \d{4}|\d{8}[T ]\d)"
)
_UNIT = re.compile(
    r"[\[(]?([kmg]?wh?|m/s|km/h|%|°.?|deg|utc|cet|-|\S{1,4} ?/ ?[kmg]wh?(/h)?"
    r"|actual (aggregated|consumption))[\])]?",
    re.I,
)
_BRACKET = re.compile(r"[^\W\d] [(\[]([^,()\[\]]+)(,[^()]*)?[)\]]$")


@dataclass(frozen=True)
class Header:
    headings: tuple[str, ...]
    preamble: tuple[str, ...]
    first_row: int
    """The position of the first row below the headings."""


def find_header(rows: Sequence[Sequence[str]]) -> Header:
    """The fullest row of words above the first record. Without one, columns are numbered."""
    cells = [[" ".join(cell.split()) for cell in row] for row in rows[:ROWS_SEARCHED]]
    dates = [sum(bool(_DATE.match(cell)) for cell in row) for row in cells]
    numbers = [sum(_is_number(cell) for cell in row) for row in cells]
    start = _first_record(cells, dates, numbers)
    width = max(map(_extent, cells[start:] or cells), default=0)

    def fullness(row: int) -> int:
        # A data frame's index has no heading.
        return min(1 + sum(map(bool, cells[row][1:])), width)

    above = [row for row in range(start) if not dates[row] and fullness(row) >= min(2, width)]
    above = [row for row in above if any(cells[row])]
    if not above:
        first = next((row for row in range(start) if dates[row] and _extent(cells[row]) > 1), start)
        return Header(tuple(f"column {n + 1}" for n in range(width)), _lines(cells[:first]), first)
    words = [row for row in above if not _is_units(cells[row])] or above
    top = max(
        words, key=lambda row: (fullness(row), not numbers[row], _names_time(cells[row]), row)
    )
    headings = cells[top][: _extent(cells[top])]
    headings += [""] * (width - len(headings) if not headings[0] else 0)
    below = top + 1
    if below < start and (_is_units(cells[below]) or _is_captions(cells[below])):
        units = [*cells[below], *[""] * len(headings)]
        headings = [_with_unit(*pair) for pair in zip(headings, units, strict=False)]
        below += 1
    return Header(tuple(headings), _lines(cells[:top]), below)


def _first_record(cells: list[list[str]], dates: list[int], numbers: list[int]) -> int:
    """The first row that has a date and a number, or failing that looks most like data."""
    filled = [row for row in range(len(cells)) if any(cells[row])]
    following = dict(zip(filled, filled[1:] + filled[-1:], strict=True))
    for is_record in (
        lambda row: dates[row] and numbers[row],
        lambda row: dates[row] + numbers[row] >= 2,
        lambda row: dates[row] + numbers[row],
    ):
        for row in filled:
            if is_record(row) and (is_record(following[row]) or dates[following[row]]):
                return row
    return filled[0] + 1 if filled else 0


def _names_time(row: list[str]) -> bool:
    return any(re.search("time|date|hour|^ts$|zeit|datum|dato|tid", cell, re.I) for cell in row)


def _is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell)) and not _DATE.match(cell)


def _is_units(row: list[str]) -> bool:
    filled = [cell for cell in row[1:] if cell]
    return bool(filled) and 2 * sum(bool(_UNIT.fullmatch(cell)) for cell in filled) > len(filled)


def _is_captions(row: list[str]) -> bool:
    """Units with a word before them, as in `Power (MW)`, and nothing under the time's heading."""
    return len(row) > 1 and not all(row) and any(map(_BRACKET.search, row))


def _with_unit(heading: str, unit: str) -> str:
    found = _BRACKET.search(unit)
    unit = found[1] if found else unit.strip("[]()-")
    return f"{heading} [{unit}]".strip() if unit else heading


def _extent(row: Sequence[str]) -> int:
    return max((n + 1 for n, cell in enumerate(row) if cell), default=0)


def _lines(rows: list[list[str]]) -> tuple[str, ...]:
    """A row of names over a row of their values becomes a line `name: value` for each."""
    rows = [row[: _extent(row)] for row in rows if any(row)]
    if len(rows) == 2 and len(rows[0]) == len(rows[1]) > 2 and all(rows[0]):
        return tuple(f"{name}: {value}" for name, value in zip(*rows, strict=True))
    return tuple(" ".join(filter(None, row)) for row in rows)
