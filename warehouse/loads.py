"""What the table `loads` remembers of files."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from .. import sql
from ..sources.scale import Level
from .reader import Reader
from .writer import Writer

_COLUMNS = """load_id, zone, source, coalesce(request, ''), coalesce(digests, []),
    withdrawn_at IS NOT NULL, coalesce(options, '{}'), coalesce(headings, [])"""


@dataclass(frozen=True)
class Load:
    load_id: int
    zone: str
    source: str
    request: str
    digests: list[str]
    withdrawn: bool
    options: dict[str, Any]
    headings: list[str]


def loads_where(writer: Writer, condition: str, *parameters: Any) -> list[Load]:
    """Oldest first."""
    rows = writer.execute(f"SELECT {_COLUMNS} FROM loads WHERE {condition} ORDER BY 1", *parameters)
    return [
        Load(load_id, zone, source, request, digests, withdrawn, json.loads(options), headings)
        for load_id, zone, source, request, digests, withdrawn, options, headings in rows
    ]


def replaced_since(writer: Writer, load_id: int) -> int:
    """How many of a load's values later ones have replaced."""
    return writer.execute("SELECT count(*) FROM revisions WHERE load_id = ?", load_id)[0][0]


def held_levels(
    warehouse: Writer | Reader, zone: str, names: Sequence[str], sha256: str | None
) -> dict[str, Level]:
    """The size of each series that is held, leaving out any earlier reading of this very file."""
    query = sql.text("queries/levels")
    if isinstance(warehouse, Reader):
        rows = warehouse.rows(query, **{"1": zone, "2": list(names), "3": sha256}).rows
    else:
        rows = warehouse.execute(query, zone, list(names), sha256)
    return {name: Level(*quantiles) for name, quantiles in rows}
