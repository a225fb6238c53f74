"""Spreadsheet workbooks: xlsx, and xls, xlsb and ods too."""

import io
import re
import zipfile
from collections.abc import Sequence
from datetime import date, datetime, time, timedelta
from typing import Any

import numpy as np
import pyarrow as pa

from ...market.errors import InputError, unknown
from .header import ROWS_SEARCHED, Header, find_header
from .numbers import MISSING
from .packing import MAX_CELLS, ZIP, too_large
from .table import Places, Table, columns_of, key

_TERMS = re.compile(
    r"\b(?:[kmg]wh?|wh|(?:utc|gmt)(?: ?[-+] ?\d+)?|[cewm]es?[tz]|[ecmp][sd]t)\b"
    r"|[^\s\d(\[]+ ?/ ?[a-z]+"
)
"""Units and clocks, such as kWh, EUR/MWh, UTC+1, CEST and Europe/Oslo, in lower case."""


def read_workbook(content: bytes, sheet: str | None) -> list[Table]:
    """One table for each set of sheets that share their headings, such as a sheet a month.

    A sheet whose title states another unit or clock than the one before starts a new table.
    """
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        if content.startswith(ZIP):
            _check_extent(content)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        names = [name for name in book.sheet_names if sheet is None or key(name) == key(sheet)]
        if sheet is not None and not names:
            raise unknown("sheet", sheet, book.sheet_names)
        groups: dict[tuple[Any, ...], list[tuple[str, Header, list[list[Any]]]]] = {}
        stated: dict[tuple[str, ...], frozenset[str]] = {}
        for name in names:
            rows = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
            header = find_header([list(map(_text, row)) for row in rows[:ROWS_SEARCHED]])
            if header.headings:
                terms = frozenset(_TERMS.findall(" ".join(header.preamble).lower()))
                if not terms <= stated.get(header.headings, frozenset()):
                    stated[header.headings] = terms
                alike = (header.headings, stated.get(header.headings))
                groups.setdefault(alike, []).append((name, header, rows))
    except (CalamineError, zipfile.BadZipFile, OverflowError, ValueError) as error:
        raise InputError(f"the workbook cannot be read ({error}). Save it again.") from None
    return [_joined(group) for group in groups.values()]


def _check_extent(content: bytes) -> None:
    """A sheet is held as a full rectangle, so one far-off cell could exhaust the memory."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        for name in archive.namelist():
            if re.fullmatch(r"xl/worksheets/[^/]+\.xml", name):
                xml = archive.read(name)
                last = re.match(rb'<row r="(\d+)', xml[max(xml.rfind(b'<row r="'), 0) :][:30])
                wide = set(re.findall(rb' r="([A-Z]{2,3})\d', xml)) or {b"Z"}
                width = max(
                    sum((letter - 64) * 26**n for n, letter in enumerate(reversed(letters)))
                    for letters in wide
                )
                if last and width * int(last[1]) > MAX_CELLS:
                    raise too_large("a sheet spans", MAX_CELLS, "cells")


def _joined(sheets: list[tuple[str, Header, list[list[Any]]]]) -> Table:
    header = sheets[0][1]
    rows = [row for _, own, cells in sheets for row in cells[own.first_row :]]
    numbers = [np.arange(own.first_row, len(cells)) + 1 for _, own, cells in sheets]
    index = np.repeat(np.arange(len(sheets)), [len(part) for part in numbers])
    places = Places(np.concatenate(numbers), "row", tuple(name for name, _, _ in sheets), index)
    cells = columns_of(rows, len(header.headings))
    return Table(header.headings, tuple(map(typed_column, cells)), places, header.preamble)


def typed_column(cells: Sequence[Any]) -> pa.Array:
    """Numbers, if every cell is one or is missing, so that no decimal mark is in doubt; or text."""
    types = set(map(type, cells))
    if types == {str}:
        return pa.array(cells, pa.string())
    words = {cell.strip().lower() for cell in cells if isinstance(cell, str)}
    if types <= {float, int, str, type(None)} and words <= MISSING:
        numbers = [None if cell is None or isinstance(cell, str) else float(cell) for cell in cells]
        return pa.array(numbers, pa.float64())
    return pa.array([_text(cell) for cell in cells], pa.string())


def _text(cell: Any) -> str:
    if isinstance(cell, float):
        # A fourth decimal shows that the point in 1.234 does not group thousands.
        return re.sub(r"\.\d{3}$", r"\g<0>0", repr(cell).removesuffix(".0"))
    if isinstance(cell, timedelta):
        minutes = round(cell.total_seconds() / 60)
        return f"{minutes // 60}:{minutes % 60:02}"
    if isinstance(cell, datetime | date | time):
        return cell.isoformat()
    return "" if cell is None else str(cell)
