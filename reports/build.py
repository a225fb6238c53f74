"""Build a report from the published warehouse and put it in `reports/`."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path

from ..analyses.core.declaration import AnalysisSettings, AnyAnalysis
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
    settings: Mapping[str, Mapping[str, AnalysisSettings]] | None = None,
) -> Path:
    """`settings` are by zone and analysis. Returns the file to open."""
    analyses, settings = analyses or all_analyses(), settings or {}
    with open_published(project) as reader:
        covered = [
            replace(s, analyses=analyses, settings=settings.get(s.zone.name, {}), project=project)
            for s in scopes(reader, list(zones.values()), first, last, day)
        ]
        content = overview(reader, covered)
    if format != "html":
        path = project.reports / f"report.{format}"
        with replacing_file(project, path) as partial:
            {"md": write_markdown, "xlsx": write_workbook}[format](content, partial)
        return path
    with replacing(project) as folder:
        write_site(content, folder)
    return project.reports / "index.html"
