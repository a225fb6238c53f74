"""Many small groups of rows joined into one Arrow table."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa

from .outcome import Rows

_COLUMNS = np.ndarray, list, tuple


def join_rows(groups: Sequence[Rows]) -> pa.Table:
    """One table from groups with the same columns."""
    sizes = [
        max((len(value) for value in group.values() if _is_column(value)), default=1)
        for group in groups
    ]
    return pa.table(
        {name: _column(name, [group[name] for group in groups], sizes) for name in groups[0]}
    )


def _is_column(value: Any) -> bool:
    return isinstance(value, _COLUMNS)


def _column(name: str, parts: list[Any], sizes: list[int]) -> pa.Array:
    if any(map(_is_column, parts)):
        pieces = [
            part if _is_column(part) and len(part) == size else np.broadcast_to(part, size)
            for part, size in zip(parts, sizes, strict=True)
        ]
        column = pa.array(np.concatenate(pieces), from_pandas=True)
    else:
        column = pa.array(parts, from_pandas=True).take(np.repeat(np.arange(len(parts)), sizes))
    if name == "ts" or name.endswith("_at"):
        return column.cast(pa.int64()).cast(pa.timestamp("s", "UTC"))
    return column
