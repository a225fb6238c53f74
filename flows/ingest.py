"""The flows that load files and the sample market."""

from collections.abc import Sequence
from pathlib import Path

from prefect import flow

from ..market.errors import InputError
from ..market.project import Project
from ..runtime.config import Config
from ..runtime.dispatch import in_order, whole
from ..runtime.session import Session, Summary, open_session
from ..sources.files import find_files
from ..sources.layouts.options import check_options
from ..sources.reading import ReadOptions
from ..sources.sample import sample_market
from ..tasks.ingest import check_quality, read, store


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
    check_options(options or ReadOptions(), Config.load(Project.existing(project)).catalog)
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
        reading = sample_market(session.config.zones[zone])
        label = f"{reading.source} ({reading.layout})"
        session.summary.messages += store(session, zone, whole(reading), label)
        session.summary.messages += check_quality(session, zone)
    return session.summary


def ingest_files(
    session: Session, zone: str, files: Sequence[Path], options: ReadOptions, force: bool = False
) -> int:
    """Read side by side but store in order, so that a later file wins. Returns the good files."""
    readings = in_order(
        lambda path: read.submit(session, zone, path, options, force, len(files) == 1),
        dict.fromkeys(files),
        session.workers.count + 1,
    )
    good, summary = 0, session.summary
    for path, reading in readings:
        if isinstance(reading, str):
            summary.failures.append(reading)
            continue
        good += 1
        if reading is None:
            summary.messages.append(f"{path.name}: already loaded")
        else:
            summary.messages += store(session, zone, whole(reading), path.name)
    if good:
        summary.messages += check_quality(session, zone)
    return good
