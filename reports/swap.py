"""Replace the site in `reports/` in one step, keeping the files that are not part of it."""

import ctypes
import os
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock

from ..market.errors import NightwindError
from ..market.project import Project

_MANIFEST = ".site"
_AT_FDCWD, _RENAME_EXCHANGE = -100, 2


@contextmanager
def replacing(project: Project) -> Iterator[Path]:
    """Yields an empty folder, whose contents become the site if the block succeeds."""
    project.private.mkdir(exist_ok=True)
    current = project.reports.resolve()
    # Beside the site, since a rename cannot cross file systems.
    new = current.with_name(f".{current.name}.partial")
    with FileLock(project.private / "report-lock"):
        try:
            shutil.rmtree(new, ignore_errors=True)
            new.mkdir()
            yield new
            (new / _MANIFEST).write_text("\n".join(_files(new)), encoding="utf-8")
            if current.exists():
                _carry_over(current, new)
                _exchange(current, new)
            else:
                new.rename(current)
        except OSError as error:
            raise NightwindError(f"Could not write the report in {current}: {error}") from error
        finally:
            shutil.rmtree(new, ignore_errors=True)


@contextmanager
def replacing_file(project: Project, path: Path) -> Iterator[Path]:
    """Yields a scratch path, which becomes `path` in `reports/` if the block succeeds."""
    project.private.mkdir(exist_ok=True)
    partial = path.with_name(f".{path.name}.partial")
    with FileLock(project.private / "report-lock"):
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            yield partial
            partial.replace(path)
        except OSError as error:
            raise NightwindError(f"Could not write {path}: {error}") from error
        finally:
            partial.unlink(missing_ok=True)


def _files(folder: Path) -> list[str]:
    return sorted(p.relative_to(folder).as_posix() for p in folder.rglob("*") if not p.is_dir())


def _carry_over(current: Path, new: Path) -> None:
    manifest = current / _MANIFEST
    ours = manifest.read_text(encoding="utf-8").splitlines() if manifest.exists() else []
    for name in set(_files(current)) - {*ours, *_files(new)}:
        (new / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy2(current / name, new / name, follow_symlinks=False)


def _exchange(current: Path, new: Path) -> None:
    """Swap two folders: atomically on Linux, and elsewhere by renames an instant apart."""
    if sys.platform == "linux" and (rename := getattr(ctypes.CDLL(None), "renameat2", None)):
        names = os.fsencode(current), os.fsencode(new)
        if rename(_AT_FDCWD, names[0], _AT_FDCWD, names[1], _RENAME_EXCHANGE) == 0:
            return
    old = new.with_suffix(".old")
    shutil.rmtree(old, ignore_errors=True)
    current.rename(old)
    new.rename(current)
    old.rename(new)
