"""JSON: records, bare or inside an envelope or one a line, and the forms that pandas writes."""

import json
from typing import Any

import numpy as np

from ...market.errors import InputError
from .table import Places, Table
from .workbooks import typed_column

_Columns = dict[str, list[Any]]


def read_json(content: bytes) -> Table:
    try:
        document = _document(content)
        columns = _columns(document)
    except RecursionError:
        raise InputError("the JSON is nested too deeply to be a table.") from None
    if columns is None or len(lengths := set(map(len, columns.values()))) > 1:
        raise InputError("the JSON holds no list of records, and no columns of equal length.")
    places = Places(np.arange(max(lengths, default=0)) + 1, "record")
    envelope = document.values() if isinstance(document, dict) else ()
    preamble = tuple(text for text in envelope if isinstance(text, str))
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
        return _of_rows(node)
    if not isinstance(node, dict) or not node:
        return None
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
    if len(flat) > 1:
        return flat
    nested = [found for inner in node.values() if (found := _columns(inner))]
    return nested[0] if len(nested) == 1 else None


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
    return {name: [row.get(name) for row in rows] for name in names}


def _of_labelled(node: dict[str, dict[str, Any]]) -> _Columns:
    """Rows by their timestamp, or columns of values by theirs."""
    inner = _of_rows(list(node.values())) or {}
    if all(name[:1].isdigit() for name in node) and not all(name[:1].isdigit() for name in inner):
        return {"index": list(node), **inner}
    return {"index": list(inner)} | {
        n: [cells.get(at) for at in inner] for n, cells in node.items()
    }
