"""Tasks that read sources and store what they hold."""

import time
from pathlib import Path

from prefect import task
from prefect.cache_policies import NO_CACHE

from ..market.errors import NightwindError
from ..sources.files import file_hash, read_file
from ..sources.reading import Reading, ReadOptions
from ..sources.sample import sample_market
from ..warehouse.issues import refresh_issues
from ..warehouse.observations import already_loaded, store_reading
from .session import Session, session_of


@task(cache_policy=NO_CACHE, task_run_name="read {path.name}")
def read(
    run_id: str, zone: str, path: Path, options: ReadOptions, force: bool, alone: bool
) -> None:
    """Shelve the file's reading, its error, or None if it has been loaded before."""
    session = session_of(run_id)
    arguments = (path, session.config.zones[zone], options)
    try:
        if not force and already_loaded(
            session.writer, arguments[1], file_hash(path), options.describe()
        ):
            outcome = None
        else:
            # Starting a worker and copying the values back pays only when files can overlap.
            outcome = (
                read_file(*arguments) if alone else session.workers.call(read_file, *arguments)
            )
    except NightwindError as error:
        outcome = error
    session.shelf[str(path)] = outcome


@task(cache_policy=NO_CACHE, task_run_name="store {path.name}")
def store(run_id: str, zone: str, path: Path) -> bool:
    """Store what `read` shelved, and say whether the file was good."""
    session = session_of(run_id)
    outcome = session.shelf.pop(str(path))
    if isinstance(outcome, NightwindError):
        session.summary.failures.append(str(outcome))
        return False
    if outcome is None:
        session.summary.messages.append(f"{path.name}: already loaded")
    else:
        keep(session, zone, outcome, path.name)
    return True


@task(cache_policy=NO_CACHE, task_run_name="load the sample market")
def load_sample(run_id: str, zone: str) -> None:
    session = session_of(run_id)
    reading = sample_market(session.config.zones[zone])
    keep(session, zone, reading, f"{reading.source} ({reading.layout})")


@task(cache_policy=NO_CACHE, task_run_name="check the data of {zone}")
def check_quality(run_id: str, zone: str, now: int | None = None) -> None:
    """Bring `data_issues` up to date, and tell the user of anything new in it."""
    session = session_of(run_id)
    new = refresh_issues(session.writer, session.config.zones[zone], now or int(time.time()))
    if new:
        counts = ", ".join(f"{kind} {count:,}" for kind, count in new.most_common())
        session.summary.messages.append(
            f"{zone}: flagged and kept: {counts}. See `nightwind status` or the table data_issues."
        )


def keep(session: Session, zone: str, reading: Reading, label: str) -> None:
    """Store a reading and tell the user what it changed."""
    stored = store_reading(session.writer, session.config.zones[zone], reading, session.run_id)
    session.summary.messages += [
        f"{label}: {stored.read:,} values for {zone}"
        f" ({stored.new:,} new, {stored.revised:,} revised) of {', '.join(reading.series)}",
        *(f"  {remark}" for remark in reading.remarks),
    ]
