"""The one reader: a table and a layout give the points of each series."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ....market.arrays import Bools, Floats
from ....market.errors import InputError
from ....market.zone import Zone
from ...reading import ReadOptions
from ...tables import Table, parse_numbers
from ...tables.numbers import DECIMAL_MARKS
from ...tables.table import distinct
from .areas import area_key, check_market, choose_areas
from .binding import Column, rows_where
from .declaration import Clock, Layout, find, match
from .issues import issue_times
from .points import Points
from .quantities import conversion_rank, in_stored_unit, in_unnamed_currency, unit_groups, unit_of
from .steps import sparse_steps
from .timeline import Timeline, read_timeline
from .totals import differences, is_running_total
from .units import Unit

_SENTINELS = (-999, -9999, -99999, -999999, -999.9, -999.99, -9999.9, -9999.99)


@dataclass(frozen=True)
class _Offer:
    """A column that has a series in some rows."""

    column: Column
    rows: Bools
    units: list[tuple[Bools, Unit | None]]
    """Which of those rows are in which unit."""

    @property
    def first_unit(self) -> Unit | None:
        return self.units[0][1]


@dataclass(frozen=True)
class TableReader:
    table: Table
    layout: Layout
    clock: Clock
    columns: list[Column]
    name: str
    zone: Zone
    options: ReadOptions
    units: dict[str, str] = field(default_factory=dict)
    """The unit in which each series was found."""
    _timelines: dict[bytes, Timeline] = field(default_factory=dict)

    def read(self) -> Iterator[tuple[str, str | None, Points]]:
        """The points of each series, with their area if it is one of several to be added up."""
        choices = self._choices()
        for series in dict.fromkeys(column.value.series for column in self.columns):
            for areas in choices:
                found = [(area, self._points(series, area)) for area in areas]
                if found := [(area, points) for area, points in found if points is not None]:
                    if len(found) < len(areas):
                        self.table.remark(f"{series} is given for {len(found)} of the areas only")
                    yield from ((series, a if areas[1:] else None, points) for a, points in found)
                    break

    @cached_property
    def _wanted(self) -> Bools:
        where = {find(self.table, heading): cell for heading, cell in self.layout.where.items()}
        return rows_where(self.table, {n: cell for n, cell in where.items() if n is not None})

    @cached_property
    def _row_areas(self) -> tuple[list[str], np.ndarray] | None:
        if (column := find(self.table, self.layout.area)) is None:
            return None
        found = match(self.layout.area or "", self.table.headings[column])
        if label := found and found.groupdict().get("area"):
            return [label], np.zeros(len(self.table), dtype=np.int64)
        labels, index = distinct(self.table.text(column))
        if "" in labels and len(labels) > 1:
            row = int((index == labels.index("")).argmax())
            place = self.table.places.of(row)
            self.table.remark(f"left out rows that name no area, the first being {place}")
        return (labels, index) if any(labels) else None

    def _choices(self) -> list[list[str | None]]:
        labels = [column.area for column in self.columns if column.area]
        if self._row_areas is not None:
            names, index = self._row_areas
            labels += [names[n] for n in np.unique(index[self._wanted]) if names[n]]
        if not labels:
            if self.options.area is None:
                check_market(self.layout, self.zone)
            elif not self.layout.zones:
                self.table.remark("--area is not used, since the file names no areas")
            return [[None]]
        choices = choose_areas(dict.fromkeys(labels), self.layout, self.zone, self.options.area)
        others = len(set(map(area_key, labels))) - len(choices[0])
        rest = f"; left out {others:,} more, which --area can choose" if others else ""
        self.table.remark(f"area {' + '.join(choices[0])}{rest}")
        return [list(areas) for areas in choices]

    def _points(self, series: str, area: str | None) -> Points | None:
        """From the first column that has the series for the area, in the zone's money if any."""
        rows = self._wanted
        if self._row_areas is not None:
            labels, index = self._row_areas
            alike = [n for n, label in enumerate(labels) if area_key(label) == area_key(area or "")]
            rows = rows & np.isin(index, alike)
        spec, offers = self.zone.catalog[series], []
        for column in self.columns:
            if column.value.series == series and column.area in (None, area):
                own = rows & rows_where(self.table, column.where)
                if own.any():
                    units = [
                        (
                            group[own],
                            unit_of(self.table, group, column, spec, self.layout, self.options),
                        )
                        for group in unit_groups(self.table, own)
                    ]
                    offers.append(_Offer(column, own, units))
        ranks = [conversion_rank(offer.first_unit, self.zone, self.options) for offer in offers]
        return self._read(offers[ranks.index(min(ranks))]) if offers else None

    def _read(self, offer: _Offer) -> Points:
        selection, column, options = np.packbits(offer.rows).tobytes(), offer.column, self.options
        if selection not in self._timelines:
            table = self.table.take(offer.rows)
            self._timelines[selection] = read_timeline(table, self.clock, options)
        timeline = self._timelines[selection]
        table, series, ending = timeline.table, column.value.series, bool(timeline.instants.ending)
        ts, minutes, values, origin = timeline.place(self._values(table, column))
        if options.step_minutes is None:
            given, (ts, minutes) = minutes, sparse_steps(ts, minutes, values, ending)
            if (minutes != given).any():
                table.remark(f"{series}: a value beside empty rows holds for its whole step")
        first, spec = offer.first_unit, self.zone.catalog[series]
        if first is not None:
            self.units[series] = first.text
        is_energy = first is not None and first.kind == "energy"
        could_be = is_energy or (first is None and spec.unit == "MW")
        if could_be and is_running_total(
            table, column.index, ts, values, is_energy, options.totals
        ):
            values = differences(ts, minutes, values, ending)
            table.remark(f"{series}: read as a running total; --totals interval if it is not one")
        stored = values.copy()
        for group, unit in offer.units:
            own = group[origin]
            if np.isnan(values[own]).all():
                continue
            if spec.is_price:
                currency = self.zone.currency
                unit = in_unnamed_currency(table, unit, series, self.layout, currency, options)
            if unit is not None:
                if unit.kind == "energy" and timeline.averaged:
                    raise InputError(f"{series} is energy per row, so --step cannot average it.")
                rows = ts[own], minutes[own], values[own]
                stored[own] = in_stored_unit(table, series, *rows, unit, self.zone, options)
        if column.value.remark:
            table.remark(column.value.remark)
        issued = issue_times(timeline, self.layout, self.name, options)
        issued = None if issued is None else issued[origin]
        return Points(ts, minutes, stored, origin, table.places, issued)

    def _values(self, table: Table, column: Column) -> Floats:
        decimal = DECIMAL_MARKS.get(self.options.decimal or "")
        series = column.value.series

        def numbers(index: int) -> Floats:
            values = parse_numbers(table, index, decimal, self.options.missing, self.layout.decimal)
            if np.nanmin(values, initial=0) > -999 or not np.isin(values, _SENTINELS).any():
                return values
            marked = np.isin(values, _SENTINELS)
            marker = f"{values[marked][0]:g}"
            if self.zone.catalog[series].non_negative:
                table.remark(f"{series}: {marker} is read as a missing value")
                return np.where(marked, np.nan, values)
            table.remark(f"{series}: {marker} is read as a value; if not, give --missing={marker}")
            return values

        values = numbers(column.index)
        for index in column.plus:
            values = values + numbers(index)
        for index in column.plus_any:
            values = values + np.nan_to_num(numbers(index))
        return values if column.value.sign > 0 else 0.0 - values
