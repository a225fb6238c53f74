"""Tasks that read sources and store what they hold."""

import time
from pathlib import Path

from prefect import task
from prefect.cache_policies import NO_CACHE

from ..market.errors import NightwindError
from ..runtime.session import Session
from ..sources.files import file_hash, read_file
from ..sources.reading import Reading, ReadOptions
from ..warehouse.issues import refresh_issues
from ..warehouse.observations import already_loaded, store_reading


@task(cache_policy=NO_CACHE, task_run_name="read {path.name}")
def read(
    session: Session, zone: str, path: Path, options: ReadOptions, force: bool, alone: bool
) -> Reading | str | None:
    """The file's reading, what is wrong with it, or None if it has been loaded before."""
    arguments = (path, session.config.zones[zone], options)
    try:
        if not force and already_loaded(
            session.writer, arguments[1], file_hash(path), options.describe()
        ):
            return None
        # Starting a worker and copying the values back pays only when files can overlap.
        return read_file(*arguments) if alone else session.workers.call(read_file, *arguments)
    except NightwindError as error:
        return str(error)


@task(cache_policy=NO_CACHE, task_run_name="store {label}")
def store(session: Session, zone: str, reading: Reading, label: str) -> list[str]:
    """Store what is new in a reading, and say what that was."""
    stored = store_reading(session.writer, session.config.zones[zone], reading, session.run_id)
    return [
        f"{label}: {stored.read:,} values for {zone}"
        f" ({stored.new:,} new, {stored.revised:,} revised) of {', '.join(reading.series)}",
        *(f"  {remark}" for remark in reading.remarks),
    ]


@task(cache_policy=NO_CACHE, task_run_name="check the data of {zone}")
def check_quality(session: Session, zone: str, now: int | None = None) -> list[str]:
    """Bring `data_issues` up to date, and tell of anything new in it."""
    new = refresh_issues(session.writer, session.config.zones[zone], now or int(time.time()))
    counts = ", ".join(f"{kind} {count:,}" for kind, count in new.most_common())
    hint = "See `nightwind status` or the table data_issues."
    return [f"{zone}: flagged and kept: {counts}. {hint}"] if new else []
