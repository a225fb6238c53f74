"""The scheduling problem (Subramanian 2013, section 3.2), and a checked answer to it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...assets.battery.physics import Battery, BatterySchedule, check_schedule
from ...assets.deferrable.tasks import TOLERANCE, Tasks
from ...market.arrays import Floats, Ints
from ...market.errors import InputError

_ON_SHARE = 1e-3
"""A task counts as switched on above this share of its rate limit."""


class Device(Battery):
    """A lossless battery, in the terms of eq. 3.11."""

    def __init__(
        self, capacity_mwh: float, charge_mw: float, discharge_mw: float, initial_mwh: float = 0.0
    ) -> None:
        super().__init__(discharge_mw, capacity_mwh, initial_mwh=initial_mwh, charge_mw=charge_mw)

    capacity_mwh = property(lambda self: self.max_mwh)
    discharge_mw = property(lambda self: self.power_mw)


@dataclass(frozen=True)
class ReservePrices:
    energy: float = 30.0
    """Per MWh of reserve, up or down."""
    capacity: float = 240.0
    """Per MW of the largest reserve in the window, up or down."""

    def cost(self, reserve_mw: Floats, dt: float) -> float:
        """The reserve cost (eq. 3.17)."""
        size = np.abs(reserve_mw)
        return float(self.energy * size.sum() * dt + self.capacity * size.max())


@dataclass(frozen=True, eq=False)
class Problem:
    """Tasks and devices to be scheduled against the available generation (eq. 3.12)."""

    tasks: Tasks
    generation_mw: Floats
    """Renewable and bulk power less static load, in intervals of `dt` hours. It may be negative."""
    dt: float = 1.0
    devices: tuple[Device, ...] = ()
    prices: ReservePrices = ReservePrices()
    hold: int = 1
    """Intervals for which a decision stands. Together they make one step."""

    def __post_init__(self) -> None:
        generation = np.asarray(self.generation_mw, dtype=float)
        object.__setattr__(self, "generation_mw", generation)
        if not (generation.ndim == 1 and generation.size and np.isfinite(generation).all()):
            raise InputError("The generation needs one finite value for each interval.")
        if self.dt <= 0 or self.hold < 1 or generation.size % self.hold:
            raise InputError("dt must be above 0, and the generation must fill whole steps.")
        if (self.tasks.departure_h > generation.size * self.dt + 1e-9).any():
            raise InputError("A task departs after the generation ends; give more generation.")

    @property
    def steps(self) -> int:
        return len(self.generation_mw) // self.hold

    @property
    def step_h(self) -> float:
        return self.dt * self.hold

    @property
    def size_mw(self) -> float:
        """A typical power, by which solvers divide so that kilowatts and gigawatts fare alike."""
        flexible = self.tasks.servable_mwh.sum() / (self.steps * self.step_h)
        return float(max(np.abs(self.generation_mw).mean(), flexible)) or 1.0

    @cached_property
    def attendance(self) -> list[tuple[Ints, Floats]]:
        """For each step, the tasks that are plugged in, and what no policy changes of them.

        That is a row each of arrival within the step, departure, rate limit, nominal power, and the
        energy that they could take in the step and after it.
        """
        tasks, nominal, dt, found = self.tasks, self.tasks.nominal_mw, self.step_h, []
        for step in range(self.steps):
            start, end = step * dt, (step + 1) * dt
            (rows,) = ((tasks.arrival_h < end) & (tasks.departure_h > start)).nonzero()
            arrival, departure = np.maximum(tasks.arrival_h[rows], start), tasks.departure_h[rows]
            rate, present = tasks.rate_mw[rows], np.minimum(departure, end) - arrival
            energies = rate * present, rate * np.maximum(departure - end, 0)
            fixed = arrival, departure, rate, nominal[rows] * present / dt, *energies
            found.append((rows, np.array(fixed)))
        return found


@dataclass(frozen=True, eq=False)
class TaskSchedule:
    """What a policy did. Its profiles have one value for each interval of the generation."""

    problem: Problem
    task_mw: Floats
    """Tasks by steps."""
    device_mw: Floats
    """Devices by steps; charging is positive."""

    @property
    def flexible_mw(self) -> Floats:
        return np.repeat(self.task_mw.sum(axis=0), self.problem.hold)

    @property
    def storage_mw(self) -> Floats:
        return np.repeat(self.device_mw.sum(axis=0), self.problem.hold)

    @property
    def reserve_mw(self) -> Floats:
        """What closes the balance (eq. 3.14); upward reserve is positive."""
        return self.flexible_mw + self.storage_mw - self.problem.generation_mw

    @property
    def reserve_cost(self) -> float:
        return self.problem.prices.cost(self.reserve_mw, self.problem.dt)

    @property
    def unserved_mwh(self) -> Floats:
        """For each task. It is above 0 only for one that its window and rate limit cannot meet."""
        asked = self.problem.tasks.energy_mwh
        owed = asked - self.task_mw.sum(axis=1) * self.problem.step_h
        return np.where(owed > TOLERANCE * asked, owed, 0.0)

    @property
    def switches(self) -> Floats:
        """For each task, how often it went off or on again between its start and its finish."""
        on = self.task_mw > _ON_SHARE * self.problem.tasks.rate_mw[:, None]
        changes = np.diff(on, prepend=False, append=False).sum(axis=1)
        return np.maximum(changes - 2.0, 0)

    def check(self, policy: str) -> None:
        """Raise `CheckFailed` on a missed deadline or a broken limit."""
        dt = self.problem.step_h
        self.problem.tasks.check(policy, self.task_mw, dt)
        for device, power in zip(self.problem.devices, self.device_mw, strict=True):
            used = BatterySchedule.from_changes(device, power * dt, dt)
            check_schedule(used, device, dt, self.problem.size_mw / min(dt, 1))


@dataclass(frozen=True, eq=False)
class Moment:
    """All that a real-time policy knows as a step begins (definition 3.10)."""

    step: int
    dt: float
    generation_mw: float
    active: Tasks
    """What is left of the unfinished tasks that are plugged in during this step."""
    nominal_mw: Floats
    least_mw: Floats
    """What each must get now to meet its deadline: the zero-laxity rule."""
    most_mw: Floats
    stored_mwh: Floats
    device_range_mw: Floats
    """Two by devices: the least and the most that each can take now."""
    peak_reserve_mw: float
    """The largest reserve used so far, whose capacity is already paid for."""


Decision = tuple[Floats, Floats]
"""Power for each active task, and for each device."""
