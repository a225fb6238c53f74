"""The tables of a MATPOWER `.m` file. The file is parsed as text and never executed."""

import re
from collections.abc import Iterator
from itertools import zip_longest
from pathlib import Path

import numpy as np
import pyarrow as pa

from ...market.errors import InputError
from .. import tables
from ..tables.delimited import as_utf8
from ..tables.table import Places
from .table import Table

_COLUMNS = {
    "baseMVA": "baseMVA",
    "bus": "bus_i type Pd Qd Gs",
    "gen": "bus Pg Qg Qmax Qmin Vg mBase status Pmax Pmin",
    "branch": "fbus tbus r x b rateA rateB rateC ratio angle status angmin angmax",
    "gencost": "model startup shutdown n",
    "dcline": "fbus tbus status Pf Pt Qf Qt Vf Vt Pmin Pmax QminF QmaxF QminT QmaxT loss0 loss1",
    "gen_name": "name",
    "genfuel": "fuel",
    "outage_rate": "outage_rate",
    "co2_t_per_mwh": "co2_t_per_mwh",
}
_UNSUPPORTED = ("A", "N", "dclinecost")
_TEXT = r"""(?<![\w\])}'])'(?:[^'\n]|'')*'|"[^"\n]*\""""
_BLOCK_COMMENT = r"^[ \t]*%\{[ \t]*\n.*?^[ \t]*%\}[ \t]*$"
_TOKEN = re.compile(
    rf"(?P<skip>{_BLOCK_COMMENT}|[%#][^\n]*|\.\.\.[^\n]*\n|[^\S\n])"
    rf"|{_TEXT}|[^\s\[\]{{}}();,=%#']+?(?=\.\.\.|[\s\[\]{{}}();,=%#']|\Z)|.",
    re.MULTILINE | re.DOTALL,
)
_CONTROL = ("if", "for", "while", "switch", "eval", "load", "run")

_Token = tuple[int, str]
"""A line number and a word, number, text or mark."""


def parse_m_file(path: Path) -> dict[str, Table]:
    """The tables by name. Code that could change them is refused, since it is not run."""
    text = as_utf8(tables.read_content(path))[0].decode()
    found, case = {}, "mpc"
    for statement in _statements(re.sub(r"\r\n?", "\n", text)):
        line, words = statement[0][0], [word for _, word in statement]
        owner, _, name = words[0].rpartition(".")
        if words[0] == "function":
            case = words[1] if words[2:3] == ["="] else ""
        elif owner == case and name in _UNSUPPORTED:
            raise InputError(f"Line {line} sets {words[0]}, which is not supported. Take it out.")
        elif owner == case and name in _COLUMNS and "=" in words:
            if words[1] != "=" or (rows := _rows(statement[2:])) is None:
                raise _not_run(line)
            found[name] = _table(words[0], _COLUMNS[name].split(), rows)
        elif words[0] in _CONTROL or (words[0] == case and "struct" not in words):
            raise _not_run(line)
    return found


def _not_run(line: int) -> InputError:
    return InputError(
        f"Line {line} is code that may change the case, and the file is never executed. "
        "Write the case out as plain numbers, with MATPOWER's savecase."
    )


def _statements(text: str) -> Iterator[list[_Token]]:
    statement, depth, line = [], 0, 1
    for match in _TOKEN.finditer(text):
        word = match.group()
        if match.lastgroup != "skip":
            depth += (word in ("[", "{", "(")) - (word in ("]", "}", ")"))
            if depth or word not in (";", ",", "\n"):
                statement.append((line, word))
            elif statement:
                yield statement
                statement = []
        line += word.count("\n")
    if depth:
        raise InputError(f"A bracket in the statement from line {statement[0][0]} is not closed.")
    if statement:
        yield statement


def _rows(value: list[_Token]) -> list[list[_Token]] | None:
    """The rows of one value or of a matrix in brackets; None for anything else."""
    if len(value) == 1:
        return [value]
    if not value or value[0][1] + value[-1][1] not in ("[]", "{}"):
        return None
    rows: list[list[_Token]] = [[]]
    for line, word in value[1:-1]:
        if word in (";", "\n"):
            rows.append([])
        elif word in ("[", "{", "(", "+", "-", "*", "/"):
            return None
        elif word != ",":
            rows[-1].append((line, word.strip("'\"")))
    return [row for row in rows if row]


def _table(name: str, header: list[str], rows: list[list[_Token]]) -> Table:
    for row in rows:
        # A value left out would shift the rest; only cost curves may differ in length.
        if len(row) != len(rows[0]) and not name.endswith("gencost"):
            raise InputError(
                f"Line {row[0][0]} has {len(row)} values, but {name} begins with {len(rows[0])}."
            )
    words = zip_longest(*([word for _, word in row] for row in rows), fillvalue="")
    columns = tuple(pa.array(column, pa.string()) for column in words)
    headings = (*header, *(f"value {n + 1}" for n in range(len(header), len(columns))))
    lines = Places(np.array([row[0][0] for row in rows], dtype=np.int64), "line")
    return Table(name, tables.Table(headings[: len(columns)], columns, lines, decimal="."))
