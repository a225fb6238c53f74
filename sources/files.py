"""Read a file, or the body of a response, into series."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from hashlib import file_digest, sha256
from pathlib import Path, PurePosixPath

import numpy as np

from ..market.calendar import HOUR, local_seconds
from ..market.errors import InputError
from ..market.series import SERIES, SeriesSpec
from ..market.timeseries import TimeSeries
from ..market.vintages import Vintages
from ..market.zone import Zone
from .layouts import entsoe_xml
from .layouts.core import Layout
from .layouts.core.across import hours_down
from .layouts.core.declaration import Unrecognised
from .layouts.core.issues import every_issue
from .layouts.core.points import Points, added_up, assemble, at_finest_step, where_equal
from .layouts.options import check_options
from .layouts.registry import LAYOUTS, reader_for
from .reading import Reading, ReadOptions
from .tables import Member, Table, naming, read_content, tables_of, unpack
from .tables.packing import check_size
from .tables.table import release_memory

_UNFINISHED = (".crdownload", ".part", ".partial", ".tmp")
_CLUTTER = ("thumbs.db", "desktop.ini")


def find_files(paths: Iterable[Path]) -> list[Path]:
    """The files named, and those in the folders named, except hidden and unfinished ones."""
    found = []
    for path in paths:
        if not path.exists():
            raise InputError(f"{path}: no such file or folder.")
        inside = (p for p in path.rglob("*") if p.is_file() and _is_wanted(p.relative_to(path)))
        found += sorted(inside) if path.is_dir() else [path]
    return found


def _is_wanted(path: Path) -> bool:
    hidden = any(part.startswith((".", "~$", "__MACOSX")) for part in path.parts)
    return not (hidden or path.suffix.lower() in _UNFINISHED or path.name.lower() in _CLUTTER)


def file_hash(path: Path) -> str:
    with naming(path):
        try:
            check_size(path)
            with path.open("rb") as file:
                return file_digest(file, "sha256").hexdigest()
        except OSError as error:
            raise InputError(f"{error.strerror}.") from None


def read_file(
    path: Path, zone: Zone, options: ReadOptions, typed: ReadOptions | None = None
) -> Reading:
    """The file's series, or an `InputError` that names the file, the row and the cause.

    A series whose step changes is given at its finest step, unless `options.keep_steps`.
    Options that make no difference are remarked on: all, or those that are also in `typed`.
    """
    with naming(path):
        content = read_content(path)
    reading = _finished(content, path, zone, options)
    asked = {flag for flag, _ in (typed or options).each() if not flag.startswith("--map")}
    idle, needed, digests = [], options, reading.digests() if asked else []
    for flag in sorted(asked):
        others = dict(needed.each())[flag]
        with suppress(InputError):
            if _finished(content, path, zone, others).digests() == digests:
                idle, needed = [*idle, flag], others
    said = re.findall(r"not (--\w+)|(--\w+) is not used", " ".join(reading.remarks))
    idle = [flag for flag in idle if flag.split()[0] not in map("".join, said)]
    remarks = (*reading.remarks, *(f"{flag} made no difference" for flag in idle))
    return replace(reading, remarks=remarks, needed=needed)


def headings_of(path: Path) -> tuple[str, ...]:
    """Those of the file's first table, by which others of its layout are known."""
    with naming(path):
        for member in unpack(read_content(path), path.name):
            content = member.content
            if entsoe_xml.is_xml(content):
                return ("XML",)
            with suppress(InputError):
                for table in tables_of(content):
                    return hours_down(table).headings
    return ()


def _finished(content: bytes, path: Path, zone: Zone, options: ReadOptions) -> Reading:
    reading = read_bytes(content, str(path), zone, options)
    issued = reading.vintages
    series = {name: each for name, each in reading.series.items() if len(each) or name in issued}
    remarks = list(reading.remarks)
    if not series:
        raise InputError(f"{path}: {'; '.join(['it holds no values to read', *remarks])}.")
    remarks += [
        f"{name}: its column holds no values" for name in reading.series if name not in series
    ]
    for name, values in series.items():
        if name in issued:
            continue
        step = 60 * values.minutes.astype(np.int64)
        late = local_seconds(values.ts, zone.timezone) % np.minimum(step, HOUR)
        if late.all() and options.step_minutes and not np.ptp(late):
            series[name] = values = replace(values, ts=values.ts - late)
            remarks.append(f"{name}: moved back {late[0] / 60:g} minutes, onto the clock's steps")
        elif late.all():
            remarks.append(
                f"{name}: its intervals start {late[0] / 60:g} minutes off the clock's steps. If "
                f"each stands for the step that it is in, give --step {values.minutes[0]}"
            )
        finest, longest = values.minutes.min(), values.minutes.max()
        if finest < longest and not options.keep_steps:
            series[name] = at_finest_step(values)
            remarks.append(
                f"{name}: steps of up to {longest} minutes are repeated as steps of "
                f"{series[name].minutes[0]}; --keep-steps keeps them"
            )
        elif finest < 60 and len(values) > 12 and not ((values.ts - values.ts[0]) % HOUR).any():
            remarks.append(
                f"{name}: has a value for one {finest}-minute interval in each hour. If these are "
                "hourly values, read that column with --step 60"
            )
    return replace(reading, series=series, remarks=tuple(remarks))


def read_bytes(content: bytes, name: str, zone: Zone, options: ReadOptions) -> Reading:
    """As `read_file`, for content in memory that is called `name`.

    Steps stay as they are given, so that a span reads the same in one piece as in several. A
    series whose column is there but holds no value is empty.
    """
    check_options(options, zone.catalog)
    found = _Found(zone, options)
    with naming(name):
        for member in unpack(content, PurePosixPath(name.replace("\\", "/")).name):
            found.read(member)
        release_memory()
        series = found.series()
    names = ", ".join(dict.fromkeys(layout.name for layout in found.layouts))
    licence = "; ".join(dict.fromkeys(filter(None, (one.licence for one in found.layouts))))
    remarks = tuple(dict.fromkeys(found.remarks))
    digest = sha256(content).hexdigest()
    about = (licence or None, digest, options.describe(), remarks)
    return Reading(name, names, series, *about, found.vintages, found.units)


@dataclass
class _Found:
    """What the tables of one file have given so far."""

    zone: Zone
    options: ReadOptions
    points: dict[str, dict[str | None, list[Points]]] = field(
        default_factory=lambda: defaultdict(lambda: defaultdict(list))
    )
    """By series, and by the area among those to be added up."""
    layouts: list[Layout] = field(default_factory=list)
    passed_over: list[tuple[str, Unrecognised]] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    vintages: dict[str, Vintages] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)

    def read(self, member: Member) -> None:
        label = member.name if member.inside else ""
        with naming(label):
            try:
                for table, layouts in self._tables(member):
                    self._read_table(table, layouts, member.name, label)
            except Unrecognised as error:
                self.passed_over.append((label, error))

    def _tables(self, member: Member) -> Iterator[tuple[Table, tuple[Layout, ...]]]:
        if entsoe_xml.is_xml(member.content):
            yield entsoe_xml.read_document(member.content, self.zone.currency), (entsoe_xml.LAYOUT,)
        else:
            tables = tables_of(member.content, self.options.sheet, self.options.encoding)
            yield from ((table, LAYOUTS) for table in tables)

    def _read_table(self, table: Table, layouts: tuple[Layout, ...], name: str, label: str) -> None:
        try:
            if not len(table):
                raise Unrecognised("it has no rows of data.")
            reader = reader_for(table, name, self.zone, self.options, layouts)
        except Unrecognised as error:
            sheets = [f"sheet {sheet!r}" for sheet in table.places.sheets[:1]]
            self.passed_over.append((" ".join([label, *sheets]).strip(), error))
            return
        self.layouts.append(reader.layout)
        for series, part, points in reader.read():
            self.points[series][part].append(replace(points, member=label))
        self.remarks += table.remarks
        self.units |= reader.units

    def series(self) -> dict[str, TimeSeries]:
        if not self.layouts:
            label, error = next(iter(self.passed_over), ("", InputError("it is empty.")))
            with naming(label):
                raise error
        self.remarks += [
            f"passed over {label}, in which no series was found"
            for label, _ in self.passed_over
            if label
        ]
        rule = self.options.duplicates or self.layouts[0].duplicates
        series = {}
        for name, areas in self.points.items():
            spec, parts = self.zone.catalog[name], list(areas.values())
            if len(areas) > 1 and spec.is_price:
                raise InputError(f"{name} cannot be added up over areas. Give --area one of them.")
            dated = any(points.issued is not None for part in parts for points in part)
            if dated and (spec.is_forecast or name not in SERIES):
                series[name] = self._seen(spec, every_issue(name, parts, rule, self.remarks))
            else:
                series[name] = added_up([assemble(name, p, rule, self.remarks) for p in parts])
        single = any(layout.single_price for layout in self.layouts)
        if single and "price_up" in series and "price_down" in series:
            series.setdefault("price_rt", where_equal(series["price_up"], series["price_down"]))
        return series

    def _seen(self, spec: SeriesSpec, vintages: Vintages) -> TimeSeries:
        seen = vintages.gated(spec, self.zone)
        if len(vintages):
            self.vintages[spec.name] = vintages
        if late := len(np.setdiff1d(vintages.ts, seen.ts)):
            self.remarks.append(
                f"{spec.name}: {late:,} intervals were issued after their day's gate closure only, "
                "so they are in the view vintages and not in series"
            )
        return seen.newest()
