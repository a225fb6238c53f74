"""What a service offers, and the half-open windows in which it is asked for."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from typing import Protocol

from ...market.calendar import DAY, HOUR, DeliveryDay, as_datetime, date_range, local_date
from ..reading import Reading

_NEVER = 2**40


def utc(text: str) -> int:
    """The instant of a UTC time such as `2025-03-04T11:15`."""
    return int(datetime.fromisoformat(f"{text}+00:00").timestamp())


def utc_text(at: int) -> str:
    return f"{as_datetime(at):%Y-%m-%dT%H:%M}"


@dataclass(frozen=True, order=True)
class Window:
    """From the instant `start` up to, but not including, `end`."""

    start: int
    end: int

    def __bool__(self) -> bool:
        return self.start < self.end

    def __and__(self, other: "Window") -> "Window":
        return Window(max(self.start, other.start), min(self.end, other.end))

    def __str__(self) -> str:
        return f"{utc_text(self.start)}Z/{utc_text(self.end)}Z"

    @classmethod
    def parse(cls, text: str) -> "Window":
        return cls(*(utc(edge.removesuffix("Z")) for edge in text.split("/")))

    def without(self, others: Iterable["Window"]) -> list["Window"]:
        """The parts that none of `others` covers."""
        parts, start = [], self.start
        for other in sorted(filter(None, others)):
            parts.append(Window(start, min(other.start, self.end)))
            start = max(start, other.end)
        return [part for part in (*parts, Window(start, self.end)) if part]

    def days(self, timezone: str) -> dict[date, "Window"]:
        """The calendar days that it touches, each with its part of it."""
        edges = (local_date(at, timezone) for at in (self.start, self.end - 1))
        days = (DeliveryDay(day, timezone) for day in date_range(*edges))
        return {day.date: self & Window(day.start, day.end) for day in days}

    def split(self, days: int) -> list["Window"]:
        starts = range(self.start, self.end, days * DAY)
        return [Window(start, min(start + days * DAY, self.end)) for start in starts]


@dataclass(frozen=True)
class Dataset:
    name: str
    watched: tuple[str, ...]
    """The series whose lateness makes it stale."""
    late_hours: float
    """How far behind the present it may end. Day-ahead prices count from their publication."""
    window_days: int
    start: int = 0
    end: int = _NEVER
    ahead: bool = False
    """Whether it has values for the future."""
    optional: bool = False
    """Some areas lack it, so it is not missed until it has once given data."""
    settlement: bool = False
    """Revised for months, and so asked for again over `settlement_trailing_days`."""
    stands_in_for: str | None = None
    """A later and better dataset. This one only fills the time since that one ends."""
    guarded: bool = False
    """Others define its series otherwise, so unless its feed is named it leaves theirs alone."""

    def offered(self, now: int) -> Window:
        """The time for which it can have values at `now`."""
        return Window(
            self.start, min(self.end, now // HOUR * HOUR + (3 * DAY if self.ahead else HOUR))
        )


class Service(Protocol):
    @property
    def name(self) -> str: ...

    @property
    def licence(self) -> str: ...

    @property
    def area(self) -> str: ...

    @property
    def chains(self) -> Sequence[Sequence[Dataset]]:
        """Datasets that give the same series share a chain, and are fetched in its order."""
        ...

    def read(self, dataset: Dataset, window: Window) -> Reading | None:
        """One request. None if the service has no values for it; `ServiceError` if it fails."""
        ...
