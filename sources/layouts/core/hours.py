"""A date in one column, and a time of day or the number of an hour or period in another."""

import re

import numpy as np

from ....market.arrays import Floats, Ints
from ....market.calendar import DAY, HOUR, local_seconds
from ...tables import Stamps, Table
from ...tables.stamps import candidates, fixed_offset, parse_clocks
from ...tables.table import distinct, matches, pc

ENDS_AT_24 = "times run to 24:00, so they end their intervals; --stamps start if not"

_NUMBERED = r"(?i)^(?:he|h|hour)?\s*(\d{1,3})(?:\.0+)?\s*(?:h|\*|x|dst|[ab])?$"
_RANGE = r"^(?P<start>\d\d?(?:[:.]\d\d){0,2})\s*[-\x{2013}]\s*(?P<end>\d\d?(?:[:.]\d\d){0,2})$"
_PERIODS = (60, 30, 15, 10, 5)
_EITHER_END = "may number the hours from 0 or from 1. Give --stamps start or --stamps end."


def with_hours(
    table: Table,
    column: int,
    dates: Stamps,
    timezone: str | None,
    ending: bool | None,
    minutes: int | None,
) -> tuple[Stamps, bool | None, int | None]:
    """The stamps, whether they end their intervals, and the step if the numbering implies it."""
    text, midnight = table.text(column), _midnights(dates, timezone)
    if matches(text, _NUMBERED).all():
        numbers = pc.replace_substring_regex(text, _NUMBERED, r"\1").cast("int64").to_numpy()
        return _numbered(table, column, numbers, midnight, timezone, ending, minutes)
    if matches(text, _RANGE).all() and len({cell[-5:] for cell in distinct(text)[0]}) > 2:
        halves = pc.extract_regex(text, _RANGE)
        start, offset = parse_clocks(table, column, halves.field("start"))
        end, _ = parse_clocks(table, column, halves.field("end"))
        ends = Stamps(midnight + start + (end - start) % DAY, offset)
        return Stamps(midnight + start, offset, ends), False, None
    table.refuse(matches(text, "^$"), column, "is not a time of day.")
    seconds, offset = _times_of_day(table, column)
    if ending is None and seconds.max() == DAY and seconds.min() > 0:
        table.remark(ENDS_AT_24)
        ending = True
    if ending and seconds.max() < DAY:
        # Midnight may close the date that it is listed under.
        closes = (seconds == 0) & (np.roll(midnight, 1) == midnight) & (np.roll(seconds, 1) > 0)
        if np.diff(midnight + seconds).clip(-1, 1).sum() > 0:
            seconds = np.where(closes & (np.arange(len(seconds)) > 0), DAY, seconds)
    return Stamps(midnight + seconds, offset), ending, None


def _midnights(dates: Stamps, timezone: str | None) -> Ints:
    """A database saves a date as an instant, such as 23:00Z, which is midnight on its own clock."""
    if timezone and (dates.clock % DAY).any() and not np.isnan(dates.offset).any():
        at, offset = candidates(dates, None)[0], fixed_offset(timezone)
        local = local_seconds(at, timezone) if offset is None else at + offset
        if not (local % DAY).any():
            return local
    return dates.clock // DAY * DAY


def highest_of_day(numbers: Ints | Floats, midnight: Ints) -> Floats:
    """For each row, the highest number of its day."""
    days, index = np.unique(midnight, return_inverse=True)
    highest = np.zeros(len(days))
    np.maximum.at(highest, index, numbers)
    return highest[index]


def _period_minutes(table: Table, column: int, numbers: Ints, midnight: Ints) -> int | None:
    """The length that makes a day of the highest number. Only the last day may stop early."""
    highest = highest_of_day(numbers, midnight)
    fits = {step: (highest * step > 22 * 60) & (highest * step <= 25 * 60) for step in _PERIODS}
    minutes = next((step for step in _PERIODS if fits[step][highest.argmax()]), None)
    for step in (step for step in _PERIODS if minutes and step > minutes):
        cause = (
            f"ends a day of {step}-minute periods, and other days have {minutes}-minute ones. "
            f"Split the file where they change, or give --step {minutes} if that day is cut short."
        )
        table.refuse(fits[step] & (numbers == highest) & (midnight < midnight.max()), column, cause)
    return minutes


def _times_of_day(table: Table, column: int) -> tuple[Ints, Floats]:
    text = table.text(column)
    if matches(text, r"^(0([.,]\d+)?|1)$").all():
        days = pc.replace_substring(text, ",", ".").cast("float64").to_numpy()
        return 60 * np.round(days * DAY / 60).astype(np.int64), np.full(len(days), np.nan)
    # A spreadsheet puts a time of day on the first date of its calendar.
    text = pc.replace_substring_regex(text, r"^(1899|1900|1904|1970)-\d\d-\d\d[T ]", "")
    return parse_clocks(table, column, text)


def _numbered(
    table: Table,
    column: int,
    numbers: Ints,
    midnight: Ints,
    timezone: str | None,
    ending: bool | None,
    minutes: int | None,
) -> tuple[Stamps, bool, int]:
    highest = int(numbers.max())
    if not re.search("hour|stunde|^he?$", table.keys[column]):
        minutes = minutes or _period_minutes(table, column, numbers, midnight)
        if minutes is None and table.keys[column] not in ("time", "tid"):
            cause = "is the number of a period of unknown length. Give --step MINUTES."
            raise table.error(int(numbers.argmax()), column, cause)
    step = 60 * (minutes or 60)
    if ending is None and numbers.min() > 0:
        if highest * step < DAY:
            raise table.error(int(numbers.argmin()), column, _EITHER_END)
        table.remark(f"{table.headings[column]!r} counts from 1, which starts at midnight")
        ending = True
    if step == HOUR:
        # Some operators call the repeated hour 25 and list it after hour 2.
        numbers = np.where((numbers == 25) & (np.roll(numbers, 1) == 2), 2, numbers)
    seconds = (numbers - bool(ending)) * step
    start, _ = candidates(Stamps.bare(midnight), timezone)
    length = candidates(Stamps.bare(midnight + DAY), timezone)[0] - start
    table.refuse(
        (seconds >= np.maximum(length, DAY)) | (seconds < -step),
        column,
        "is past the end of its day.",
    )
    # On the day of a clock change, numbers either follow the clock or count from midnight.
    stamps = Stamps.bare(midnight + seconds)
    first, last = candidates(stamps, timezone)
    counted = np.isin(midnight, midnight[(first > last) | (seconds >= DAY)]) | (step < HOUR)
    counted &= ~np.isin(midnight, midnight[(length < DAY) & (seconds >= length)])
    offset = np.where(counted & (timezone is not None), midnight - start, np.nan)
    for label, instant in (("a", first), (r"b|\*|x|dst", last)):
        labelled = (first < last) & matches(table.text(column), rf"(?i)\d\s*({label})$")
        offset = np.where(labelled, stamps.clock - instant, offset)
    return Stamps(stamps.clock, offset), False, step // 60
