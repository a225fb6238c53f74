"""Charging sessions, and which of them fall on a delivery day."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...market.arrays import Bools, Floats, Ints
from ...market.calendar import DAY, EPOCH, DeliveryDay, local_seconds
from ...market.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

_LONGEST_LULL_DAYS = 7
"""A longer run of days with no vehicle is a gap in the record, and not an empty car park."""


@dataclass(frozen=True, eq=False)
class Sessions:
    """One entry per visit of a vehicle to a charger. Arrival and departure are instants."""

    arrival: Ints
    departure: Ints
    energy_kwh: Floats
    rate_kw: Floats
    """The most that it can draw; NaN where that is not stated."""
    label: NDArray[np.object_]
    """What a report calls it."""
    node: Ints
    """Where on a feeder it is connected, counted from 1; 0 where that is not stated."""
    utc_offset: Floats
    """Seconds by which the site's clock led UTC on arrival; NaN where it is the zone's clock."""
    remark: NDArray[np.object_]
    """What was assumed in reading it, if anything."""

    @classmethod
    def of(
        cls,
        arrival: ArrayLike,
        departure: ArrayLike,
        energy_kwh: ArrayLike,
        rate_kw: ArrayLike = np.nan,
        *,
        label: ArrayLike | None = None,
        node: ArrayLike = 0,
        utc_offset: ArrayLike = np.nan,
        remark: ArrayLike = "",
    ) -> "Sessions":
        """Build from arrays or shared values. An impossible entry is an `InputError`."""
        starts = np.atleast_1d(np.asarray(arrival, dtype=np.int64))

        def column(values: ArrayLike, kind: type) -> NDArray[Any]:
            return np.broadcast_to(np.asarray(values, dtype=kind), starts.shape)

        names = [f"session {n + 1}" for n in range(len(starts))] if label is None else label
        made = cls(
            starts,
            column(departure, np.int64),
            column(energy_kwh, float),
            column(rate_kw, float),
            column(names, object),
            column(node, np.int64),
            column(utc_offset, float),
            column(remark, object),
        )
        faults = {
            "the departure is before the arrival": made.departure < made.arrival,
            "the energy must be 0 or more": ~np.isfinite(made.energy_kwh) | (made.energy_kwh < 0),
            "the rate limit must be above 0, or empty": (made.rate_kw <= 0)
            | np.isinf(made.rate_kw),
            "the node must be 1 or more, or empty": made.node < 0,
        }
        for fault, found in faults.items():
            if found.any():
                raise InputError(f"{made.label[found][0]}: {fault}. Correct or remove it.")
        return made

    @classmethod
    def from_frame(cls, frame: "pd.DataFrame") -> "Sessions":
        """From zone-aware `arrival` and `departure`, `energy_kwh` and optionally `rate_kw`."""
        if lacking := {"arrival", "departure", "energy_kwh"} - set(frame.columns):
            raise InputError(f"The frame of sessions lacks {', '.join(sorted(lacking))}.")
        times = [frame["arrival"], frame["departure"]]
        if any(getattr(each.dtype, "tz", None) is None or each.hasnans for each in times):
            raise InputError("Every arrival and departure must be a timestamp with a time zone.")
        arrival, departure = (each.to_numpy("datetime64[s]").astype(np.int64) for each in times)
        clock = times[0].dt.tz_localize(None).to_numpy("datetime64[s]").astype(np.int64)
        return cls.of(
            arrival,
            departure,
            frame["energy_kwh"],
            frame.get("rate_kw", np.nan),
            node=frame.get("node", 0),
            utc_offset=clock - arrival if (clock != arrival).any() else np.nan,
        )

    @classmethod
    def joined(cls, parts: Sequence["Sessions"]) -> "Sessions":
        columns = zip(*(vars(part).values() for part in parts), strict=True)
        return cls(*(np.concatenate(column) for column in columns))

    def __len__(self) -> int:
        return len(self.arrival)

    def __getitem__(self, rows: Ints | Bools) -> "Sessions":
        return Sessions(*(column[rows] for column in vars(self).values()))


@dataclass(frozen=True, eq=False)
class SessionLog:
    """A record of sessions laid over a zone's calendar.

    With `replay`, every day borrows the arrivals of a recorded day: itself if it is recorded, else
    the same weekday of each week in turn. They keep their time on the site's clock.
    """

    sessions: Sessions
    timezone: str
    replay: bool = False

    def covers(self, day: DeliveryDay) -> bool:
        """Whether the record says what happened on this day, even if that was nothing."""
        return len(self._days) > 0 if self.replay else _number(day.date) in self._days

    def span(self) -> str:
        """The runs of days that the record covers, for messages."""
        runs = np.split(self._days, np.flatnonzero(np.diff(self._days) > 1) + 1)
        texts = [f"{_date(run[0])} to {_date(run[-1])}" for run in runs if len(run)]
        return ", ".join(texts if len(texts) < 5 else [texts[0], "...", texts[-1]]) or "no day"

    def source(self, day: DeliveryDay) -> date:
        """The recorded day whose arrivals this day has."""
        number = _number(day.date)
        if not self.replay or number in self._days or not len(self._days):
            return day.date
        # Days on which the last vehicles only left would pass for days without arrivals.
        days = self._without_gaps(np.unique(self._clock // DAY))
        weeks, counts = np.unique(_week(days), return_counts=True)
        if (counts == 7).any():
            # Whole weeks keep neighbouring days together, and so the season and the habits.
            days = days[np.isin(_week(days), weeks[counts == 7])]
        alike = days[days % 7 == number % 7]
        choices, turn = (alike, int(_week(number))) if len(alike) else (days, number)
        return _date(choices[turn % len(choices)])

    def arriving(self, day: DeliveryDay) -> Sessions:
        rows = self._clock // DAY == _number(self.source(day))
        found = self.sessions[rows]
        if not self.replay:
            return found
        clock = _number(day.date) * DAY + self._clock[rows] % DAY
        arrival = day.start + clock % DAY
        arrival = arrival + clock - local_seconds(arrival, self.timezone)
        arrival = np.clip(arrival, day.start, day.end - 1)
        return replace(found, arrival=arrival, departure=arrival + found.departure - found.arrival)

    def present(self, day: DeliveryDay) -> Sessions:
        """Those that arrive on the day, and those still plugged in when it begins."""
        found = self.sessions
        if self.replay:
            longest = int((found.departure - found.arrival).max(initial=0))
            backs = range(longest // DAY + 1, -1, -1)
            found = Sessions.joined([self.arriving(day.shift(-back)) for back in backs])
        here = (found.departure > day.start) | (found.arrival >= day.start)
        return found[here & (found.arrival < day.end)]

    @cached_property
    def _clock(self) -> Ints:
        """Each arrival in local seconds: on the zone's clock, or for a replay on the site's."""
        arrival, offset = self.sessions.arrival, self.sessions.utc_offset
        zone = local_seconds(arrival, self.timezone)
        own = self.replay & ~np.isnan(offset)
        return np.where(own, arrival + offset, zone).astype(np.int64)

    @cached_property
    def _days(self) -> Ints:
        stay = np.maximum(self.sessions.departure - self.sessions.arrival - 1, 0)
        first, last = self._clock // DAY, (self._clock + stay) // DAY
        long = last - first > 1
        between = map(np.arange, first[long], last[long])
        return self._without_gaps(np.unique(np.concatenate([first, last, *between])))

    @staticmethod
    def _without_gaps(busy: Ints) -> Ints:
        """The numbered days, and those in the short lulls between them."""
        lulls = np.flatnonzero((np.diff(busy) > 1) & (np.diff(busy) <= _LONGEST_LULL_DAYS + 1))
        return np.unique(np.concatenate([busy, *map(np.arange, busy[lulls], busy[lulls + 1])]))


def _number(day: date) -> int:
    return (day - EPOCH).days


def _week(number: Any) -> Any:
    """The number of the week, from Monday to Sunday, of a numbered day or of several."""
    return (number + EPOCH.weekday()) // 7


def _date(number: int | np.integer) -> date:
    return EPOCH + timedelta(int(number))
