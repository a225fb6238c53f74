"""The unit and currency of a column, from the user, the layout, the heading or the cells, and
its values in the warehouse's unit and the zone's currency."""

import re
from dataclasses import replace

import numpy as np

from ....market.arrays import Bools, Floats, Ints
from ....market.calendar import EPOCH, local_date
from ....market.errors import InputError
from ....market.exchange import NoRate, rates_at
from ....market.series import SeriesSpec
from ....market.zone import Zone
from ...reading import ReadOptions
from ...tables import Table, key
from ...tables.numbers import MISSING
from ...tables.table import distinct, listing
from .binding import Column
from .declaration import Layout, find
from .units import Unit, conversion, converted, exchange_rate, is_standard, suits, unit_in

_UNKNOWN_UNIT = r"[(\[][^)\]]*(%|/|\bp\.?u\b|wh\b|watt|[kmg]va|[kmgt]j\b|000)[^)\]]*[)\]]"
_UNITS = "units?|enhed|einheit"


def unit_groups(table: Table, rows: Bools) -> list[Bools]:
    """The rows, divided wherever a column of units or currencies changes."""
    groups = [rows]
    for heading in (_UNITS, "currency"):
        if (column := find(table, heading)) is not None:
            names, index = distinct(table.text(column))
            given = [n for n in np.unique(index[rows]) if unit_in(names[n])]
            if len({names[n].lower() for n in given}) > 1:
                groups = [g & (index == n) for g in groups for n in np.unique(index[g])]
    return groups


def unit_of(
    table: Table,
    rows: Bools,
    column: Column,
    spec: SeriesSpec,
    layout: Layout,
    options: ReadOptions,
) -> Unit | None:
    """None where nothing names one, so that the warehouse's unit is taken."""
    series, heading = spec.name, table.headings[column.index]
    if not is_standard(spec):
        return _into_own_unit(heading, spec, options)
    own = unit_in(column.value.unit or heading)
    if series in options.units:
        unit = unit_in(options.units[series])
        unit = unit and unit.priced_in(own)
        if unit and own and not _agree(unit, own):
            table.remark(f"{heading!r} says {own.text}, and is read in {unit.text} as --unit says")
    else:
        unit = own or _in_column(table, rows, _UNITS) or _in_title(table, spec)
        if unit is not None and not suits(unit, spec):
            raise InputError(
                f"column {heading!r} is in {unit.text}, and {series} is in {spec.unit}. "
                f"Check --map, or give the true unit with --unit {series}=UNIT."
            )
        if unit is None and re.search(_UNKNOWN_UNIT, heading, re.I):
            raise InputError(
                f"the unit of column {heading!r} is not known. Give it with --unit {series}=UNIT."
            )
    if spec.is_price:
        signs = " ".join(table.take(np.flatnonzero(rows)[:50]).text(column.index).to_pylist())
        stated = (
            _in_column(table, rows, "currency", "/MWh"),
            unit_in("".join(re.findall("[€$£]", signs))),
        )
        for money in (*stated, unit_in(layout.currency or "")):
            unit = unit.priced_in(money) if unit else money
        cells = stated[0].currencies if stated[0] else ()
        if unit and len(cells) == 1 and cells != unit.currencies and series not in options.units:
            table.remark(
                f"{heading!r} is read in {cells[0]} where the column of currencies says so"
            )
            unit = replace(
                unit, text=unit.text.replace(unit.currencies[0], cells[0]), currencies=cells
            )
    if unit is None and not column.value.heading and key(heading) != key(series):
        assumed = spec.unit.replace("currency", "the zone's currency")
        table.remark(f"{heading!r} names no unit and is read in {assumed}; --unit gives another")
    return unit


def _agree(given: Unit, own: Unit) -> bool:
    money = not own.currencies or set(given.currencies) <= set(own.currencies)
    return money and (own.kind == "money" or (given.kind, given.factor) == (own.kind, own.factor))


def in_unnamed_currency(
    table: Table,
    unit: Unit | None,
    series: str,
    layout: Layout,
    currency: str,
    options: ReadOptions,
) -> Unit | None:
    """Prices that name no currency are in the zone's, unless `--exchange-rate` casts doubt."""
    foreign = [code for code in options.exchange_rates if code != currency]
    if unit and unit.currencies:
        return unit
    if layout.any_currency and len(foreign) == 1:
        return replace(
            unit or Unit("", "price"), text=f"{foreign[0]}/MWh", currencies=(foreign[0],)
        )
    if foreign or (layout.any_currency and currency not in ("EUR", "GBP")):
        other, per = next(iter(foreign), "EUR"), "/kWh" if unit and unit.factor > 1 else "/MWh"
        raise InputError(
            f"it names no currency for {series}, so an exchange rate cannot be used. Say which "
            f"with --unit {series}={other}{per} or --unit {series}={currency}{per}."
        )
    if layout.any_currency:
        table.remark(f"it names no currency and is read in {currency}; see --exchange-rate if not")
    return unit


def _into_own_unit(heading: str, spec: SeriesSpec, options: ReadOptions) -> Unit | None:
    bracket, named = re.search(r"[(\[]([^)\]]+)[)\]]\s*$", heading), unit_in(heading)
    text = options.units.get(spec.name) or (bracket[1] if bracket else named and named.text)
    if text and conversion(text, spec) is None:
        raise InputError(
            f"column {heading!r} is in {text}, and {spec.name} is in {spec.unit}. Convert it, or "
            f"if they are the same, give --unit '{spec.name}={spec.unit}'."
        )
    return conversion(text, spec) if text else None


def _in_column(table: Table, rows: Bools, heading: str, suffix: str = "") -> Unit | None:
    if (column := find(table, heading)) is None:
        return None
    cells, _ = distinct(table.text(column).filter(rows))
    names = [name for name in cells if name.lower() not in MISSING and unit_in(name + suffix)]
    if len({name.lower() for name in names}) > 1:
        raise InputError(f"column {table.headings[column]!r} mixes {listing(names)}. Keep one.")
    return unit_in(names[0] + suffix) if names else None


def _in_title(table: Table, spec: SeriesSpec) -> Unit | None:
    """From a line such as `Unit: kWh` or `Prices in EUR/MWh`."""
    for line in table.preamble:
        stated = re.search(r"\b(?:units?|einheit|enhed|in)\b\W*?([\w€$£/]+)\W*$", line, re.I)
        if stated and (unit := unit_in(stated[1])) and suits(unit, spec):
            return unit
    return None


def conversion_rank(unit: Unit | None, zone: Zone, options: ReadOptions) -> int:
    """0 in the zone's currency, 1 in another that has a rate, and 2 in one that has none."""
    if unit is None or exchange_rate(unit, zone.currency, {}) is not None:
        return 0
    given = exchange_rate(unit, zone.currency, options.exchange_rates)
    return 1 if given or _rated_currency(unit, zone) else 2


def in_stored_unit(
    table: Table,
    series: str,
    ts: Ints,
    minutes: Ints,
    values: Floats,
    unit: Unit,
    zone: Zone,
    options: ReadOptions,
) -> Floats:
    """A rate given for the file goes before the zone's dated ones."""
    if (rate := exchange_rate(unit, zone.currency, options.exchange_rates)) is None:
        dated, told = _zone_rates(unit, zone, ts, values)
        table.remark(f"{series}: converted from {unit.text} {told}")
        return converted(values, minutes, unit, dated)
    per_step = unit.kind == "energy" and (minutes != 60).any()
    if unit.factor != 1 or unit.offset or rate != 1 or per_step:
        at = f" at {rate:g} {zone.currency}" if rate != 1 else ""
        table.remark(f"{series}: converted from {unit.text}{at}")
    return converted(values, minutes, unit, rate)


def _rated_currency(unit: Unit, zone: Zone) -> str | None:
    """The unit's currency, if the zone has rates for it. `kr` must not fit two."""
    codes = [code for code in unit.currencies if code in zone.exchange_rates]
    return codes[0] if len(codes) == 1 else None


def _zone_rates(unit: Unit, zone: Zone, ts: Ints, values: Floats) -> tuple[Floats, str]:
    """The rate for each price, and how to tell of them."""
    section = f"exchange_rates under [zones.{zone.name}]"
    known = ts[~np.isnan(values)]
    first, last = (local_date(int(at), zone.timezone) for at in (known.min(), known.max()))
    if (code := _rated_currency(unit, zone)) is None:
        code = unit.currencies[0]
        raise NoRate(
            f"its prices are in {' or '.join(unit.currencies)} and the zone's are in "
            f"{zone.currency}. Set {section} to the worth of 1 {code} in {zone.currency} from each "
            f"day on, as in {{ {code} = {{ {first} = RATE }} }}. "
            f"For one file, give ingest --exchange-rate {code}=RATE."
        )
    dated = zone.exchange_rates[code]
    if first < min(dated):
        raise NoRate(f"its prices in {code} start on {first}, before the first of the {section}.")
    older, newer = (max(day for day in dated if day <= edge) for edge in (first, last))
    told = f"at the rates of {older} to {newer}"
    if older == newer:
        told = f"at {dated[older]:g} {zone.currency}" + f", the rate of {older}" * (older != EPOCH)
    return rates_at(dated, ts, zone.timezone), told
