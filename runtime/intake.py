"""Read one file for a project: with the options saved for its layout, and only what is news."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from ..market.declared import ROLES
from ..market.errors import InputError
from ..market.series import SERIES
from ..market.zone import Zone
from ..sources.files import headings_of, read_file
from ..sources.reading import Reading, ReadOptions
from ..sources.tables import naming
from ..warehouse.loads import Load
from .remembered import Entry, recall, under


@dataclass(frozen=True)
class Order:
    """What was asked for the files of one command."""

    typed: ReadOptions
    saved: Sequence[Entry] = ()
    force: bool = False
    confirm_scale: bool = False
    unattended: bool = False
    """From the inbox, where a file that has been withdrawn stays so."""


@dataclass(frozen=True)
class FileRead:
    reading: Reading
    options: ReadOptions
    headings: tuple[str, ...]
    """Empty if it was read without options."""


def read_as_ordered(path: Path, zone: Zone, order: Order) -> FileRead:
    """A `--map` describes a file afresh. Other flags add to what is saved."""
    options, remarks, headings = order.typed, [], ()
    if options.given() or any(entry.zone == zone.name for entry in order.saved):
        headings = headings_of(path)
    if headings and not options.columns:
        with naming(path):
            entry = recall(order.saved, zone.name, path.name, headings)
        if entry and not _is_other_report(path, zone, entry):
            # The zone's dated rates are better than the one that was typed for some earlier file.
            rates = entry.options.exchange_rates.items()
            undated = {code: rate for code, rate in rates if code not in zone.exchange_rates}
            options = under(replace(entry.options, exchange_rates=undated), options)
        if entry and options != order.typed:
            remarks = [f"read with {options.flags()}, as layouts.toml says for {entry.files}"]
    with naming(remarks and f"With {options.flags()} from layouts.toml"):
        reading = read_file(path, zone, options, order.typed)
    reading = replace(reading, remarks=(*remarks, *reading.remarks))
    return FileRead(reading, options, headings if options.given() else ())


def _is_other_report(path: Path, zone: Zone, entry: Entry) -> bool:
    """Some operators' reports share their headings, and only their names tell them apart."""
    targets = set(entry.options.columns.values()) & SERIES.keys()
    if not targets or entry.names(path.name):
        return False
    try:
        plain = read_file(path, zone, replace(entry.options, columns={}), ReadOptions())
    except InputError:
        return False
    return plain.layout != "table" and targets.isdisjoint(plain.series)


def settled_by(earlier: Sequence[Load], order: Order) -> Load | None:
    """Of the loads of this very file, the one that makes reading it again needless."""
    live = [load for load in earlier if not load.withdrawn]
    if order.force or not earlier:
        return None
    if live and order.typed.describe() in ("", live[-1].request):
        return live[-1]
    return earlier[-1] if order.unattended else None


def news(file: FileRead, earlier: Sequence[Load]) -> Reading:
    """Without the series that the file gave last time too, which may since have been revised."""
    reading, live = file.reading, [load for load in earlier if not load.withdrawn]
    last = {each.partition(":")[0]: each for load in live for each in load.digests}
    same = {each.partition(":")[0] for each in set(reading.digests()) & set(last.values())}
    if live and not live[-1].digests and file.reading.needed.describe() == live[-1].request:
        same = set(reading.series)
    series = {name: each for name, each in reading.series.items() if name not in same}
    vintages = {name: each for name, each in reading.vintages.items() if name not in same}
    return replace(reading, series=series, vintages=vintages)


def worth_saving(file: FileRead) -> ReadOptions:
    """Its options, without those that made no difference and never would."""
    options, own = file.options, file.reading.series
    columns = {c: to for c, to in options.columns.items() if to in own or to in ROLES}
    # The next file may well be ambiguous in ways that this one happened not to be.
    spare = ("date_order", "decimal", "missing", "duplicates", "keep_steps", "encoding")
    kept = {name: vars(options)[name] for name in spare} | {"columns": columns}
    return replace(file.reading.needed, **kept) if file.reading.needed.given() else ReadOptions()
