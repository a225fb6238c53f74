"""The private working file and its published copy.

Any open DuckDB connection locks a writer out, so readers get a copy, swapped in by one rename.
"""

import os
import stat
import zlib
from collections.abc import Callable
from datetime import UTC, datetime
from pathlib import Path
from typing import BinaryIO

from ..market.errors import NightwindError
from ..market.project import Project
from .migrations import check_format
from .reader import connect_read_only

_CHUNK = 1 << 22
_READ_ONLY = stat.S_IRUSR | stat.S_IRGRP | stat.S_IROTH


def working_file(project: Project) -> Path:
    return project.private / "work.duckdb"


def prepare(project: Project, say: Callable[[str], None]) -> None:
    """Restore a lost working file from the published one, or set a changed one aside."""
    published, work = project.warehouse, working_file(project)
    if not published.exists():
        return
    untouched = not _log(published).exists() and _checksum(published) in _ours(project)
    if work.exists() and untouched:
        return
    if work.exists():
        aside = published.with_name(f"warehouse.changed-{datetime.now(UTC):%Y%m%dT%H%M%S}.duckdb")
        _refuse_if_newer(published)
        # Copied, so that readers still find the warehouse until it is published anew.
        _copy(published, aside)
        if _log(published).exists():
            _log(published).replace(_log(aside))
        say(f"Someone wrote to {published.name}. Their version is kept as {aside.name}.")
        _record(project, [*_ours(project), _checksum(aside)])
        return
    with connect_read_only(published) as connection:
        check_format(connection, published)
    _log(work).unlink(missing_ok=True)
    if _log(published).exists():
        _copy(_log(published), _log(work))
    partial = work.with_suffix(".partial")
    _record(project, [_copy(published, partial)])
    partial.replace(work)
    _log(published).unlink(missing_ok=True)


def publish(project: Project) -> None:
    """Replace the published file with a copy of the working file, which must be closed."""
    partial = project.private / "publish.partial"
    _remove(partial)
    try:
        checksum = _copy(working_file(project), partial)
        # Both count as ours until the rename, so that a crash beside it accuses no one.
        _record(project, [*_ours(project)[-3:], checksum])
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


def _refuse_if_newer(published: Path) -> None:
    try:
        connection = connect_read_only(published)
    except NightwindError:
        return  # Damaged or held by its writer: it is set aside all the same.
    with connection:
        check_format(connection, published)


def _log(database: Path) -> Path:
    return Path(f"{database}.wal")


def _ours(project: Project) -> list[str]:
    record = project.private / "published"
    return record.read_text(encoding="utf-8").split() if record.exists() else []


def _record(project: Project, checksums: list[str]) -> None:
    partial = project.private / "published.partial"
    partial.write_text("\n".join(checksums), encoding="utf-8")
    partial.replace(project.private / "published")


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
