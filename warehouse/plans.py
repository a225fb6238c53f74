"""The plans that `run` issues, kept as they were for audit."""

from collections.abc import Mapping
from datetime import UTC, date, datetime

import pyarrow as pa

from .. import sql
from ..analyses.core.declaration import PERFECT
from .writer import Writer

_CURVE = "curve_mw"
_STEP = ["policy", "variable", "ts", "minutes", "from_price", "value"]


def issue_plan(
    writer: Writer,
    zone: str,
    day: date,
    analysis: str,
    tables: Mapping[str, pa.Table],
    gate: int,
    run_id: str,
) -> None:
    """Append a planned day's profiles and offers, unless they were the last issued."""
    steps = tables["profiles"].to_pylist() if "profiles" in tables else []
    for offer in tables["offers"].to_pylist() if "offers" in tables else []:
        steps.append(offer | {"variable": _CURVE, "value": offer["quantity_mw"]})
    rows = [
        tuple(step.get(column) for column in _STEP) for step in steps if step["policy"] != PERFECT
    ]
    latest = writer.execute(
        f"SELECT {', '.join(_STEP)} FROM issued_plans WHERE zone = ? AND day = ? AND analysis = ?"
        " QUALIFY issued_at = max(issued_at) OVER ()",
        zone,
        day,
        analysis,
    )
    if set(rows) != set(latest):
        now = datetime.now(UTC)
        writer.insert(
            "issued_plans",
            [dict(zip(_STEP, row, strict=True)) for row in rows],
            zone=zone,
            day=day,
            analysis=analysis,
            issued_at=now,
            before_gate=now.timestamp() < gate,
            run_id=run_id,
        )


def latest_plan(writer: Writer, zone: str, day: date) -> pa.Table:
    """The plan last issued by each analysis, with units and local times."""
    return writer.arrow(sql.text("queries/latest_plan"), zone, day)
