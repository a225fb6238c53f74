"""Tasks that read sources and store what they hold."""

import json
import time
from pathlib import Path
from typing import Any

from prefect import task
from prefect.cache_policies import NO_CACHE

from ..market.errors import InputError, NightwindError
from ..runtime.intake import FileRead, Order, news, read_as_ordered, settled_by, worth_saving
from ..runtime.remembered import Entry, remember
from ..runtime.session import Session
from ..sources.files import file_hash
from ..sources.reading import Reading
from ..sources.scale import check_scale, compared_with
from ..warehouse.issues import refresh_issues
from ..warehouse.loads import Load, held_levels, loads_where
from ..warehouse.observations import store_reading


@task(cache_policy=NO_CACHE, task_run_name="read {path.name}")
def read(
    session: Session, zone: str, path: Path, order: Order, alone: bool
) -> FileRead | Load | str:
    """The file's reading, the load that has settled it before, or what is wrong with it."""
    arguments = (path, session.config.zones[zone], order)
    try:
        if load := settled_by(_loads_of(session, zone, file_hash(path)), order):
            return load
        # Starting a worker and copying the values back pays only when files can overlap.
        if alone:
            return read_as_ordered(*arguments)
        return session.workers.call(read_as_ordered, *arguments)
    except NightwindError as error:
        return str(error)


@task(cache_policy=NO_CACHE, task_run_name="store {label}")
def store(session: Session, zone: str, reading: Reading, label: str) -> list[str]:
    """Store what is new in a reading, and say what that was."""
    return _stored(session, zone, reading, label)


@task(cache_policy=NO_CACHE, task_run_name="store {label}")
def store_file(
    session: Session, zone: str, file: FileRead, order: Order, label: str
) -> list[str] | str:
    """As `store`, and save the options that worked. Returns the refusal of an implausible file."""
    earlier, own = _loads_of(session, zone, file.reading.sha256), session.config.zones[zone]
    live = [load.load_id for load in earlier if not load.withdrawn]
    reading = file.reading if order.force else news(file, earlier)
    if not order.confirm_scale and reading.series:
        held = held_levels(session.writer, zone, compared_with(reading, own), reading.sha256)
        try:
            check_scale(reading, own, held)
        except InputError as error:
            return str(error)
    options, messages = worth_saving(file), []
    # Saved first: after a kill the file is loaded again, but a loaded one is never read again.
    if options.given() and order.typed.given() and file.headings:
        entry = Entry.of(zone, label, file.headings, options)
        if remember(session.project, entry):
            messages.append(
                "  these options are saved in layouts.toml, for files with its headings"
            )
    if not reading.series:
        return [f"{label}: already loaded", *(f"  {each}" for each in reading.remarks), *messages]
    if live and not order.force:
        messages.append(
            f"  it was read in another way as load {live[-1]}; `nightwind unload {live[-1]}` "
            "withdraws what is left of that"
        )
    record: dict[str, Any] = {"digests": reading.digests()}
    if options.given():
        record |= {"options": json.dumps(options.given()), "headings": list(file.headings)}
    return _stored(session, zone, reading, label, **record) + messages


def _loads_of(session: Session, zone: str, sha256: str | None) -> list[Load]:
    return loads_where(session.writer, "zone = ? AND sha256 = ?", zone, sha256)


def _stored(session: Session, zone: str, reading: Reading, label: str, **record: Any) -> list[str]:
    own = session.config.zones[zone]
    stored = store_reading(session.writer, own, reading, session.run_id, **record)
    return [
        f"{label}: {stored.read:,} values for {zone} ({stored.new:,} new, {stored.revised:,}"
        f" revised) of {', '.join(reading.series)} (load {stored.load_id})",
        *(f"  {remark}" for remark in reading.remarks),
    ]


@task(cache_policy=NO_CACHE, task_run_name="check the data of {zone}")
def check_quality(session: Session, zone: str, now: int | None = None) -> list[str]:
    """Bring `data_issues` up to date, and tell of anything new in it."""
    new = refresh_issues(session.writer, session.config.zones[zone], now or int(time.time()))
    counts = ", ".join(f"{kind} {count:,}" for kind, count in new.most_common())
    hint = "See `nightwind status` or the table data_issues."
    return [f"{zone}: flagged and kept: {counts}. {hint}"] if new else []
