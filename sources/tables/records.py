"""JSON: records, bare or inside an envelope or one a line, and the forms that pandas writes."""

import json
import re
from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np

from ...market.errors import InputError
from .packing import MAX_CELLS, too_large
from .table import Places, Table
from .workbooks import typed_column

_Columns = dict[str, list[Any]]

_INHERITED = re.compile(
    r"(unit|currency|area|bidding.?zone|market|(production|forecast).?type)$", re.I
)
"""What an envelope says of all the records inside it."""


def read_json(content: bytes) -> Table:
    try:
        document = _document(content)
        columns = _columns(document)
    except RecursionError:
        raise InputError("the JSON is nested too deeply to be a table.") from None
    if columns is None or len(lengths := set(map(len, columns.values()))) > 1:
        raise InputError("the JSON holds no list of records, and no columns of equal length.")
    places = Places(np.arange(max(lengths, default=0)) + 1, "record")
    envelope = document.items() if isinstance(document, dict) else ()
    preamble = tuple(
        f"{name}: {fact}" if re.search("zone|offset|licen", name, re.I) else str(fact)
        for name, fact in envelope
        if isinstance(fact, str) or (isinstance(fact, int) and "offset" in name.lower())
    )
    try:
        cells = tuple(map(typed_column, columns.values()))
        return Table(tuple(columns), cells, places, preamble, ".")
    except (OverflowError, UnicodeError) as error:
        raise InputError(f"the JSON holds a value that cannot be read: {error}.") from None


def _document(content: bytes) -> Any:
    try:
        return json.loads(content)
    except json.JSONDecodeError as error:
        if error.msg != "Extra data":
            raise InputError(f"line {error.lineno}: not valid JSON ({error.msg}).") from None
    except ValueError as error:
        raise InputError(f"not valid JSON ({error}).") from None
    records = []
    for number, line in enumerate(content.splitlines(), 1):
        try:
            records += [json.loads(line)] if line.strip() else []
        except ValueError:
            raise InputError(f"line {number}: not a valid JSON record.") from None
    return records


def _columns(node: Any) -> _Columns | None:
    if isinstance(node, list):
        if node and _is_flat(node[0], list) and all(_is_word(cell) for cell in node[0]):
            return _columns({"columns": node[0], "data": node[1:]})
        return _of_envelopes(node) or _of_rows(node)
    if not isinstance(node, dict) or not node:
        return None
    if not (columns := _inside(node)):
        return columns
    count = len(next(iter(columns.values())))
    facts = {name: fact for name, fact in node.items() if isinstance(fact, str)}
    shared = [name for name in facts if _INHERITED.search(name) and name not in columns]
    return columns | {name: [facts[name]] * count for name in shared}


def _inside(node: dict[str, Any]) -> _Columns | None:
    """The table in an object. Of several, the longest that has times."""
    if isinstance(node.get("columns"), list) and isinstance(node.get("data"), list):
        index = {"index": node["index"]} if isinstance(node.get("index"), list) else {}
        cells = _of_rows(node["data"]) or {}
        return index | dict(zip(map(str, node["columns"]), cells.values(), strict=False))
    for name in ("records", "data", "response", "_items", "items"):
        if isinstance(node.get(name), list | dict):
            return _columns(node[name])
    if all(_is_flat(inner, dict) for inner in node.values()):
        return _of_labelled(node)
    flat = {name: cells for name, cells in node.items() if _is_flat(cells, list)}
    named = {
        part["name"]: part["data"]
        for parts in node.values()
        if flat and isinstance(parts, list)
        for part in parts
        if isinstance(part, dict)
        and isinstance(part.get("name"), str)
        and _is_flat(part.get("data"), list)
    }
    if len(flat | named) > 1:
        return flat | named
    nested = [
        _with_units(found, node.get(f"{name}_units"))
        for name, inner in node.items()
        if (found := _columns(inner))
    ]
    nested = nested if len(nested) == 1 else list(filter(_has_times, nested))
    nested.sort(key=lambda columns: -len(next(iter(columns.values()))))
    lengths = [len(next(iter(columns.values()))) for columns in nested[:2]]
    return nested[0] if len(set(lengths)) == len(lengths) > 0 else None


def _has_times(columns: _Columns) -> bool:
    return any(re.match(r"\d{4}-\d\d-\d\d", str(cells[0])) for cells in columns.values() if cells)


def _with_units(columns: _Columns, units: Any) -> _Columns:
    if not isinstance(units, dict):
        return columns
    known = {name: unit for name, unit in units.items() if unit and name != "time"}
    return {f"{n} ({known[n]})" if n in known else n: cells for n, cells in columns.items()}


def _of_envelopes(rows: list[Any]) -> _Columns | None:
    """Objects that each hold a list of records with times, such as one for each area."""
    if not rows or not all(isinstance(row, dict) for row in rows):
        return None
    if not any(isinstance(cell, list) for cell in rows[0].values()):
        return None
    parts = [columns for row in rows if (columns := _columns(row))]
    if not parts or not all(map(_has_times, parts)):
        return None
    records = (zip(*part.values(), strict=False) for part in parts)
    pairs = zip(parts, records, strict=True)
    return _of_rows([dict(zip(part, row, strict=True)) for part, own in pairs for row in own])


def _is_word(cell: Any) -> bool:
    return isinstance(cell, str) and not cell[:1].isdigit()


def _is_flat(node: Any, kind: type) -> bool:
    cells = node.values() if isinstance(node, dict) else node
    return isinstance(node, kind) and not any(isinstance(cell, list | dict) for cell in cells)


def _of_rows(rows: list[Any]) -> _Columns | None:
    if all(isinstance(row, list) for row in rows):
        rows = [{f"column {n + 1}": cell for n, cell in enumerate(row)} for row in rows]
    if not all(isinstance(row, dict) for row in rows):
        return None
    names = dict.fromkeys(name for row in rows for name in row)
    if len(names) * len(rows) > MAX_CELLS:
        raise too_large("it holds", MAX_CELLS, "cells")
    columns = {name: [row.get(name) for row in rows] for name in names}
    paths = dict(_leaves(columns))
    leaves = Counter(path[-1] for path in paths)
    return {p[-1] if leaves[p[-1]] == 1 else ".".join(p): cells for p, cells in paths.items()}


def _leaves(columns: _Columns) -> Iterator[tuple[tuple[str, ...], list[Any]]]:
    """A column of objects is a column for each of their keys."""
    for name, cells in columns.items():
        if set(map(type, cells)) - {type(None)} == {dict}:
            inner = _of_rows([cell or {} for cell in cells]) or {}
            yield from (((name, leaf), values) for leaf, values in inner.items())
        else:
            yield (name,), cells


def _of_labelled(node: dict[str, dict[str, Any]]) -> _Columns:
    """Rows by their timestamp, or columns of values by theirs."""
    inner = _of_rows(list(node.values())) or {}
    if all(name[:1].isdigit() for name in node) and not all(name[:1].isdigit() for name in inner):
        return {"index": list(node), **inner}
    return {"index": list(inner)} | {
        n: [cells.get(at) for at in inner] for n, cells in node.items()
    }
