"""Which zone each file in the inbox belongs to."""

from collections.abc import Sequence
from pathlib import Path

from ..market.project import Project
from ..sources.files import find_files


def inbox_files(project: Project, zones: Sequence[str]) -> tuple[dict[str, list[Path]], list[str]]:
    """Files by zone, oldest first so that a newer one wins, and a message for each without a zone.

    A file belongs to the zone that names its folder, or to the project's only zone.
    """
    files: dict[str, list[Path]] = {zone: [] for zone in zones}
    strays = []
    found = find_files([project.inbox]) if project.inbox.is_dir() else []
    for path in sorted(found, key=lambda path: path.stat().st_mtime):
        folder = path.relative_to(project.inbox).parts[0]
        if folder in files or len(zones) == 1:
            files[folder if folder in files else zones[0]].append(path)
        else:
            strays.append(f"{path}: move it into inbox/ZONE/, where ZONE is {' or '.join(zones)}.")
    return files, strays
