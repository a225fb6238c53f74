"""Columns of timestamps: what the clock showed, and the instants at which it did.

Each cell is cut into a date and a time of day. A long file has few different ones of either, so
each is parsed once, and tolerance costs little time.
"""

import re
from dataclasses import dataclass, replace
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np
import pyarrow as pa

from ...market.arrays import Bools, Floats, Ints
from ...market.calendar import DAY, local_seconds
from ...market.errors import InputError
from .spellings import DATE, DATE_ORDERS, YEARS, clock_reading, day_number, utc_offset
from .table import Table, distinct, matches, pc

NO_TIMEZONE = "has no time zone. Give it with --timezone, such as UTC or Europe/Copenhagen."
SKIPPED = (
    "does not exist in {}, whose clock skips that hour. If the file keeps one offset all year, "
    "give it, as in --timezone UTC or --timezone UTC+1."
)

_PARTS = rf"(?i)^'?(?P<date>{DATE})(?:[T\s,_:]|-\s|kl\.?|at)*(?P<clock>.*)$"
_RANGE = r"^(?P<start>.*\d[:.]\d\d.*?)(?:\s+-\s+|\s*\x{2013}\s*|\s+to\s+)(?P<end>.*\d[:.]\d\d.*)$"
_EXCEL_EPOCH_DAYS = 25_569
_LAST_INSTANT = 130 * 365 * DAY
_NOT_A_TIME = "is not a date and time, such as 2024-12-31 23:00."
_OUT_OF_RANGE = f"is outside the years {YEARS[0]} to {YEARS[-1]}. Correct or remove the row."


@dataclass(frozen=True, eq=False)
class Stamps:
    clock: Ints
    """Seconds since 1970 on the clock of the file."""
    offset: Floats
    """Seconds by which that clock is ahead of UTC; NaN where the cell does not say."""
    end: "Stamps | None" = None
    """Where cells give a range, such as `2024-01-01 00:00 - 01:00`."""

    @classmethod
    def bare(cls, clock: Ints) -> "Stamps":
        """With no offset from UTC."""
        return cls(clock, np.full(len(clock), np.nan))

    def __getitem__(self, rows: Ints | Bools) -> "Stamps":
        return Stamps(self.clock[rows], self.offset[rows], self.end and self.end[rows])


def parse_stamps(
    table: Table, column: int, date_order: str | None = None, usual_order: str | None = None
) -> Stamps:
    """Every cell must be a date, with or without a time, or a Unix time or spreadsheet serial.

    `date_order` (`dmy`, `mdy` or `ymd`) is binding. Otherwise the order is the one that fits all
    the dates; if several do, that is an error unless the source has a `usual_order`.
    """
    cells = table.columns[column]
    if pa.types.is_timestamp(cells.type) and not cells.null_count:
        return _from_typed(table, column, cells)
    text = table.text(column)
    if not len(text):
        return Stamps(np.zeros(0, np.int64), np.zeros(0))
    first = text[0].as_py()
    if re.fullmatch(r"\d{5}([.,]\d+)?|(?!199|20)\d{9,19}(\.0*)?|\d\.\d+e\+?\d+", first):
        return _from_numbers(table, column, text)
    if re.fullmatch(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d(:\d\d)?Z?", first):
        try:
            kind = pa.timestamp("s", "UTC" if first.endswith("Z") else None)
            return _from_typed(table, column, text.cast(kind))
        except pa.ArrowInvalid:
            pass
    if pa.types.is_floating(cells.type):
        text = cells.cast(pa.int64(), safe=False).cast(pa.string()).fill_null("")
        if re.fullmatch(r"(?!199|20)\d{9,19}", text[0].as_py()):
            return _from_numbers(table, column, text)
    return _from_text(table, column, _spaced_ranges(text), date_order, usual_order)


def _from_typed(table: Table, column: int, cells: pa.Array) -> Stamps:
    per_second = {"s": 1, "ms": 10**3, "us": 10**6, "ns": 10**9}[cells.type.unit]
    clock = (cells.cast(pa.int64()).to_numpy() + per_second // 2) // per_second
    table.refuse((clock <= DAY) | (clock >= _LAST_INSTANT), column, _OUT_OF_RANGE)
    return Stamps(clock, np.full(len(clock), 0.0 if cells.type.tz else np.nan))


def _from_numbers(table: Table, column: int, text: pa.Array) -> Stamps:
    table.refuse(~matches(text, r"^\d+([.,]\d*)?(e\+?\d+)?$"), column, _NOT_A_TIME)
    numbers = pc.replace_substring(text, ",", ".").cast(pa.float64()).to_numpy()
    if numbers[0] < 100_000:
        # A serial with five decimals is exact to a second only, so round to the minute.
        seconds, offset = 60 * np.round((numbers - _EXCEL_EPOCH_DAYS) * DAY / 60), np.nan
    else:
        per_second = next((10**n for n in (0, 3, 6) if numbers[0] < _LAST_INSTANT * 10**n), 10**9)
        seconds, offset = np.round(numbers / per_second), 0.0
    table.refuse((seconds <= DAY) | (seconds >= _LAST_INSTANT), column, _NOT_A_TIME)
    return Stamps(seconds.astype(np.int64), np.full(len(seconds), offset))


def _spaced_ranges(text: pa.Array) -> pa.Array:
    """In `00:00-01:00` the second part is an offset from UTC, unless it moves from row to row."""
    tails = {cell[-6:] for cell in text[:200].to_pylist() if re.search(r"\d-\d\d:\d\d$", cell)}
    if len(tails) <= 2:
        return text
    return pc.replace_substring_regex(text, r"-(\d\d:\d\d)$", r" - \1")


def _from_text(
    table: Table, column: int, text: pa.Array, date_order: str | None, usual_order: str | None
) -> Stamps:
    if matches(text[:1], _RANGE)[0] and matches(text[:1], r"\d:\d\d.*\d:\d\d|\.\d\d - ")[0]:
        table.refuse(~matches(text, _RANGE), column, _NOT_A_TIME)
        halves = pc.extract_regex(text, _RANGE)
        start = _from_text(table, column, halves.field("start"), date_order, usual_order)
        if matches(halves.field("end")[:1], rf"(?i)^{DATE}\D+\d\d?[:.]\d\d")[0]:
            end = _from_text(table, column, halves.field("end"), date_order, usual_order)
        else:
            seconds, offset = parse_clocks(table, column, halves.field("end"))
            end = Stamps(start.clock + (seconds - start.clock) % DAY, offset)
        return replace(start, end=end)
    parts = pc.extract_regex(text, _PARTS)
    table.refuse(parts.is_null().to_numpy(zero_copy_only=False), column, _NOT_A_TIME)
    seconds, offset = parse_clocks(table, column, parts.field("clock"))
    days = _days(table, column, parts.field("date"), date_order, usual_order)
    return Stamps(DAY * days + seconds, offset)


def parse_clocks(table: Table, column: int, text: pa.Array) -> tuple[Ints, Floats]:
    """Seconds since midnight and the UTC offset, for `text` that stems from the column."""
    spellings, index = distinct(text)
    readings = [clock_reading(spelling) for spelling in spellings]
    table.refuse(np.array([found is None for found in readings], bool)[index], column, _NOT_A_TIME)
    seconds, offsets = np.array(readings, dtype=np.float64).reshape(-1, 2).T
    return seconds.astype(np.int64)[index], offsets[index]


def _days(
    table: Table, column: int, text: pa.Array, date_order: str | None, usual_order: str | None
) -> Ints:
    spellings, index = distinct(text)
    # Nobody writes the month first with points, or the year first with points or in short.
    dotted = all(re.search(r"\d\. ?\d+\. ?\d", spelling) for spelling in spellings)
    slashed = all("/" in spelling for spelling in spellings)
    orders = ("dmy",) if dotted else ("dmy", "mdy") if slashed else DATE_ORDERS
    readings = {
        order: [day_number(spelling, order) for spelling in spellings]
        for order in ([date_order] if date_order else orders)
    }
    fitting = {order: days for order, days in readings.items() if None not in days}
    if not fitting:
        order = min(readings, key=lambda order: readings[order].count(None))
        row = int((index == readings[order].index(None)).argmax())
        cause = f"is not a date in the order {order}; --date-order gives another."
        plain = all(day_number(spellings[index[row]], other) is None for other in DATE_ORDERS)
        if plain and day_number(spellings[index[row]], order, range(1000, 10_000)) is not None:
            raise table.error(row, column, _OUT_OF_RANGE)
        raise table.error(row, column, _NOT_A_TIME if plain else cause)
    # A spreadsheet may have turned an operator's dates round; then they lie closer the other way.
    closest = min(
        fitting, key=lambda order: (np.ptp(np.array(fitting[order])), order != usual_order)
    )
    days = fitting[closest]
    if usual_order not in fitting and any(other != days for other in fitting.values()):
        differs = np.ptp(np.array(list(fitting.values())), axis=0) > 0
        flags = " or ".join(f"--date-order {order}" for order in fitting)
        cause = f"does not show whether the day or the month comes first. Give {flags}."
        raise table.error(int(differs[index].argmax()), column, cause)
    return np.array(days, dtype=np.int64)[index]


def fixed_offset(timezone: str) -> int | None:
    """Seconds ahead of UTC for a name such as `UTC+1`; None for an IANA time zone."""
    offset = utc_offset(timezone)
    if offset is not None and re.match(r"(UTC|GMT)?\s*[-+]\d|UTC$", timezone, re.I):
        return int(offset)
    try:
        ZoneInfo(timezone)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise InputError(
            f"--timezone {timezone!r} is neither an IANA time zone such as Europe/Copenhagen "
            "nor an offset such as UTC+1."
        ) from None
    return None


def candidates(stamps: Stamps, timezone: str | None) -> tuple[Ints, Ints]:
    """The first and the last instant at which the clock showed each stamp.

    They are equal on most days. In the repeated hour first < last; in the skipped hour
    first > last. A stamp's own offset overrules `timezone`.
    """
    bare = np.isnan(stamps.offset)
    first = stamps.clock - np.nan_to_num(stamps.offset).astype(np.int64)
    if timezone is None or not bare.any():
        return first, first
    clock, last = stamps.clock[bare], first.copy()
    if (offset := fixed_offset(timezone)) is not None:
        first[bare] = last[bare] = clock - offset
        return first, last
    before, after = (
        clock - (local_seconds(near, timezone) - near) for near in (clock - DAY, clock + DAY)
    )
    fits_before = local_seconds(before, timezone) == clock
    fits_after = local_seconds(after, timezone) == clock
    first[bare] = np.where(fits_after & ~fits_before, after, before)
    last[bare] = np.where(fits_before & ~fits_after, before, after)
    return first, last


def parse_instants(
    table: Table, column: int, timezone: str | None = None, date_order: str | None = None
) -> Ints:
    """The instants of separate events. One in the repeated hour is put in the first, with a remark.

    `timezone` is that of the cells that carry no offset.
    """
    stamps = parse_stamps(table, column, date_order)
    if timezone is None:
        table.refuse(np.isnan(stamps.offset), column, NO_TIMEZONE)
    first, last = candidates(stamps, timezone)
    table.refuse(first > last, column, SKIPPED.format(timezone))
    if (first < last).any():
        place = table.places.of(int((first < last).argmax()))
        table.remark(f"{place}: a time in the hour that the clock repeats is read as the first")
    return first
