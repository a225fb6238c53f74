"""`layouts.toml`: the options that have worked for files with certain headings."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields, replace
from fnmatch import fnmatch
from glob import escape
from pathlib import PurePath
from typing import Any

import tomlkit
from pydantic import TypeAdapter, ValidationError
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import AoT

from ..market.errors import InputError, unknown
from ..market.project import Project, read_text
from ..sources.reading import ReadOptions
from ..sources.tables import key, naming

_HEADING = """\
# How files are read. `nightwind ingest` saves the options that worked for a file here, and uses
# them for other files of that zone with the same headings, in the inbox too. Where several entries
# fit, `files` chooses by name. Edit or delete an entry as you like.
"""
_ABOUT = ("zone", "files", "headings")


@dataclass(frozen=True)
class Entry:
    zone: str
    files: str
    headings: tuple[str, ...]
    options: ReadOptions

    @classmethod
    def of(cls, zone: str, source: str, headings: Sequence[str], options: ReadOptions) -> "Entry":
        """For a file that was read so. The dates in its name may be any others."""
        name = re.sub(r"\d{4}[\d_.-]*\d|\d{4}", "*", escape(PurePath(source).name))
        return cls(zone, name, tuple(headings), options)

    def fits(self, zone: str, headings: Sequence[str]) -> bool:
        return zone == self.zone and sorted(map(key, headings)) == sorted(map(key, self.headings))

    def names(self, file: str) -> bool:
        return fnmatch(file.lower(), self.files.lower())

    def supersedes(self, other: "Entry") -> bool:
        """Two meters may share their headings, and differ in their names and their series."""
        targets = [set(entry.options.columns.values()) for entry in (self, other)]
        alike = self.files == other.files or targets[0] == targets[1]
        return alike and other.fits(self.zone, self.headings)


def entries(project: Project) -> list[Entry]:
    with naming(project.layouts):
        return [_entry(table) for table in _tables(_document(project)).unwrap()]


def recall(known: Sequence[Entry], zone: str, name: str, headings: Sequence[str]) -> Entry | None:
    fitting = [entry for entry in known if entry.fits(zone, headings)]
    named = [entry for entry in fitting if entry.names(name)]
    if len(fitting) > 1 and not named:
        patterns = " and ".join(repr(entry.files) for entry in fitting)
        raise InputError(
            f"layouts.toml reads its headings in different ways, for files named {patterns}. "
            "Name it like one of them, edit `files` there, or give --map."
        )
    return next(reversed(named or fitting), None)


def under(saved: ReadOptions, typed: ReadOptions) -> ReadOptions:
    """The saved options, with those that were typed in their place."""
    both = {name: vars(saved)[name] | vars(typed)[name] for name in ("units", "exchange_rates")}
    return replace(saved, **typed.given() | both)


def remember(project: Project, entry: Entry) -> bool:
    """Save the entry in place of any that it supersedes. False if there was nothing to change."""
    if any(entry.supersedes(old) and old.options == entry.options for old in entries(project)):
        return False
    _rewrite(project, entry.supersedes, entry)
    return True


def forget(project: Project, entry: Entry, instead: Entry | None) -> bool:
    """Remove an entry that is still as it was saved. False if there is none."""

    def is_it(old: Entry) -> bool:
        return old.fits(entry.zone, entry.headings) and old.options == entry.options

    if found := any(map(is_it, entries(project))):
        _rewrite(project, is_it, instead)
    return found


def _rewrite(project: Project, goes: Callable[[Entry], bool], new: Entry | None) -> None:
    document = _document(project)
    tables = _tables(document)
    for position in reversed(range(len(tables))):
        if goes(_entry(tables[position].unwrap())):
            del tables[position]
    if new is not None:
        table = tomlkit.table()
        table.update(zone=new.zone, files=new.files, headings=list(new.headings))
        for name, value in new.options.given().items():
            if isinstance(value, dict):
                (inline := tomlkit.inline_table()).update(value)
                value = inline
            table[name] = value
        tables.append(table)
    if "layout" not in document:
        document["layout"] = tables
    partial = project.private / "layouts.partial"
    partial.write_text(tomlkit.dumps(document), encoding="utf-8")
    partial.replace(project.layouts)


def _document(project: Project) -> tomlkit.TOMLDocument:
    try:
        return tomlkit.parse(read_text(project.layouts) if project.layouts.exists() else _HEADING)
    except TOMLKitError as error:
        raise InputError(f"{error}.") from None


def _tables(document: tomlkit.TOMLDocument) -> AoT:
    tables = document.get("layout", tomlkit.aot())
    if set(document) - {"layout"} or not isinstance(tables, AoT):
        raise InputError("each entry must stand under a line [[layout]].")
    return tables


def _entry(table: dict[str, Any]) -> Entry:
    names = (*_ABOUT, *(field.name for field in fields(ReadOptions)))
    for name in table.keys() - set(names):
        raise unknown("key", name, names)
    about = {"files": "*"} | {name: table[name] for name in _ABOUT if name in table}
    options = {name: value for name, value in table.items() if name not in _ABOUT}
    try:
        return _ENTRY.validate_python(about | {"options": options})
    except ValidationError as error:
        problem = error.errors()[0]
        raise InputError(f"{problem['loc'][-1]}: {problem['msg']}.") from None


_ENTRY = TypeAdapter(Entry)
