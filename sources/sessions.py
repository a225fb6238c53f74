"""Read charging sessions from any table that has an arrival, a departure and an energy."""

import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np
import pyarrow as pa

from ..assets.deferrable.sessions import Sessions
from ..market.arrays import Floats
from ..market.calendar import DAY, local_seconds
from ..market.errors import InputError
from ..market.zone import Zone
from .files import find_files
from .layouts.core.notes import TOTALS
from .layouts.core.stated import timezone_in
from .tables import Table, key, naming, parse_instants, parse_numbers, parse_stamps, read_tables
from .tables.numbers import DECIMAL_MARKS
from .tables.table import listing, matches

_NAMES = {
    "arrival": "arrival arrive arrived plugin pluggedin connection connect connected connectstart "
    "sessionstart transactionstart start started begin chargestart chargingstart",
    "departure": "departure depart departed plugout pluggedout unplug unplugged disconnect "
    "disconnection disconnected connectend sessionend transactionstop transactionend end ended "
    "stop stopped chargeend chargingend",
    "energy_kwh": "energy deliveredenergy energydelivered delivered totalenergy energyconsumed "
    "energycharged chargedenergy charged consumption total el requestedenergy energyrequested "
    "requested energyneeded energyrequired demand",
    "rate_kw": "rate ratelimit maxrate maxpower powerlimit maximumpower max maxchargerate "
    "maxchargingpower chargerpower charger chargerate chargingrate ratedpower "
    "pmax pnom pn maxp peakpower powermax peak nominalpower evsepower power p",
    "label": "sessionid transactionid session label id",
    "node": "node feedernode",
}
"""Usual headings, likeliest first, without their unit or words such as "time"."""
_REQUIRED = ("arrival", "departure", "energy_kwh")
_NEEDS_UNIT = {"", "total", "el", "max", "charger", "charged", "demand", "p", "pn", "peak"}
_TIME_WORDS = r"^(utc|local)|(date|time|stamp|datetime|at|utc|local)+$"
_ENERGY_UNITS = {"kwh": 1.0, "mwh": 1e3, "wh": 1e-3}
_POWER_UNITS = {"kw": 1.0, "mw": 1e3, "w": 1e-3}
_NOTES = re.compile(r"readme|licen[cs]e|.*\.(md|pdf)$", re.I)


def read_resource(path: Path | None, zone: Zone, options: Mapping[str, str]) -> Sessions:
    """The sessions of a file or folder, in order of arrival.

    `options` holds the heading of any column by its role, and `timezone`, `date_order`, `decimal`.
    """
    parts = []
    for file in find_files([path] if path else []):
        if file != path and _NOTES.match(file.name):
            continue
        try:
            with naming(file):
                tables = filter(len, read_tables(file))
                parts += [_sessions(table, file.name, zone, options) for table in tables]
        except InputError as error:
            raise InputError(_in_settings_terms(str(error))) from None
    if not parts:
        raise InputError(f"{path}: there are no sessions in it.")
    sessions = _without_repeats(Sessions.joined(parts))
    return sessions[np.argsort(sessions.arrival, kind="stable")]


def _sessions(table: Table, file: str, zone: Zone, options: Mapping[str, str]) -> Sessions:
    columns = {role: _find(table, role, options) for role in _NAMES}
    start, end, energy = (_required(table, role, columns[role]) for role in _REQUIRED)
    table = _with_dates(_with_dates(_without_totals(table, start, end), start), end)
    for heading in table.headings if columns["rate_kw"] is None else ():
        if _unit(heading, _POWER_UNITS):
            table.remark(
                f"{heading!r} is not used; if it is the charger's limit, "
                f'set session_columns = {{ rate_kw = "{heading}" }}'
            )

    order, stated = options.get("date_order"), options.get("timezone")
    arrival, departure = (
        parse_instants(table, column, _timezone(table, column, zone, options), order)
        for column in (start, end)
    )
    if len(table) > 1 and all(
        (parse_stamps(table, c, order).clock % DAY == 0).all() for c in (start, end)
    ):
        raise table.error(0, start, "has no time of day, nor has any other arrival or departure.")
    table.refuse(departure < arrival, end, "is before the arrival. Correct or remove the row.")
    offset = parse_stamps(table, start, order).offset
    if stated:
        offset = local_seconds(arrival, stated) - arrival
    elif not np.nan_to_num(offset).any():
        # A file kept in UTC says nothing of the site's clock.
        offset = np.nan

    decimal = DECIMAL_MARKS.get(options.get("decimal", ""))
    energy_kwh = _quantity(table, energy, _ENERGY_UNITS, decimal)
    table.refuse(~(energy_kwh >= 0), energy, "must be a number, 0 or more. Correct it.")
    rate_kw = node = np.full(len(table), np.nan)
    if (column := columns["rate_kw"]) is not None:
        rate_kw = _quantity(table, column, _POWER_UNITS, decimal)
        # A visit that drew nothing is often logged with a highest power of 0.
        rate_kw = np.where((rate_kw == 0) & (energy_kwh == 0), np.nan, rate_kw)
        table.refuse(rate_kw <= 0, column, "must be above 0, or empty for the charger's limit.")
    if (column := columns["node"]) is not None:
        node = parse_numbers(table, column, decimal)
        table.refuse((node < 1) | (node % 1 > 0), column, "must be a whole number from 1.")

    ids = (
        [""] * len(table) if columns["label"] is None else table.text(columns["label"]).to_pylist()
    )
    return Sessions.of(
        arrival,
        departure,
        energy_kwh,
        rate_kw,
        label=[name or f"{file}, {table.places.of(row)}" for row, name in enumerate(ids)],
        node=np.nan_to_num(node),
        utc_offset=offset,
        remark="; ".join(f"{file}: {_in_settings_terms(text)}" for text in table.remarks),
    )


def _find(table: Table, role: str, options: Mapping[str, str]) -> int | None:
    if role in options:
        return table.column(options[role])
    units = {"energy_kwh": _ENERGY_UNITS, "rate_kw": _POWER_UNITS}.get(role, {})
    names, found = [*_NAMES[role].split(), ""], []
    for column, heading in enumerate(table.headings):
        unit = _unit(heading, units)
        stem = re.sub(f"^{unit}|({unit})+$", "", key(heading))
        if role in ("arrival", "departure"):
            stem = re.sub(_TIME_WORDS, "", stem)
        if stem in names and (unit or stem not in _NEEDS_UNIT):
            # Beside a column of dates, the column of times is the one to build on.
            found.append((names.index(stem), key(heading).endswith("date"), column))
    if role == "energy_kwh" and len(found) > 1:
        table.remark(f"energy is read from {table.headings[min(found)[2]]!r}")
    return min(found)[2] if found else None


def _required(table: Table, role: str, column: int | None) -> int:
    if column is None:
        raise InputError(
            f"no column is recognised as {role} among {listing(table.headings)}. "
            f'Name it, as in session_columns = {{ {role} = "HEADING" }}.'
        )
    return column


def _without_totals(table: Table, *times: int) -> Table:
    """Without the rows that are called a total or the like, and have no time."""
    timed = np.any([matches(table.text(column), r"\d[-:./]\d|^\d{5}") for column in times], axis=0)
    labels = [matches(table.text(n), f"(?i)^({TOTALS})") for n in {0, *times}]
    totals = np.any(labels, axis=0) & ~timed
    if not totals.any() or totals.all():
        return table
    table.remark(f"left out the totals in {table.places.of(int(totals.argmax()))}")
    return table.take(~totals)


def _with_dates(table: Table, column: int) -> Table:
    """A column that holds times of day alone, joined to the dates that are named like it."""
    times, heading = table.text(column).to_pylist(), table.keys[column]
    dates = table.find(re.sub(r"(time)?$", "date", heading, count=1))
    if dates is None or not re.match(r"\d\d?[:.]\d\d(?!\.\d{4})", times[0] or ""):
        return table
    days = [
        re.sub(r"[T ]00:00(:00[.0]*)?$", "", day or "") for day in table.text(dates).to_pylist()
    ]
    stamps = pa.array(
        [f"{day} {time}" if time else "" for day, time in zip(days, times, strict=True)]
    )
    return replace(table, columns=(*table.columns[:column], stamps, *table.columns[column + 1 :]))


def _timezone(table: Table, column: int, zone: Zone, options: Mapping[str, str]) -> str:
    """The clock of the column's stamps that carry no offset."""
    stated = timezone_in(table.headings[column]) or ("UTC" if "utc" in table.keys[column] else None)
    return stated or options.get("timezone", zone.civil_clock)


def _unit(heading: str, units: Mapping[str, float]) -> str:
    """The one of `units` that the heading names, or the empty string."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[kKM]?Wh?\b)", " ", heading)
    words = re.findall(r"[a-z]+", spaced.lower())
    joined = [unit for unit in ("kwh", "mwh") if unit in key(heading)]
    return next((unit for unit in units if unit in words or unit in joined), "")


def _quantity(table: Table, column: int, units: Mapping[str, float], decimal: str | None) -> Floats:
    """In kWh or kW, which is also what a heading with no unit is taken to mean."""
    heading = table.headings[column]
    unit = _unit(heading, units)
    if not unit and re.search(r"[(\[].+[)\]]", heading):
        raise InputError(f"the unit of {heading!r} is not one of {', '.join(units)}; convert it.")
    return parse_numbers(table, column, decimal) * units.get(unit, 1.0)


def _without_repeats(sessions: Sessions) -> Sessions:
    """Overlapping exports repeat a session under its identifier; it is still one session."""
    marks = zip(
        sessions.label, sessions.arrival, sessions.departure, sessions.energy_kwh, strict=True
    )
    rows = {mark: row for row, mark in enumerate(marks)}
    return sessions[np.array(list(rows.values()))]


def _in_settings_terms(message: str) -> str:
    """The table reader advises the flags of `ingest`, which are settings here."""
    message = re.sub(r" If it marks a missing value.*", " Correct it.", message)
    message = re.sub(r"; --encoding.*", "", message)
    message = re.sub(r"--timezone UTC or --timezone UTC\+1", "--timezone Etc/GMT-1", message)
    message = re.sub(r"--(\S+) (dmy|mdy|ymd|point|comma|Etc/GMT-1)", r'--\1 = "\2"', message)
    return re.sub(
        r"--(timezone|date-order|decimal)", lambda m: f"session_{m[1].replace('-', '_')}", message
    )
