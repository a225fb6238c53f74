"""The record of each command that writes."""

import json
from collections.abc import Mapping, Sequence
from datetime import UTC, datetime
from importlib.metadata import version
from typing import Any

from .writer import Writer


def begin_run(
    writer: Writer, run_id: str, command: str, arguments: Mapping[str, Any], settings: Any
) -> None:
    """The row starts as `interrupted`, which is what it stays if the process is killed."""
    row = {
        "command": command,
        "status": "interrupted",
        "started_at": datetime.now(UTC),
        "version": version("nightwind"),
        "arguments": json.dumps(arguments, default=str),
        "settings": json.dumps(settings, default=str),
    }
    writer.insert("runs", [row], run_id=run_id)


def finish_run(
    writer: Writer,
    run_id: str,
    status: str,
    days_computed: int,
    failures: Sequence[str],
    warnings: Sequence[str],
) -> None:
    writer.execute(
        "UPDATE runs SET status = ?, finished_at = ?, days_computed = ?, failures = ?, warnings = ?"
        " WHERE run_id = ?",
        status,
        datetime.now(UTC),
        days_computed,
        list(failures),
        list(warnings),
        run_id,
    )


def forget_run(writer: Writer, run_id: str) -> None:
    """For a command that was refused before it changed anything."""
    writer.execute("DELETE FROM runs WHERE run_id = ?", run_id)
