"""A day's tasks: drawn from a seed, or cut from the user's sessions."""

import numpy as np

from ...assets.deferrable.sessions import SessionLog, Sessions
from ...assets.deferrable.tasks import Tasks
from ...market.calendar import HOUR, DeliveryDay
from ..core.sessions import as_tasks
from .settings import SchedulingSettings

_CHARGING_HOURS = (2.0, 6.0)
_WEEKS = 4


def seeded_fleet(
    rng: np.random.Generator, count: int, energy_mwh: float, laxity_h: float, window_h: float
) -> Tasks:
    """Tasks of one rate limit and laxity that take `energy_mwh` in all (eq. 3.28).

    Each needs 2 to 6 hours at its limit. Arrivals are stratified over the window, so that a few
    tasks add up as smoothly as the many vehicles that they stand for.
    """
    charging = rng.uniform(*_CHARGING_HOURS, count)
    stay = charging + laxity_h
    arrival = (np.arange(count) + rng.random(count)) / count * (window_h - stay)
    rate = energy_mwh / charging.sum()
    tasks = Tasks(arrival, arrival + stay, rate * charging, np.full(count, rate))
    return tasks[tasks.energy_mwh > 0]


def day_tasks(sessions: Sessions, day: DeliveryDay, settings: SchedulingSettings) -> Tasks:
    """A session that spans midnight gives each day the share of its energy that it stays there."""
    cut = as_tasks(sessions, day.start, day.end, settings.charger_kw)
    stay_h = (sessions.departure - sessions.arrival) / HOUR
    share = np.divide(cut.stay_h, stay_h, out=np.ones(len(cut)), where=stay_h > 0)
    scale = settings.session_scale
    return Tasks(
        cut.arrival_h, cut.departure_h, cut.energy_mwh * share * scale, cut.rate_mw * scale
    )


def comparable_days(log: SessionLog, day: DeliveryDay, gate: int) -> list[DeliveryDay]:
    """The same weekday of the last four weeks, or else any of the last days before the gate."""
    for backs in (range(7, 7 * _WEEKS + 1, 7), range(2, 7)):
        days = [day.shift(-back) for back in backs]
        if days := [past for past in days if past.end <= gate and log.covers(past)]:
            return days
    return []


def mean_day(samples: list[Tasks]) -> Tasks:
    """The tasks of all the sample days, shrunk to add up to one day."""
    columns = [np.array(list(vars(tasks).values())) for tasks in samples]
    arrival, departure, energy, rate = np.hstack([np.empty((4, 0)), *columns])
    return Tasks(arrival, departure, energy / max(len(samples), 1), rate / max(len(samples), 1))
