"""Rows as text: an aligned table, CSV or JSON."""

import csv
import json
import math
from collections.abc import Sequence
from datetime import date, datetime
from decimal import Decimal
from typing import Any, TextIO

from ..reports.formatting import number, spreadsheet_text
from ..warehouse.reader import Rows


def write_table(result: Rows, out: TextIO) -> None:
    cells = [result.columns, *([_readable(value) for value in row] for row in result.rows)]
    widths = [max(len(row[i]) for row in cells) for i in range(len(result.columns))]
    numeric = [any(_is_number(row[i]) for row in result.rows) for i in range(len(widths))]
    cells.insert(1, ["-" * width for width in widths])
    for row in cells:
        aligned = (
            c.rjust(w) if n else c.ljust(w) for c, w, n in zip(row, widths, numeric, strict=True)
        )
        print("  ".join(aligned).rstrip(), file=out)


def write_csv(result: Rows, out: TextIO) -> None:
    writer = csv.writer(out, lineterminator="\n")
    for row in (result.columns, *result.rows):
        writer.writerow(spreadsheet_text(v) if isinstance(v, str) else _plain(v) for v in row)


def write_json(result: Rows, out: TextIO) -> None:
    records = [json.dumps(_plain(row), default=str) for row in result.dicts()]
    print("[" + ",\n ".join(records) + "]", file=out)


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float | Decimal) and not isinstance(value, bool)


def _readable(value: Any) -> str:
    if isinstance(value, float):
        return number(value, digits=6)
    if isinstance(value, datetime):
        return value.isoformat(" ", "seconds").replace("+00:00", "Z")
    return "" if value is None else " ".join(str(value).splitlines())


def _plain(value: Any) -> Any:
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, Decimal):
        return float(value)
    if isinstance(value, float) and not math.isfinite(value):
        return None
    if isinstance(value, dict):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, Sequence) and not isinstance(value, str | bytes):
        return [_plain(item) for item in value]
    return value
