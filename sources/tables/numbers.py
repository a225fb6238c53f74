"""Columns of numbers, with either decimal mark and any usual grouping of thousands."""

from collections.abc import Collection

import numpy as np
import pyarrow as pa

from ...market.arrays import Floats
from .table import Table, matches, pc

MISSING = frozenset(
    {"", "-", "--", "---", "\u2013", "\u2014", ".", "..", "?", "na", "n/a", "n.a.", "n/e", "nan"}
    | {"null", "none", "nil", "missing", "no data", "<na>", "nat", "\\n", "#n/a", "#na", "#nv"}
    | {"#i/t", "#value!", "#div/0!", "#ref!", "#num!", "k.a."}
)
"""Cells that mean "no value", in lower case."""
DECIMAL_MARKS = {"point": ".", "comma": ","}

_EITHER = r"^[-+]?(\d+|[1-9]\d{0,2}[.,]\d{3})?$"
_RESPELLINGS = (
    (r"^[$€£]\s*|\s*[$€£]$|^'", ""),
    (r"^[\x{2212}\x{2013}]", "-"),
    (r"^\([$€£]?(.*)\)$|^([\d.,]+)-$", r"-\1\2"),
    (r"^-[$€£]", "-"),
    (r"(\d)[ '\x{a0}\x{2009}\x{202f}\x{2019}](\d{3})", r"\1\2"),
    (r"(\d)[ '\x{a0}\x{2009}\x{202f}\x{2019}](\d{3})", r"\1\2"),
)
_LARGEST = 1e100
"""Above this, converting or adding up values could overflow."""
_NAMES = {mark: name for name, mark in DECIMAL_MARKS.items()}


def parse_numbers(
    table: Table,
    column: int,
    decimal: str | None = None,
    missing: Collection[str] = (),
    usual: str | None = None,
) -> Floats:
    """The column's values, NaN where one is missing. Any other text is an error.

    The decimal mark is `decimal`, or else the one that the column or the rest of the table shows,
    or else the source's `usual` one. `missing` adds to the markers of a missing value.
    """
    kind = table.columns[column].type
    if pa.types.is_floating(kind) or pa.types.is_integer(kind):
        values = _floats(table.columns[column])
    else:
        values = _from_text(table, column, decimal, missing, usual)
    for marker in missing:
        if marker.lstrip("-").replace(".", "", 1).isdecimal():
            values = np.where(values == float(marker), np.nan, values)
    table.refuse(np.abs(values) > _LARGEST, column, "is not a finite number.")
    return values


def _from_text(
    table: Table, column: int, decimal: str | None, missing: Collection[str], usual: str | None
) -> Floats:
    cells = table.columns[column]
    if decimal != "," and pa.types.is_string(cells.type):
        try:
            values = _floats(pc.if_else(pc.equal(cells, ""), None, cells))
            if decimal or _shown_mark(cells[:1000].fill_null("")):
                return values
        except pa.ArrowInvalid:
            pass
    text = _plain(table.text(column), missing)
    mark = decimal or _shown_mark(text) or _implied_mark(table, column, text, usual)
    if not (valid := matches(text, _form(mark))).all():
        row = int(valid.argmin())
        if matches(text[row : row + 1], _form(_other(mark)))[0]:
            cause = f"does not fit the decimal {_NAMES[mark]} of the other numbers; see --decimal."
        else:
            cause = "is not a number. If it marks a missing value, name it with --missing."
        raise table.error(row, column, cause)
    text = pc.replace_substring(pc.replace_substring(text, _other(mark), ""), ",", ".")
    return _floats(pc.if_else(pc.equal(text, ""), None, text))


def _floats(cells: pa.Array) -> Floats:
    return cells.cast(pa.float64(), safe=False).to_numpy(zero_copy_only=False)


def _plain(text: pa.Array, missing: Collection[str] = ()) -> pa.Array:
    """Only signs, digits and marks are left of a number, and nothing of a missing one."""
    markers = pa.array([*MISSING, *(marker.lower() for marker in missing)])
    text = pc.if_else(pc.is_in(pc.utf8_lower(text), markers), "", text)
    if matches(text, r"[^-+\d.,eE]|\d-$").any():
        for pattern, replacement in _RESPELLINGS:
            text = pc.replace_substring_regex(text, pattern, replacement)
    return text


def _other(mark: str) -> str:
    return "," if mark == "." else "."


def _form(mark: str) -> str:
    whole = rf"(\d+|[1-9]\d{{0,2}}([{_other(mark)}]\d{{3}})+)"
    return rf"^([-+]?({whole}([{mark}]\d*)?|[{mark}]\d+)([eE][-+]?\d+)?)?$"


def _shown_mark(text: pa.Array) -> str | None:
    """The mark of most of the numbers that can be read in one way only."""
    telling = text.filter(~matches(text, _EITHER))[:1000]
    point, comma = (matches(telling, _form(mark)) for mark in ".,")
    lead = int(point.sum()) - int(comma.sum())
    if not (point ^ comma).any():
        return None
    return "." if lead >= 0 else ","


def _implied_mark(table: Table, column: int, text: pa.Array, usual: str | None) -> str:
    """For a column whose numbers, like 1.234, do not show their decimal mark."""
    doubtful = matches(text, r"^[-+]?\d+[.,]\d{3}$")
    if not doubtful.any():
        return "."
    sample = table.head(1000)
    texts = (n for n, cells in enumerate(table.columns) if pa.types.is_string(cells.type))
    others = (_plain(sample.text(n)) for n in texts)
    numeric = (cells for cells in others if matches(cells, f"{_form('.')}|{_form(',')}").all())
    shown = {mark for cells in numeric if (mark := _shown_mark(cells))}
    if len(shown) == 1:
        return shown.pop()
    # The source's own mark before exactly three digits suggests a spreadsheet of another country.
    if usual and not matches(text, f"[{usual}]").any():
        return usual
    if table.decimal and not matches(text, f"[{_other(table.decimal)}]").any():
        return table.decimal
    cause = "may have a decimal mark or a thousands mark. Give --decimal point or --decimal comma."
    raise table.error(int(doubtful.argmax()), column, cause)
