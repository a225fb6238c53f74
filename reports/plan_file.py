"""A day's plan as a CSV file."""

import csv
from datetime import date
from pathlib import Path

import pyarrow as pa

from ..market.project import Project
from .formatting import spreadsheet_text
from .swap import replacing_file


def write_plan(project: Project, zone: str, day: date, steps: pa.Table) -> Path:
    path = project.reports / "plans" / f"{zone}-{day}.csv"
    with (
        replacing_file(project, path) as partial,
        partial.open("w", encoding="utf-8", newline="") as file,
    ):
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(steps.column_names)
        for step in steps.to_pylist():
            writer.writerow(spreadsheet_text(v) if isinstance(v, str) else v for v in step.values())
    return path
