"""Rules that say when the value for an interval becomes known."""

import re
from dataclasses import dataclass
from datetime import time, timedelta
from functools import cache

from .calendar import instant, local_date
from .series import AT_GATE

MONTH_AFTER = "end of next month"


@dataclass(frozen=True)
class AfterInterval:
    """Each value is published a fixed time after its interval ends."""

    seconds: int

    def cutoff(self, now: int, timezone: str) -> int:
        """Intervals that end at or before this instant have been published by `now`."""
        return now - self.seconds


@dataclass(frozen=True)
class DayBefore:
    """A whole delivery day is published at a local time on the day before."""

    clock: time
    clock_timezone: str | None = None
    """That of `clock`, if it is not the zone's."""
    days_timezone: str | None = None
    """That of the publisher's days. Where they end before the zone's, the rest is not out."""

    def cutoff(self, now: int, timezone: str) -> int:
        """Intervals that end at or before this instant have been published by `now`."""
        own = self.clock_timezone or timezone
        today = local_date(now, own)
        unpublished = today + timedelta(2 if now >= instant(today, self.clock, own) else 1)
        end = instant(unpublished, time(), timezone)
        if self.days_timezone is None:
            return end
        return min(end, instant(unpublished, time(), self.days_timezone))


@dataclass(frozen=True)
class MonthAfter:
    """A whole month is published by the end of the next."""

    def cutoff(self, now: int, timezone: str) -> int:
        """Intervals that end at or before this instant have been published by `now`."""
        last_month = local_date(now, timezone).replace(day=1) - timedelta(1)
        return instant(last_month.replace(day=1), time(), timezone)


Rule = AfterInterval | DayBefore | MonthAfter

_UNIT_SECONDS = {"min": 60, "h": 3600, "d": 86400}


def seconds_in(duration: str) -> int | None:
    """From text such as `6 h`."""
    match = re.fullmatch(r"(\d{1,5}) ?(min|h|d)", duration)
    return int(match[1]) * _UNIT_SECONDS[match[2]] if match else None


@cache
def parse_rule(text: str, gate_closure: time, gate_timezone: str | None = None) -> Rule:
    if text == AT_GATE:
        return DayBefore(gate_closure, gate_timezone)
    if text == MONTH_AFTER:
        return MonthAfter()
    if match := re.fullmatch(r"([01]?\d|2[0-3]):([0-5]\d) day before", text):
        return DayBefore(time(int(match[1]), int(match[2])))
    if text.endswith(" after") and (delay := seconds_in(text.removesuffix(" after"))) is not None:
        return AfterInterval(delay)
    raise ValueError(
        f"{text!r} is not a publication rule; write '13:00 day before', 'at gate', "
        f"'60 min after', '2 h after', '9 d after' or '{MONTH_AFTER}'"
    )
