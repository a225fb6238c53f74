"""Tell a file's format from its content and read its tables."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pyarrow as pa

from ...market.errors import InputError
from .delimited import as_utf8, read_delimited
from .packing import MAX_CELLS, MAX_UNPACKED_BYTES, ZIP, naming, read_content, too_large, unpack
from .records import read_json
from .table import Places, Table, pc
from .workbooks import read_workbook, typed_column

_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_JSON = re.compile(rb'\s*(\{\s*["}]|\[\s*[\[{\]])')


def read_tables(path: Path, sheet: str | None = None, encoding: str | None = None) -> list[Table]:
    """The tables of a CSV, TSV, workbook, Parquet or JSON file, which may be in a .gz or .zip."""
    tables = []
    for member in unpack(read_content(path), path.name):
        with naming(member.inside and member.name):
            tables += tables_of(member.content, sheet, encoding)
    return tables


def tables_of(content: bytes, sheet: str | None = None, encoding: str | None = None) -> list[Table]:
    """The tables of a file that is not packed."""
    if content.startswith((*ZIP, _OLD_EXCEL)):
        tables = read_workbook(content, sheet)
    elif content.startswith(b"PAR1"):
        tables = [_read_parquet(content)]
    else:
        text, remarks = as_utf8(content, encoding)
        tables = [read_json(text)] if _JSON.match(text) else _read_sections(text)
        tables[0].remarks.extend(remarks)
    return [_tidy(table) for table in tables]


def _read_sections(text: bytes) -> list[Table]:
    """AEMO puts several tables in one file, each under a row that starts with I."""
    if not (text.startswith(b"C,") and b"\nI," in text):
        return [read_delimited(text)]
    title, *sections = re.split(rb"(?m)^(?=I,)", text)
    tables, line = [], title.count(b"\n")
    for section in sections:
        table = read_delimited(re.sub(rb"(?m)^C,.*", b"", section))
        tables.append(replace(table, places=Places(table.places.numbers + line)))
        line += section.count(b"\n")
    return tables


def _read_parquet(content: bytes) -> Table:
    from pyarrow.parquet import ParquetFile

    try:
        file = ParquetFile(pa.BufferReader(content))
        about = file.metadata
        if about.num_rows * about.num_columns > MAX_CELLS:
            raise too_large("it holds", MAX_CELLS, "cells")
        groups = map(about.row_group, range(about.num_row_groups))
        if sum(group.total_byte_size for group in groups) > MAX_UNPACKED_BYTES:
            raise too_large("it unpacks to", MAX_UNPACKED_BYTES)
        table = file.read()
        columns = tuple(_plain_type(column.combine_chunks()) for column in table.columns)
    except (pa.ArrowException, OSError, OverflowError) as error:
        raise InputError(f"the Parquet file cannot be read ({error}).") from None
    headings = tuple("" if name == "__index_level_0__" else name for name in table.column_names)
    return Table(headings, columns, Places(np.arange(len(table)) + 1), (), ".")


def _plain_type(cells: pa.Array) -> pa.Array:
    """Writers have many types for text and for numbers, and give a time of day as a duration."""
    if pa.types.is_dictionary(cells.type):
        return _plain_type(cells.dictionary_decode())
    if pa.types.is_duration(cells.type):
        return typed_column(cells.to_pylist())
    if pa.types.is_decimal(cells.type):
        # By way of text, since a direct cast can miss the nearest number.
        return cells.cast(pa.string()).cast(pa.float64())
    plain = {"large_string": "string", "string_view": "string", "binary_view": "binary"}
    return cells.cast(plain.get(str(cells.type), cells.type))


def _tidy(table: Table) -> Table:
    """Without empty rows, and without the repeated headings of files that were joined."""
    rows = np.arange(len(table))
    for column, heading in enumerate(table.headings):
        cells = table.columns[column].take(rows) if column else table.columns[column]
        if pa.types.is_string(cells.type):
            text = pc.utf8_trim(cells.fill_null(""), " \t\xa0\ufeff")
            blank = pc.is_in(text, pa.array(["", heading]))
        else:
            blank = cells.is_null()
        rows = rows[blank.to_numpy(zero_copy_only=False)]
    keep = np.ones(len(table), dtype=bool)
    keep[rows] = False
    return replace(table.take(keep), headings=tuple(name.strip() for name in table.headings))
