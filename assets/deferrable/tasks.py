"""Deferrable loads as tasks (Subramanian 2013, section 3.2.2), in continuous time."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ...market.arrays import Bools, Floats, Ints
from ...market.errors import CheckFailed, InputError

TOLERANCE = 1e-6
"""The share of a task's energy by which rounding may miss it."""


@dataclass(frozen=True, eq=False)
class Tasks:
    """Energy to deliver within a window, under a rate limit. Hours count from the first step."""

    arrival_h: Floats
    departure_h: Floats
    energy_mwh: Floats
    rate_mw: Floats

    @classmethod
    def of(
        cls, arrival_h: ArrayLike, departure_h: ArrayLike, energy_mwh: ArrayLike, rate_mw: ArrayLike
    ) -> "Tasks":
        """Build from arrays or shared values. An impossible entry is an `InputError`."""
        given = (arrival_h, departure_h, energy_mwh, rate_mw)
        columns = np.array(np.broadcast_arrays(*map(np.atleast_1d, given)), dtype=float)
        tasks = cls(*columns)
        sound = np.isfinite(columns).all(axis=0) & (tasks.arrival_h >= 0) & (tasks.stay_h >= 0)
        sound &= (tasks.energy_mwh >= 0) & (tasks.rate_mw > 0)
        if not sound.all():
            raise InputError(
                f"Task {sound.argmin()} needs 0 <= arrival <= departure, an energy of 0 or more "
                "and a rate limit above 0, all finite."
            )
        return tasks

    def __len__(self) -> int:
        return len(self.energy_mwh)

    def __getitem__(self, rows: slice | Ints | Bools) -> "Tasks":
        return Tasks(*(column[rows] for column in vars(self).values()))

    @property
    def stay_h(self) -> Floats:
        return self.departure_h - self.arrival_h

    @property
    def servable_mwh(self) -> Floats:
        """The energy, or as much of it as the rate limit allows within the window."""
        return np.minimum(self.energy_mwh, self.rate_mw * self.stay_h)

    @property
    def nominal_mw(self) -> Floats:
        """The constant rate that finishes at departure (eq. 3.9)."""
        return self.servable_mwh / np.where(self.stay_h > 0, self.stay_h, 1)

    @property
    def laxity_h(self) -> Floats:
        """How long each could wait and still finish (eq. 3.20)."""
        return self.stay_h - self.energy_mwh / self.rate_mw

    def hours_present(self, edges_h: Floats) -> Floats:
        """Tasks by intervals: how long each is plugged in between consecutive `edges_h`."""
        stayed = np.minimum(np.maximum(edges_h, self.arrival_h[:, None]), self.departure_h[:, None])
        return stayed[:, 1:] - stayed[:, :-1]

    def limits_mw(self, steps: int, dt: float) -> Floats:
        """Tasks by steps: the highest mean power, which is less in a step partly attended."""
        return self.hours_present(np.arange(steps + 1) * dt) * (self.rate_mw / dt)[:, None]

    def nominal_profiles_mw(self, steps: int, dt: float) -> Floats:
        """Tasks by steps: the mean power when each is served at its nominal rate (eq. 3.10)."""
        return self.hours_present(np.arange(steps + 1) * dt) * (self.nominal_mw / dt)[:, None]

    def check(self, policy: str, power_mw: Floats, dt: float, *, complete: bool = True) -> None:
        """Raise `CheckFailed` unless tasks-by-steps power keeps every window, limit and need."""
        slack = TOLERANCE * self.energy_mwh + 1e-12
        excess = power_mw - self.limits_mw(power_mw.shape[1], dt)
        owed = self.servable_mwh - power_mw.sum(axis=1) * dt
        kept = {
            "draws negative power": power_mw.min(axis=1) * dt >= -slack,
            "draws beyond its window or rate limit": excess.max(axis=1) * dt <= slack,
            "gets more energy than it asked for": owed >= -slack,
            "misses its deadline": (owed <= slack) | (not complete),
        }
        for fault, sound in kept.items():
            if not sound.all():
                raise CheckFailed(f"under {policy}, task {sound.argmin()} {fault}")
