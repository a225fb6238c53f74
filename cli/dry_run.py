"""`nightwind ingest --dry-run`: what would be read from each file."""

import sys
from contextlib import suppress
from pathlib import Path

import numpy as np
import typer

from ..market.calendar import as_datetime
from ..market.errors import InputError
from ..market.project import Project
from ..market.timeseries import TimeSeries
from ..market.zone import Zone
from ..runtime.intake import Order, read_as_ordered
from ..sources.files import find_files
from ..sources.reading import Reading
from ..sources.scale import Level, check_scale, compared_with
from ..warehouse.loads import held_levels
from ..warehouse.reader import Rows, open_published
from .tables import write_table

_COLUMNS = ["series", "unit", "values", "gaps", "minutes", "first", "last", "min", "mean", "max"]


def preview(project: Project, paths: list[Path], zone: Zone, order: Order) -> None:
    """Exit as `ingest` would: with 1 if some files are bad, and with 2 if all are."""
    files = find_files(paths)
    if not files:
        raise InputError(f"There are no files in {', '.join(map(str, paths))}.")
    failures = []
    for path in files:
        try:
            reading = read_as_ordered(path, zone, order).reading
            if not order.confirm_scale:
                check_scale(reading, zone, _held(project, zone, reading))
        except InputError as error:
            failures.append(str(error))
            continue
        print(f"{path}: {reading.layout}, for {zone.name}")
        rows = [
            (name, zone.unit(zone.catalog[name].unit), *_outline(series))
            for name, series in reading.series.items()
            if len(series)
        ]
        write_table(Rows(_COLUMNS, rows), sys.stdout)
        print(*(f"  {remark}\n" for remark in reading.remarks), sep="")
    if len(failures) == len(files):
        raise InputError("\n".join(failures))
    print("Dry run: nothing was stored.")
    for failure in failures:
        typer.echo(f"Failed: {failure}", err=True)
    if failures:
        raise typer.Exit(1)


def _held(project: Project, zone: Zone, reading: Reading) -> dict[str, Level]:
    """Nothing if there is no warehouse yet, or one that is still to be upgraded."""
    with suppress(InputError), open_published(project) as reader:
        return held_levels(reader, zone.name, compared_with(reading, zone), reading.sha256)
    return {}


def _outline(series: TimeSeries) -> tuple[object, ...]:
    values = series.values
    return (
        len(series),
        int(np.count_nonzero(series.ts[1:] > series.ends[:-1])),
        "/".join(map(str, np.unique(series.minutes))),
        *(as_datetime(int(at)) for at in series.ts[[0, -1]]),
        *map(float, (values.min(), values.mean(), values.max())),
    )
