"""The flows that load files and the sample market."""

from collections.abc import Sequence
from pathlib import Path

from prefect import flow

from ..market.errors import InputError
from ..market.project import Project
from ..sources.files import find_files
from ..sources.reading import ReadOptions
from ..tasks.ingest import check_quality, load_sample, read, store
from ..tasks.session import Session, Summary, open_session
from .dispatch import in_order


@flow(name="nightwind-ingest", flow_run_name="ingest")
def ingest(
    project: Path,
    paths: list[Path],
    zone: str | None = None,
    options: ReadOptions | None = None,
    force: bool = False,
) -> Summary:
    """Load files and folders. Good files load even where others are bad."""
    files = find_files(paths)
    if not files:
        raise InputError(f"There are no files in {', '.join(map(str, paths))}.")
    with open_session(
        Project.existing(project), "ingest", {"paths": paths, "zone": zone}
    ) as session:
        name = session.config.zone(zone).name
        if not ingest_files(session, name, files, options or ReadOptions(), force):
            raise InputError("\n".join(session.summary.failures))
    return session.summary


@flow(name="nightwind-sample", flow_run_name="load the sample market")
def ingest_sample(project: Path, zone: str) -> Summary:
    with open_session(Project.existing(project), "demo", {"zone": zone}) as session:
        load_sample(session.run_id, zone)
        check_quality(session.run_id, zone)
    return session.summary


def ingest_files(
    session: Session, zone: str, files: Sequence[Path], options: ReadOptions, force: bool = False
) -> int:
    """Read side by side but store in order, so that a later file wins. Returns the good files."""
    readings = in_order(
        lambda path: read.submit(session.run_id, zone, path, options, force, len(files) == 1),
        dict.fromkeys(files),
        session.workers.count + 1,
    )
    good = sum(store(session.run_id, zone, path) for path, _ in readings)
    if good:
        check_quality(session.run_id, zone)
    return good
