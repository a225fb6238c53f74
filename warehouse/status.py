"""The tables of `status`: one for each file of `sql/status`, whose first line is its title."""

from dataclasses import dataclass

from .. import sql
from ..market.errors import InputError
from ..market.project import Project
from .reader import Reader

_SETTINGS = "SELECT value FROM internal.meta WHERE key = 'settings' AND EXISTS (FROM days)"
_OLDER = "An older Nightwind published this warehouse, so it is not known which days are stale"
_CHANGED = "nightwind.toml has changed since the last command, so more days may be stale"
_REMEDY = "nightwind report counts them, and nightwind backfill brings them up to date"


@dataclass(frozen=True)
class Section:
    name: str
    title: str
    query: str


def sections(project: Project, reader: Reader) -> list[Section]:
    """Those that this warehouse can answer. It may be older than the code."""
    found, caveat = [], None
    for path in sql.files("status"):
        query = path.read_text(encoding="utf-8")
        try:
            reader.rows(f"DESCRIBE {query}")
        except InputError as error:
            if not str(error).startswith(("Catalog Error", "Binder Error")):
                raise
            caveat = _OLDER
            continue
        title = query.splitlines()[0].removeprefix("-- ")
        found.append(Section(path.stem.partition("_")[2], title, query))
    if reader.value(_SETTINGS) not in (None, project.settings_digest()):
        caveat = _CHANGED
    if caveat:
        query = f"SELECT {sql.literal(caveat)} AS caveat, {sql.literal(_REMEDY)} AS remedy"
        found.append(Section("caveats", "Not known yet", query))
    return found
