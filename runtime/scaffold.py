"""Create a project, or add a zone to one."""

import json
import textwrap
from collections.abc import Iterator, Mapping
from datetime import date, time
from pathlib import Path
from typing import Any

from ..analyses.registry import all_analyses
from ..market.errors import InputError
from ..market.names import check_zone_name
from ..market.project import Project, read_text
from ..market.settings import Settings
from ..market.zone import Zone
from .config import SECTIONS, Config
from .session import open_session

_HEADING = """\
# Nightwind settings. A line behind "#" shows the default: remove the "#" to change it.
# To set an analysis for one zone alone, use a section such as [zones.DK1.wind_bidding].
"""


def add_zone(folder: Path, name: str, settings: Mapping[str, Any]) -> Project:
    """Write the zone into `nightwind.toml`, creating the project and its warehouse if need be."""
    project = write_zone(Project(folder.resolve()), name, settings)
    with open_session(project, "init", {"zone": name}):
        return project


def write_zone(project: Project, name: str, settings: Mapping[str, Any]) -> Project:
    if project.config.exists():
        zones, text = Config.load(project).zones, read_text(project.config)
    else:
        zones, text = {}, _HEADING + "".join(_default_sections())
    if check_zone_name(name).lower() in map(str.lower, zones):
        raise InputError(f"The project already has the zone {name}. Edit it in {project.config}.")
    section = zone_section(name, settings)
    text = text + section if zones else text.replace(_HEADING, _HEADING + section, 1)
    if name not in Config.parse(text, project.root).zones:
        text += section
    try:
        project.inbox.mkdir(parents=True, exist_ok=True)
        project.config.write_text(text, encoding="utf-8")
    except OSError as error:
        raise InputError(f"Cannot create a project in {project.root}: {error.strerror}.") from None
    return project


def zone_section(name: str, settings: Mapping[str, Any]) -> str:
    values = dict(settings)
    if "inherit" not in values:
        zone = Zone.as_traded(name, **values)
        values = zone.model_dump(exclude_unset=True) | {"settlement": zone.settlement}
    return _section(f"zones.{name}", Zone, values)


def _default_sections() -> Iterator[str]:
    for name, settings in SECTIONS.items():
        yield _section(name, settings, {})
    for analysis in all_analyses():
        yield f"\n# {analysis.question}" + _section(analysis.name, analysis.settings, {})


def _section(name: str, settings: type[Settings], values: Mapping[str, Any]) -> str:
    lines = [f"\n[{name}]"]
    for key, field in settings.model_fields.items():
        if key == "name":
            continue
        comment = " ".join((field.description or "").split())
        lines += textwrap.wrap(comment, 100, initial_indent="## ", subsequent_indent="## ")
        default = None if field.is_required() else field.get_default(call_default_factory=True)
        if key in values:
            lines.append(f"{key} = {toml_value(values[key])}")
        else:
            lines.append(f"# {key} =" + ("" if default is None else f" {toml_value(default)}"))
    return "\n".join(lines) + "\n"


def toml_value(value: Any) -> str:
    if isinstance(value, Settings):
        value = value.model_dump(exclude_none=True)
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, Mapping):
        return (
            "{"
            + ", ".join(f"{json.dumps(str(k))} = {toml_value(v)}" for k, v in value.items())
            + "}"
        )
    if isinstance(value, tuple | list):
        return "[" + ", ".join(map(toml_value, value)) + "]"
    return json.dumps(value, ensure_ascii=False)
