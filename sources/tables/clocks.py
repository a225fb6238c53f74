"""From what a clock showed to instants, across the hours that it skips and repeats."""

import re
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np

from ...market.arrays import Ints
from ...market.calendar import DAY, local_seconds
from ...market.errors import InputError
from .spellings import utc_offset
from .stamps import Stamps, parse_stamps
from .table import Table

NO_TIMEZONE = "has no time zone. Give it with --timezone, such as UTC or Europe/Copenhagen."
SKIPPED = (
    "does not exist in {}, whose clock skips that hour. If the file keeps one offset all year, "
    "give it, as in --timezone UTC or --timezone UTC+1."
)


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
    last = first.copy()
    if timezone is None or not bare.any():
        return first, last
    clock = stamps.clock[bare]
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
    if timezone is None and (bare := np.isnan(stamps.offset)).any():
        raise table.error(int(bare.argmax()), column, NO_TIMEZONE)
    first, last = candidates(stamps, timezone)
    if (first > last).any():
        raise table.error(int((first > last).argmax()), column, SKIPPED.format(timezone))
    if (first < last).any():
        place = table.places.of(int((first < last).argmax()))
        table.remark(f"{place}: a time in the hour that the clock repeats is read as the first")
    return first
