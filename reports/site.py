"""The static site: a front page, and a page per zone and subject."""

from collections.abc import Mapping
from datetime import UTC, datetime
from importlib.resources import files
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from .figures import figure
from .formatting import about, cell, number
from .overview import Overview

_FOLDER = Path(__file__).parent


def write_site(overview: Overview, folder: Path) -> None:
    environment = Environment(
        loader=FileSystemLoader(_FOLDER / "templates"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(number=number, about=about, cell=cell, figure=figure)
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}

    def write(path: Path, template: str, values: Mapping[str, Any]) -> None:
        path.parent.mkdir(parents=True, exist_ok=True)
        text = environment.get_template(template).render(overview=overview, now=now, **values)
        path.write_text(text, encoding="utf-8")

    now = datetime.now(UTC)
    write(folder / "index.html", "index.html", {"root": "", "page": None, "report": None})
    for report in overview.zones:
        for page in report.pages:
            path = folder / report.scope.zone.name / f"{page.name}.html"
            write(path, "page.html", {"root": "../", "page": page, "report": report})
    # A leading underscore cannot start a zone's name.
    (assets := folder / "_assets").mkdir()
    library = files("plotly") / "package_data" / "plotly.min.js"
    for source in (library, *(_FOLDER / "assets").iterdir()):
        (assets / source.name).write_bytes(source.read_bytes())
