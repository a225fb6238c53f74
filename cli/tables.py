"""Rows as an aligned table, CSV, JSON or a workbook. `more` streams further rows."""

import csv
import json
import math
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime
from decimal import Decimal
from itertools import chain
from typing import Any, BinaryIO, TextIO, cast

from ..market.errors import InputError
from ..reports.formatting import number, spreadsheet_text
from ..warehouse.reader import Rows

_SHEET_ROWS = 1_048_576


def write_table(result: Rows, out: TextIO, more: Iterable[Rows] = ()) -> None:
    """The columns are as wide as the first rows need."""
    top = [result.columns, *([_readable(value) for value in row] for row in result.rows)]
    widths = [max(len(row[i]) for row in top) for i in range(len(result.columns))]
    numeric = [any(_is_number(row[i]) for row in result.rows) for i in range(len(widths))]
    top.insert(1, ["-" * width for width in widths])
    for row in chain(top, (map(_readable, row) for chunk in more for row in chunk.rows)):
        aligned = (
            c.rjust(w) if n else c.ljust(w) for c, w, n in zip(row, widths, numeric, strict=True)
        )
        print("  ".join(aligned).rstrip(), file=out)


def write_csv(result: Rows, out: TextIO, more: Iterable[Rows] = (), separator: str = ",") -> None:
    writer = csv.writer(out, delimiter=separator, lineterminator="\n")
    for row in chain([result.columns], result.rows, (row for chunk in more for row in chunk.rows)):
        writer.writerow(spreadsheet_text(v) if isinstance(v, str) else _plain(v) for v in row)


def write_json(result: Rows, out: TextIO, more: Iterable[Rows] = ()) -> None:
    out.write("[")
    for count, record in enumerate(_records(result, more)):
        out.write(f",\n {record}" if count else record)
    out.write("]\n")


def write_json_lines(result: Rows, out: TextIO, more: Iterable[Rows] = ()) -> None:
    out.writelines(f"{record}\n" for record in _records(result, more))


def write_xlsx(result: Rows, out: BinaryIO, more: Iterable[Rows] = ()) -> None:
    """Text stays text, and times are in UTC, since a spreadsheet has no time zones."""
    from xlsxwriter import Workbook

    with Workbook(out, {"constant_memory": True}) as book:
        sheet: Any = book.add_worksheet()
        sheet.set_column(0, len(result.columns), 17)
        day, moment = (book.add_format({"num_format": f"yyyy-mm-dd{t}"}) for t in ("", " hh:mm"))
        rows = chain([result.columns], result.rows, (row for chunk in more for row in chunk.rows))
        for line, row in enumerate(rows):
            if line == _SHEET_ROWS:
                raise InputError(f"A sheet holds {_SHEET_ROWS:,} rows. Write .csv or .parquet.")
            for column, value in enumerate(cast(Sequence[Any], row)):
                if isinstance(value, datetime):
                    sheet.write_datetime(line, column, value.replace(tzinfo=None), moment)
                elif isinstance(value, date):
                    sheet.write_datetime(line, column, value, day)
                elif isinstance(plain := _plain(value), int | float):
                    sheet.write(line, column, plain)
                elif plain is not None:
                    sheet.write_string(line, column, str(plain))


def _records(result: Rows, more: Iterable[Rows]) -> Iterator[str]:
    chunks = chain([result], more)
    return (json.dumps(_plain(row), default=str) for chunk in chunks for row in chunk.dicts())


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
