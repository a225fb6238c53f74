"""The flow that publishes the report."""

from datetime import date
from pathlib import Path
from typing import Literal

from prefect import flow

from ..market.project import Project
from ..runtime.selection import check_range
from ..tasks.report import refresh_views, render


@flow(name="nightwind-report", flow_run_name="report of {project.name}")
def report(
    project: Path,
    first: date | None = None,
    last: date | None = None,
    day: date | None = None,
    format: Literal["html", "md", "xlsx"] = "html",
) -> Path:
    """Write the report on the days from `first` to `last`, with `day` in detail."""
    check_range(first, last)
    folder = Project.existing(project)
    refresh_views(folder)
    return render(folder, first, last, day, format)
