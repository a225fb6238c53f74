"""The flows that load files and the sample market."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from shlex import quote

from prefect import flow

from ..market.errors import InputError
from ..market.project import Project
from ..runtime.config import Config
from ..runtime.dispatch import in_order, whole
from ..runtime.intake import FileRead, Order
from ..runtime.remembered import entries
from ..runtime.session import Session, Summary, open_session
from ..sources.files import find_files
from ..sources.layouts.options import check_options
from ..sources.reading import ReadOptions
from ..sources.sample import sample_market
from ..tasks.ingest import check_quality, read, store, store_file
from ..warehouse.loads import Load, replaced_since


@flow(name="nightwind-ingest", flow_run_name="ingest")
def ingest(
    project: Path,
    paths: list[Path],
    zone: str | None = None,
    options: ReadOptions | None = None,
    force: bool = False,
    confirm_scale: bool = False,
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
        order = Order(options or ReadOptions(), force=force, confirm_scale=confirm_scale)
        if not ingest_files(session, name, files, order):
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


def ingest_files(session: Session, zone: str, files: Sequence[Path], order: Order) -> int:
    """Read side by side but store in order, so that a later file wins. Returns the good files."""
    order = replace(order, saved=entries(session.project))
    results = in_order(
        lambda path: read.submit(session, zone, path, whole(order), len(files) == 1),
        dict.fromkeys(files),
        session.workers.count + 1,
    )
    good, summary = 0, session.summary
    for path, result in results:
        if isinstance(result, FileRead):
            result = store_file(session, zone, whole(result), whole(order), path.name)
        elif isinstance(result, Load):
            result = _passed_over(session, path, result, order)
        if isinstance(result, str):
            summary.failures.append(result + _by_hand(zone, path, result) * order.unattended)
        else:
            good += 1
            summary.messages += result
    if good:
        summary.messages += check_quality(session, zone)
    return good


def _passed_over(session: Session, path: Path, load: Load, order: Order) -> list[str]:
    if load.withdrawn:
        return [f"{path.name}: withdrawn as load {load.load_id}; `nightwind ingest` loads it again"]
    lines = [f"{path.name}: already loaded"]
    if not order.unattended and load.request and not order.typed.given():
        lines.append(f"  as load {load.load_id}, with {load.request}; unload it to start afresh")
    if not order.unattended and (count := replaced_since(session.writer, load.load_id)):
        lines.append(f"  {count:,} of its values have since been revised; --force brings them back")
    return lines


def _by_hand(zone: str, path: Path, failure: str) -> str:
    """A night takes no flags."""
    command = f"nightwind ingest {quote(str(path))} --zone {zone}"
    return f" Give flags once, to `{command}`; the inbox then uses them." * (" --" in failure)
