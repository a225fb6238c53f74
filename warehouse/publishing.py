"""The private working file and its published copy.

Any open DuckDB connection locks a writer out, so readers get a copy, swapped in by one rename.
"""

import os
import stat
import zlib
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, datetime
from itertools import count
from pathlib import Path
from shlex import quote
from typing import BinaryIO

import duckdb

from ..market.errors import InputError, NightwindError
from ..market.project import Project
from ..sql import identifier
from .migrations import check_format
from .reader import connect_read_only

_CHUNK = 1 << 22
_REMEMBERED = 10_000
_TABLES = "SELECT schema_name, table_name FROM duckdb_tables() WHERE database_name = 'warehouse'"
_READ_ONLY = stat.S_IRUSR | stat.S_IRGRP | stat.S_IROTH


def working_file(project: Project) -> Path:
    return project.private / "work.duckdb"


def prepare(project: Project, say: Callable[[str], None]) -> None:
    """See that the working file is whole and is the one to go on from.

    A lost or damaged one is rebuilt from the published file. A published file that someone has
    changed is set aside, unless it is a backup that they have copied back.
    """
    published, work = project.warehouse, working_file(project)
    checksum = _checksum(published) if published.exists() else None
    logged = _log(published).exists()
    if work.exists() and (_log(work).exists() or _checksum(work) != checksum):
        damage = damage_to(work, may_be_empty=checksum is None)
        if damage and checksum and (also := damage_to(published)):
            raise _no_whole_copy(published, also)
        if damage:
            kept = _set_aside(work, project.private / "damaged.duckdb")
            source = f"rebuilt from {published.name}" if checksum else "started anew"
            say(f"The working copy was damaged and is {source}. It is kept as {kept}.")
    if checksum is None:
        return
    if not work.exists():
        if damage := damage_to(published):
            raise _no_whole_copy(published, damage)
        _work_from(project, published)
    elif checksum in _ours(project) and not logged:
        return
    elif checksum in _ours(project, "history") and not logged:
        say(
            f"{published.name} is a backup that has been copied back. {restore(project, published)}"
        )
    else:
        aside, damage = _dated(project, "changed"), damage_to(published)
        # Copied, so that readers still find the warehouse until it is published anew.
        _copy(published, aside)
        if logged:
            _log(published).replace(_log(aside))
        say(
            f"{published.name} was unreadable, and is published anew. It is kept as {aside.name}."
            if damage
            else f"Someone wrote to {published.name}. Their version is kept as {aside.name}; "
            f"`nightwind restore {quote(str(aside))}` goes on from it."
        )
        _record(project, [*_ours(project), checksum])


def restore(project: Project, backup: Path) -> str:
    """Make a backup the working file, and say where the one before is kept."""
    backup = backup / project.warehouse.name if backup.is_dir() else backup
    if not backup.is_file():
        raise InputError(f"{backup}: no such file. Name a copy of {project.warehouse.name}.")
    if damage := damage_to(backup):
        raise InputError(f"{backup} is not a whole warehouse, so nothing is restored: {damage}")
    current = [path for path in (working_file(project), project.warehouse) if path.exists()]
    current = [path for path in current if not path.samefile(backup)]
    kept = _dated(project, "before-restore")
    with suppress(InputError):  # One of a newer format is whole enough.
        current.sort(key=lambda path: bool(damage_to(path)))
    for path in current[:1]:
        _copy_with_log(path, kept)
    _work_from(project, backup)
    return (
        f"It is restored; what was there before is kept as {kept.name}." if current else "Restored."
    )


def damage_to(path: Path, may_be_empty: bool = False) -> str | None:
    """What is wrong with a warehouse, all of whose rows are read. A newer format is refused."""
    try:
        connection = connect_read_only(path)
    except InputError as error:
        return str(error.__cause__ or error).splitlines()[0]
    with connection:
        try:
            if not check_format(connection, path) and not may_be_empty:
                return "it has no tables."
            connection.execute("SET memory_limit = '512MB'; SET enable_progress_bar = false")
            for schema, table in connection.execute(_TABLES).fetchall():
                name = f"{identifier(schema)}.{identifier(table)}"
                connection.execute(f"SELECT max(hash(COLUMNS(*))) FROM {name}").fetchall()
        except duckdb.Error as error:
            return str(error).splitlines()[0]
    return None


def _no_whole_copy(published: Path, damage: str) -> InputError:
    return InputError(
        f"{published} cannot be read, and there is no whole working copy: {damage}\nIf no other "
        "program has it open for writing, return to a backup with `nightwind restore PATH`."
    )


def _work_from(project: Project, source: Path) -> None:
    """A kill at any step leaves the old working file, the new one, or none."""
    work, published = working_file(project), project.warehouse
    partial = work.with_suffix(".partial")
    _copy_with_log(source, partial)
    work.unlink(missing_ok=True)
    _record(project, [_checksum(published)] if published.exists() else [])
    _set_aside(partial, work)
    _log(published).unlink(missing_ok=True)


def _copy_with_log(source: Path, target: Path) -> None:
    _log(target).unlink(missing_ok=True)
    if _log(source).exists():
        _copy(_log(source), _log(target))
    _copy(source, target)


def _set_aside(database: Path, target: Path) -> Path:
    _log(target).unlink(missing_ok=True)
    if _log(database).exists():
        _log(database).replace(_log(target))
    return database.replace(target)


def _dated(project: Project, label: str) -> Path:
    stem = f"warehouse.{label}-{datetime.now(UTC):%Y%m%dT%H%M%S}"
    names = (project.root / f"{stem}{f'-{n}' if n else ''}.duckdb" for n in count())
    return next(path for path in names if not path.exists())


def publish(project: Project) -> None:
    """Replace the published file with a copy of the working file, which must be closed."""
    partial = project.private / "publish.partial"
    _remove(partial)
    try:
        checksum = _copy(working_file(project), partial)
        # Both count as ours until the rename, so that a crash beside it accuses no one.
        _record(project, [*_ours(project)[-3:], checksum])
        _record(project, [*_ours(project, "history")[-_REMEMBERED:], checksum], "history")
        if os.name == "nt" and project.warehouse.exists():
            project.warehouse.chmod(stat.S_IWRITE)
        partial.chmod(_READ_ONLY)
        partial.replace(project.warehouse)
        _record(project, [checksum])
    except OSError as error:
        _remove(partial)
        raise NightwindError(
            f"Could not publish {project.warehouse}: {error.strerror}. The work is saved, and the "
            "next run publishes it."
        ) from error


def _log(database: Path) -> Path:
    return Path(f"{database}.wal")


def _ours(project: Project, name: str = "published") -> list[str]:
    """The checksums that the published file may have now; as `history`, all that it has had."""
    record = project.private / name
    return record.read_text(encoding="utf-8", errors="replace").split() if record.exists() else []


def _record(project: Project, checksums: list[str], name: str = "published") -> None:
    partial = project.private / "published.partial"
    partial.write_text("\n".join(checksums), encoding="utf-8")
    partial.replace(project.private / name)


def _checksum(path: Path, copy_to: BinaryIO | None = None) -> str:
    checksum = size = 0
    with path.open("rb") as source:
        while chunk := source.read(_CHUNK):
            checksum, size = zlib.crc32(chunk, checksum), size + len(chunk)
            if copy_to:
                copy_to.write(chunk)
    return f"{size}:{checksum:08x}"


def _copy(source: Path, target: Path) -> str:
    """Copy through to the disk, and return the checksum."""
    with target.open("wb") as copy:
        checksum = _checksum(source, copy)
        copy.flush()
        os.fsync(copy.fileno())
    return checksum


def _remove(path: Path) -> None:
    if path.exists():
        path.chmod(stat.S_IWRITE)
        path.unlink()
