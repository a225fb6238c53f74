"""What a flexible load needs over a horizon, as deferrable tasks."""

from datetime import timedelta

import numpy as np

from ...assets.deferrable.sessions import SessionLog
from ...assets.deferrable.tasks import Tasks
from ...market.calendar import HOUR, instant
from ...market.errors import InputError
from ..core import Gate
from ..core.sessions import comparable_days, mean_day, require_cover, tasks_of_day
from .assets import Flexible
from .horizon import Horizon


def window_tasks(load: Flexible, horizon: Horizon, owed_mwh: float | None) -> Tasks:
    """A task for each window. One that the horizon cuts has its share of the energy, unless the
    day before has said what it still owes."""
    assert load.energy_mwh and load.power_mw
    day, (opens, closes) = horizon.day, load.window
    dates = [day.date + timedelta(offset) for offset in range(-2, 3)]
    edges = [
        [instant(date, opens, horizon.clock) for date in dates],
        [instant(date + timedelta(closes <= opens), closes, horizon.clock) for date in dates],
    ]
    whole = (np.array(edges) - day.start) / HOUR
    arrival, departure = np.clip(whole, 0, horizon.edges_h[-1])
    energy = load.energy_mwh * (departure - arrival) / np.maximum(whole[1] - whole[0], 1e-9)
    if owed_mwh is not None:
        energy[whole[0] < 0] = owed_mwh
    return Tasks(arrival, departure, energy, np.full(len(dates), load.power_mw))[
        departure > arrival
    ]


def session_tasks(gate: Gate, name: str, load: Flexible) -> Tasks:
    """The day's own sessions, each of which is known once it has arrived."""
    log = _log(gate, name, load)
    require_cover(log, gate.day)
    return tasks_of_day(log.present(gate.day), gate.day, load.charger_kw)


def expected_tasks(gate: Gate, name: str, load: Flexible) -> Tasks:
    """The sessions of comparable earlier days, each at a share of its size."""
    log, hours = _log(gate, name, load), gate.day.hours
    earlier = comparable_days(log, gate.day, gate.zone.gate(gate.day.date))
    if not earlier:
        require_cover(log, gate.day)
    mean = mean_day([tasks_of_day(log.present(past), past, load.charger_kw) for past in earlier])
    arrival, departure = np.minimum([mean.arrival_h, mean.departure_h], hours)
    return Tasks(arrival, departure, mean.servable_mwh, mean.rate_mw)


def _log(gate: Gate, name: str, load: Flexible) -> SessionLog:
    if (sessions := gate.resources.get(f"{name}.sessions")) is None:
        raise InputError(f"the sessions of {name} were not read")
    return SessionLog(sessions, gate.zone.timezone, load.replay_sessions)
