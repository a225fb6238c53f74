"""Every layout, and which of them a table has."""

from dataclasses import replace

from ...market.errors import InputError
from ...market.zone import Zone
from ..reading import ReadOptions
from ..tables import Table
from ..tables.table import listing
from . import (
    aemo,
    caiso,
    eia930,
    elexon,
    elia,
    energinet,
    energy_charts,
    entsoe,
    ercot,
    frames,
    miso,
    nordpool,
    nyiso,
    omie,
    opsd,
    pjm,
    regelleistung,
    rte,
    smard,
)
from .core import Layout
from .core.binding import (
    clock_of,
    declared_columns,
    heading_position,
    mapped_columns,
    rows_where,
    with_mapping,
    with_named,
)
from .core.declaration import Unrecognised, exactly
from .core.notes import without_notes
from .core.reader import TableReader
from .general import general_layout, tidied

_SOURCES = (
    *(energinet, elia, entsoe, smard, opsd, elexon, energy_charts, nordpool, omie, regelleistung),
    *(rte, caiso, nyiso, pjm, ercot, miso, aemo, eia930),
)
LAYOUTS: tuple[Layout, ...] = tuple(
    layout for source in (*_SOURCES, frames) for layout in source.LAYOUTS
)
"""Tried in this order."""

_TIME_ROLES = {"ts", "end", "hour", "area"}


def reader_for(
    table: Table,
    name: str,
    zone: Zone,
    options: ReadOptions,
    layouts: tuple[Layout, ...] = LAYOUTS,
) -> TableReader:
    """By the first layout that fits, or else by the general one."""
    by_hand = _TIME_ROLES & set(mapped_columns(table, options.columns).values())
    if not by_hand and (found := _recognised(table, name, layouts)):
        table, layout = found
        if lacking := _lacking(table, options):
            table.remark(f"--map is not used for {listing(lacking)}, which it does not have")
        return _reader(table, layout, name, zone, options)
    table = tidied(table)
    if lacking := _lacking(table, options):
        error = Unrecognised if len(lacking) == len(options.columns) else InputError
        raise error(
            f"--map names {listing(lacking)}, but its columns are {listing(table.headings)}."
        )
    layout = general_layout(
        table, mapped_columns(table, options.columns), options.stamps, zone.catalog
    )
    return _reader(table, layout, name, zone, options)


def _recognised(
    table: Table, name: str, layouts: tuple[Layout, ...]
) -> tuple[Table, Layout] | None:
    """Reports may share their headings, so a layout that has rows here goes before the others."""
    by_headings = None
    for layout in layouts:
        shaped = layout.reshape(table) if layout.reshape else table
        if clock_of(shaped, layout) is None:
            continue
        columns = declared_columns(shaped, layout, name)
        if layout.advice or any(rows_where(shaped, column.where).any() for column in columns):
            return shaped, layout
        by_headings = by_headings or ((shaped, layout) if columns else None)
    return by_headings


def _lacking(table: Table, options: ReadOptions) -> list[str]:
    return [heading for heading in options.columns if heading_position(table, heading) is None]


def _reader(
    table: Table, layout: Layout, name: str, zone: Zone, options: ReadOptions
) -> TableReader:
    mapped = mapped_columns(table, options.columns)
    targets = [series for series in mapped.values() if series in zone.catalog]
    if twice := [series for series in targets if targets.count(series) > 1]:
        raise InputError(f"--map gives two of its columns as {twice[0]}.")
    declared = with_named(table, declared_columns(table, layout, name), zone.catalog)
    columns = with_mapping(declared, mapped)
    for column in (n for n, role in mapped.items() if role == "issued"):
        layout = replace(layout, issued=exactly(table.headings[column]))
    clock = clock_of(table, layout)
    if not columns or clock is None:
        raise InputError(f"it is a file of {layout.name}. {layout.advice or 'No column is left.'}")
    table = without_notes(table, clock, columns)
    return TableReader(table, layout, clock, columns, name, zone, options)
