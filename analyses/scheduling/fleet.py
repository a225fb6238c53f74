"""A day's tasks: drawn from a seed, or cut from the user's sessions."""

import numpy as np

from ...assets.deferrable.sessions import Sessions
from ...assets.deferrable.tasks import Tasks
from ...market.calendar import DeliveryDay
from ..core.sessions import tasks_of_day
from .settings import SchedulingSettings

_CHARGING_HOURS = (2.0, 6.0)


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
    own, scale = tasks_of_day(sessions, day, settings.charger_kw), settings.session_scale
    return Tasks(own.arrival_h, own.departure_h, own.energy_mwh * scale, own.rate_mw * scale)
