"""Delivery days and the grids of intervals that divide them.

An instant is a whole number of seconds since 1970-01-01 UTC, here and throughout Nightwind.
"""

from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from functools import cache, lru_cache
from zoneinfo import ZoneInfo

import numpy as np

from .arrays import Floats, Ints
from .errors import InputError, MissingData

HOUR = 3600
DAY = 24 * HOUR
EPOCH = date(1970, 1, 1)

DateLike = date | str

_MIDNIGHT, _ONE_DAY = time(), timedelta(1)


@dataclass(frozen=True)
class Grid:
    """`size` consecutive intervals of `minutes` each, from the instant `start`."""

    start: int
    minutes: int
    size: int

    @classmethod
    def between(cls, start: int, end: int, minutes: int) -> "Grid":
        size, rest = divmod(end - start, 60 * minutes)
        if rest:
            raise MissingData(f"{(end - start) / HOUR:g} hours hold no whole {minutes}-min steps")
        return cls(start, minutes, size)

    @property
    def end(self) -> int:
        return self.start + 60 * self.minutes * self.size

    @property
    def ts(self) -> Ints:
        """The start of each interval."""
        return np.arange(self.start, self.end, 60 * self.minutes, dtype=np.int64)

    @property
    def dt(self) -> float:
        """The length of one interval in hours: MW times `dt` is MWh."""
        return self.minutes / 60

    def index(self, other: "Grid") -> Ints:
        """For each interval of `other`, the position of this grid's interval that it starts in."""
        return (other.ts - self.start) // (60 * self.minutes)


@dataclass(frozen=True)
class DeliveryDay:
    """A local calendar day of 23, 24 or 25 hours."""

    date: date
    timezone: str

    @property
    def start(self) -> int:
        return instant(self.date, _MIDNIGHT, self.timezone)

    @property
    def end(self) -> int:
        return instant(self.date + _ONE_DAY, _MIDNIGHT, self.timezone)

    @property
    def hours(self) -> float:
        return (self.end - self.start) / HOUR

    def shift(self, days: int) -> "DeliveryDay":
        return DeliveryDay(self.date + timedelta(days), self.timezone)

    def grid(self, minutes: int) -> Grid:
        return Grid.between(self.start, self.end, minutes)

    def past(self, days: int, minutes: int) -> Grid:
        """The grid of the `days` times 24 hours that end when this day starts."""
        return Grid.between(self.start - days * DAY, self.start, minutes)

    def clock_hours(self, grid: Grid) -> Floats:
        """The local time of day at which each interval starts, in hours from 0 up to 24."""
        return local_seconds(grid.ts, self.timezone) % DAY / HOUR


@lru_cache(maxsize=1 << 16)
def instant(day: date, clock: time, timezone: str) -> int:
    """The instant at which the local clock shows `clock` on `day`."""
    return int(datetime.combine(day, clock, ZoneInfo(timezone)).timestamp())


@lru_cache(maxsize=1 << 12)
def local_date(at: int, timezone: str) -> date:
    return datetime.fromtimestamp(at, ZoneInfo(timezone)).date()


def local_text(at: int, timezone: str) -> str:
    """An instant as the local clock shows it, for messages."""
    return datetime.fromtimestamp(at, ZoneInfo(timezone)).strftime("%Y-%m-%d %H:%M %Z")


def as_datetime(at: int) -> datetime:
    return datetime.fromtimestamp(at, UTC)


def as_date(day: DateLike) -> date:
    """A delivery day from a date, a timestamp or text such as `2024-12-31`."""
    try:
        found = (
            date.fromisoformat(day) if isinstance(day, str) else date(day.year, day.month, day.day)
        )
    except (ValueError, AttributeError, TypeError):
        raise InputError(f"{day!r} is not a date such as 2024-12-31.") from None
    if not 1980 <= found.year < 2100:
        raise InputError(f"{day} is not between 1980 and 2099.")
    return found


def date_range(first: date, last: date) -> list[date]:
    """Every date from `first` to `last`, both included."""
    return [first + timedelta(offset) for offset in range((last - first).days + 1)]


def local_seconds(ts: Ints, timezone: str) -> Ints:
    """Instants moved by their UTC offset: `// DAY` numbers the local day, `% DAY` is the clock."""
    changes, offsets = _offset_changes(timezone)
    return ts + offsets[changes.searchsorted(ts, side="right")]


def weekdays(ts: Ints, timezone: str) -> Ints:
    """The local day of the week of each instant; Monday is 0."""
    return (local_seconds(ts, timezone) // DAY + EPOCH.weekday()) % 7


@cache
def _offset_changes(timezone: str) -> tuple[Ints, Ints]:
    """When the UTC offset changes between 1970 and 2100, and its value before and after."""
    zone = ZoneInfo(timezone)

    def offset(at: int) -> int:
        return int((datetime.fromtimestamp(at, zone).utcoffset() or timedelta()).total_seconds())

    changes, offsets = [], [offset(DAY)]
    for before in range(DAY, 130 * 365 * DAY, 7 * DAY):
        after = before + 7 * DAY
        if offset(after) != offsets[-1]:
            while after - before > 1:
                middle = (before + after) // 2
                before, after = (
                    (middle, after) if offset(middle) == offsets[-1] else (before, middle)
                )
            changes.append(after)
            offsets.append(offset(after))
    return np.array(changes, dtype=np.int64), np.array(offsets, dtype=np.int64)
