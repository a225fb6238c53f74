"""Delimited text in any usual encoding, with any usual separator."""

import codecs
import csv
import io
import re
from collections import Counter

import numpy as np
import pyarrow as pa
import pyarrow.csv

from ...market.arrays import Ints
from ...market.errors import InputError
from .header import ROWS_SEARCHED, Header, find_header
from .packing import MAX_CELLS, too_large
from .table import Places, Table, columns_of, release_memory

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# In order of preference: a comma that stands beside another separator is a decimal mark.
_SEPARATORS = "\t;|,"
_SAMPLE_BYTES = 1 << 20


def as_utf8(content: bytes, encoding: str | None = None) -> tuple[bytes, list[str]]:
    """The text in UTF-8 with no byte-order mark, and a remark if its encoding was assumed."""
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), encoding)
    start = content[:400]
    if encoding is None and 4 * start.count(0) > len(start):
        encoding = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    remarks = []
    try:
        if encoding:
            content = content.decode(encoding).encode()
        elif not content.isascii():
            content.decode()
    except LookupError:
        raise InputError(f"--encoding {encoding!r} is not an encoding such as cp1250.") from None
    except UnicodeError as error:
        if encoding:
            raise InputError(f"is not text in {encoding}: {error}.") from None
        content = content.decode("cp1252", errors="replace").encode()
        remarks.append("not UTF-8, so read as Windows-1252; --encoding names another")
    content = content.removeprefix(codecs.BOM_UTF8).rstrip(b"\x1a")
    if b"\0" in content or content.startswith(b"%PDF"):
        raise InputError("is not text, a workbook, Parquet, .gz or .zip, or it is damaged.")
    return content, remarks


def read_delimited(content: bytes) -> Table:
    """The table in UTF-8 text."""
    lines = content[:_SAMPLE_BYTES].splitlines(keepends=True)[:ROWS_SEARCHED]
    sample = [line.decode(errors="ignore") for line in lines]
    separator = _separator(sample)
    if separator is None:
        spaced = re.sub(rb"(?m)(?<=\S) {2,}(?=\S)", b"\t", content)
        if spaced != content and _separator(spaced[:_SAMPLE_BYTES].decode().splitlines()):
            return read_delimited(spaced)
        separator = ","
    rows, ends = _split(sample, separator, strict=False)
    header = find_header(rows)
    if not header.headings:
        raise InputError("the file is empty.")
    skipped = int(ends[header.first_row - 1]) if header.first_row else 0
    body = memoryview(content)[sum(map(len, lines[:skipped])) :]
    width = len(header.headings)
    if width * max(content.count(b"\n"), content.count(b"\r")) > MAX_CELLS:
        raise too_large("it holds", MAX_CELLS, "cells")
    even = len(rows) > header.first_row and len(rows[header.first_row]) == width
    remarks: list[str] = []
    if even and (columns := _even_columns(body, separator, width)):
        numbers = skipped + 1 + np.arange(len(columns[0]))
    else:
        columns, numbers = _ragged_columns(str(body, "utf-8"), separator, header, skipped, remarks)
    decimal = "." if separator == "," else None
    return Table(header.headings, columns, Places(numbers), header.preamble, decimal, remarks)


def _separator(lines: list[str]) -> str | None:
    """The one that divides the most lines into the same number of cells."""
    if lines and (declared := re.fullmatch(r'"?sep=(.)"?\s*', lines[0], re.I)):
        return declared[1]

    def agreement(separator: str) -> int:
        rows, _ = _split(lines, separator, strict=False)
        widths = Counter(len(row) for row in rows if len(row) > 1)
        # Rows may lack their last cells, so those of any width count for a separator but a comma.
        return max(widths.values(), default=0) if separator == "," else widths.total()

    best = max(_SEPARATORS, key=agreement)
    return best if agreement(best) else None


def _split(
    lines: list[str], separator: str, strict: bool, skipped: int = 0
) -> tuple[list[list[str]], Ints]:
    """The cells of each row, and the line on which it ends."""
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    rows, ends = [], [0]
    try:
        for row in reader:
            if strict and reader.line_num > ends[-1] + 1 and _is_unclosed(row, separator):
                raise csv.Error("a quotation mark is not closed")
            rows.append(row)
            ends.append(reader.line_num)
    except csv.Error as error:
        if strict:
            raise InputError(f"row {skipped + ends[-1] + 1}: {error}.") from None
    return rows, skipped + np.array(ends[1:], dtype=np.int64)


def _is_unclosed(row: list[str], separator: str) -> bool:
    """Whether a cell has swallowed the rows below it, as opposed to being a note of two lines."""
    return any(re.search(rf"[\r\n].*\d.*{re.escape(separator)}\W*\d", cell) for cell in row)


def _even_columns(body: memoryview, separator: str, width: int) -> tuple[pa.Array, ...]:
    """The quick way, for rows of one length and one line each. Empty for any others."""
    names = [str(n) for n in range(width)]
    try:
        # Each thread would keep a heap of its own, and several files are read at once as it is.
        table = pyarrow.csv.read_csv(
            pa.BufferReader(body),
            pyarrow.csv.ReadOptions(column_names=names, block_size=1 << 21, use_threads=False),
            pyarrow.csv.ParseOptions(delimiter=separator, ignore_empty_lines=False),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
        )
    except pa.ArrowInvalid:
        return ()
    text = np.frombuffer(body, np.uint8)[:-1]
    blocks = (text[at : at + _SAMPLE_BYTES] for at in range(0, len(text), _SAMPLE_BYTES))
    lines = 1 + sum(np.count_nonzero(block == ord("\n")) for block in blocks)
    spaced_quotes = f'{separator} "'.encode() in bytes(body[:_SAMPLE_BYTES])
    if lines != len(table) or spaced_quotes:
        return ()
    chunked, columns = table.columns, []
    del table
    while chunked:
        release_memory()
        columns.append(chunked.pop(0).combine_chunks())
    return tuple(columns)


def _ragged_columns(
    text: str, separator: str, header: Header, skipped: int, remarks: list[str]
) -> tuple[tuple[pa.Array, ...], Ints]:
    rows, numbers = _split(list(io.StringIO(text, newline="")), separator, True, skipped)
    width = len(header.headings)
    lengths = np.array([len(row) for row in rows], dtype=np.int64)
    for row in np.flatnonzero(lengths > width):
        cells = rows[row]
        # A note may hold the separator. A record has a digit first, or numbers where it is cut.
        numeric = all(
            re.fullmatch(r"\W*\d[\d.,\s]*", cell) for cell in cells[width - 1 : width + 1]
        )
        if any(cell.strip() for cell in cells[width:]) and (numeric or re.search(r"\d", cells[0])):
            raise InputError(
                f"row {numbers[row]} has {lengths[row]} cells under {width} headings. "
                f"A cell that holds {separator!r} must be in quotation marks."
            )
    short = np.flatnonzero((lengths > 1) & (lengths < width))
    if len(rows) > 2 and lengths[-1] < min(width, *lengths[-3:-1]) and text[-1] not in "\r\n":
        cut_off = re.match(r"\s*\d", rows[-1][0]) and len(short) <= 1
        if cut_off:
            raise InputError(f"row {numbers[-1]} breaks off: the file is cut short.")
    if 0 < len(short) < np.count_nonzero(lengths):
        remarks.append(
            f"rows with too few cells, read as lacking their last ones: {len(short):,}, "
            f"the first being row {numbers[short[0]]}"
        )
    return tuple(pa.array(column, pa.string()) for column in columns_of(rows, width)), numbers
