"""Build a report from the published warehouse and put it in `reports/`."""

from collections.abc import Mapping, Sequence
from datetime import date
from pathlib import Path

from ..analyses.core.declaration import AnyAnalysis
from ..analyses.registry import all_analyses
from ..market.project import Project
from ..market.zone import Zone
from ..warehouse.reader import open_published
from .markdown import write_markdown
from .overview import overview
from .scope import scopes
from .site import write_site
from .swap import replacing, replacing_file
from .workbook import write_workbook


def build_report(
    project: Project,
    zones: Mapping[str, Zone],
    first: date | None = None,
    last: date | None = None,
    day: date | None = None,
    format: str = "html",
    analyses: Sequence[AnyAnalysis] = (),
) -> Path:
    """Returns the file to open."""
    analyses = analyses or all_analyses()
    with open_published(project) as reader:
        content = overview(reader, scopes(reader, list(zones.values()), analyses, first, last, day))
    if format != "html":
        path = project.reports / f"report.{format}"
        with replacing_file(project, path) as partial:
            {"md": write_markdown, "xlsx": write_workbook}[format](content, partial)
        return path
    with replacing(project) as folder:
        write_site(content, folder)
    return project.reports / "index.html"
