"""Night timers, staggered so that the vehicles do not all start together."""

from dataclasses import replace

import numpy as np

from ...assets.deferrable.tasks import Tasks
from ...market.arrays import Floats


def staggered(count: int, first_hour: float, hours: float) -> Floats:
    """The clock hour of each vehicle's timer, evenly spread."""
    return (first_hour + hours * np.arange(count) / max(count, 1)) % 24


def on_timers(tasks: Tasks, timer_hour: Floats, clock_hours: Floats, dt: float) -> Tasks:
    """Each task waits for its timer, unless that would leave it too little time to finish.

    `clock_hours` is the local time at which each step begins.
    """
    starts_h = np.arange(len(clock_hours)) * dt
    # A timer rings as the time since it wraps round, which a clock change cannot skip.
    since = (clock_hours - timer_hour[:, None] + 1e-9) % 24
    rings = np.diff(since, prepend=since[:, :1]) < -12
    rings &= starts_h >= tasks.arrival_h[:, None]
    start = np.where(rings.any(axis=1), starts_h[rings.argmax(axis=1)], np.inf)
    waits = start - tasks.arrival_h <= tasks.laxity_h
    return replace(tasks, arrival_h=np.where(waits, start, tasks.arrival_h))
