"""The user's charging sessions, as `scheduling` and `ev_charging` take and report them."""

from collections.abc import Mapping
from typing import Literal, Self
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np
from pydantic import Field, field_validator, model_validator

from ...assets.deferrable.sessions import SessionLog, Sessions
from ...assets.deferrable.tasks import TOLERANCE, Tasks
from ...market.arrays import Floats
from ...market.calendar import HOUR, DeliveryDay
from ...market.errors import InputError, MissingData
from ...market.settings import Settings
from . import AnalysisSettings, Gate, Outcome, Resource

Minutes = Literal[5, 10, 15, 20, 30, 60]
_WEEKS = 4
_Column = Literal["arrival", "departure", "energy_kwh", "rate_kw", "label", "node"]


class SessionFile(Settings):
    sessions: str | None = Field(default=None, min_length=1)
    """A file or folder of charging sessions. Without one, a study draws a seeded fleet."""
    session_columns: dict[_Column, str] = Field(default_factory=dict)
    """Headings that are not recognised, such as { arrival = "In", energy_kwh = "Charged" }."""
    session_timezone: str | None = None
    """IANA time zone of the sessions' clock. Unset: the offsets in the file, else the zone's."""
    session_date_order: Literal["dmy", "mdy", "ymd"] | None = None
    """How to read dates such as 03/04/2024, where the file itself does not tell."""
    session_decimal: Literal["point", "comma"] | None = None
    """The decimal mark of numbers such as 1.234, where the file itself does not tell."""
    replay_sessions: bool = False
    """Repeat the file's days, by weekday and clock time, over days that it does not cover."""
    charger_kw: float = Field(default=11.0, gt=0)
    """The rate limit of a session that states none."""

    def resources(self) -> Mapping[str, Resource]:
        if self.sessions is None:
            return {}
        options = {
            **self.session_columns,
            "timezone": self.session_timezone,
            "date_order": self.session_date_order,
            "decimal": self.session_decimal,
        }
        stated = tuple(sorted((key, value) for key, value in options.items() if value))
        return {"sessions": Resource("sessions", self.sessions, stated)}

    @field_validator("session_timezone")
    @classmethod
    def _is_timezone(cls, name: str | None) -> str | None:
        try:
            ZoneInfo("UTC" if name is None else name)
        except (ZoneInfoNotFoundError, ValueError, OSError):
            raise ValueError("not an IANA time zone such as America/Los_Angeles") from None
        return name


class SessionSettings(SessionFile, AnalysisSettings):
    control_minutes: Minutes = 15
    """Minutes between decisions. Coarser data lengthen it to their own step."""

    def _fleet_settings(self) -> tuple[str, ...]:
        """The settings that shape the seeded fleet, and so do nothing beside a file."""
        return ()

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        for name in self._fleet_settings() if self.sessions else ():
            if getattr(self, name) != type(self).model_fields[name].default:
                raise ValueError(f"{name} shapes the seeded fleet; remove either it or sessions")
        return self


def control_step(data_minutes: int, control_minutes: int) -> int:
    """The shortest step of at least `control_minutes` that holds whole intervals of the data."""
    steps = range(data_minutes, 61, data_minutes)
    return next(step for step in steps if step >= control_minutes and 60 % step == 0)


def session_log(gate: Gate, settings: SessionSettings) -> SessionLog | None:
    """The user's sessions on the zone's calendar, or None if the seeded fleet is to be used."""
    if (sessions := gate.resources.get("sessions")) is not None:
        return SessionLog(sessions, gate.zone.timezone, settings.replay_sessions)
    if settings.sessions is not None:
        raise InputError('the sessions were not read; pass them as resources={"sessions": ...}')
    return None


def assume_sessions(settings: SessionSettings, log: SessionLog | None, out: Outcome) -> None:
    if log is None:
        out.assume("The vehicles are a seeded fleet. Set sessions to your own.", illustrative=True)
    elif settings.replay_sessions:
        out.assume("Sessions are replayed on days that their file does not cover.")


def require_cover(log: SessionLog, day: DeliveryDay) -> None:
    if not log.covers(day):
        raise MissingData(
            f"no sessions for this day: the file covers {log.span()}. "
            "Set replay_sessions = true to repeat its days over others"
        )


def remark_on_source(log: SessionLog, day: DeliveryDay, found: Sessions, out: Outcome) -> None:
    if (source := log.source(day)) != day.date:
        out.remark(f"sessions replayed from {source}")
    if np.isnan(found.rate_kw).any():
        out.assume("charger_kw stands in for the rate limit of sessions that state none.")
    if not len(found):
        out.remark("the file has no sessions on this day")
    for assumed in filter(None, dict.fromkeys(found.remark)):
        out.remark(assumed)


def as_tasks(sessions: Sessions, start: int, end: int, charger_kw: float) -> Tasks:
    """The sessions' windows between two instants, each with all of its energy."""
    arrival, departure = (
        (np.clip(at, start, end) - start) / HOUR for at in (sessions.arrival, sessions.departure)
    )
    rate_kw = np.where(np.isnan(sessions.rate_kw), charger_kw, sessions.rate_kw)
    return Tasks(arrival, departure, sessions.energy_kwh / 1000, rate_kw / 1000)


def tasks_of_day(sessions: Sessions, day: DeliveryDay, charger_kw: float) -> Tasks:
    """A session that spans midnight gives each day the share of its energy that it stays there."""
    cut = as_tasks(sessions, day.start, day.end, charger_kw)
    stay_h = (sessions.departure - sessions.arrival) / HOUR
    share = np.divide(cut.stay_h, stay_h, out=np.ones(len(cut)), where=stay_h > 0)
    return Tasks(cut.arrival_h, cut.departure_h, cut.energy_mwh * share, cut.rate_mw)


def comparable_days(log: SessionLog, day: DeliveryDay, gate: int) -> list[DeliveryDay]:
    """The same weekday of the last four weeks, or else any of the last days before the gate."""
    for backs in (range(7, 7 * _WEEKS + 1, 7), range(2, 7)):
        days = [day.shift(-back) for back in backs]
        if days := [past for past in days if past.end <= gate and log.covers(past)]:
            return days
    return []


def report_unserved(out: Outcome, policy: str, sessions: Sessions, unserved_mwh: Floats) -> None:
    """Name each session that left short, in the table `details`."""
    if (short := unserved_mwh > 0).any():
        labels = sessions.label[short].tolist()
        out.details(policy, labels, "unserved_mwh", unserved_mwh[short], "MWh")


def remark_on_impossible(out: Outcome, sessions: Sessions, tasks: Tasks) -> None:
    lacking = tasks.energy_mwh - tasks.servable_mwh
    if (short := lacking > TOLERANCE * tasks.energy_mwh).any():
        assumed = " (charger_kw)" if np.isnan(sessions.rate_kw[short]).any() else ""
        out.remark(
            f"{short.sum()} of {len(tasks)} sessions cannot be met within their stay and rate "
            f"limit{assumed}, and lack {1000 * lacking.sum():.1f} kWh"
        )


def mean_day(samples: list[Tasks]) -> Tasks:
    """The tasks of all the sample days, shrunk to add up to one day."""
    columns = [np.array(list(vars(tasks).values())) for tasks in samples]
    arrival, departure, energy, rate = np.hstack([np.empty((4, 0)), *columns])
    return Tasks(arrival, departure, energy / max(len(samples), 1), rate / max(len(samples), 1))
