"""Receding-horizon control (Subramanian 2013, section 3.3.6)."""

from dataclasses import dataclass
from functools import cached_property
from math import ceil

import numpy as np

from ...assets.deferrable.tasks import Tasks
from ...assets.quadratic import Entries, QuadraticProgramme
from ...market.arrays import Floats, Ints
from ...market.errors import InputError
from .problem import Decision, Device, Moment, ReservePrices

LAXITY_WEIGHT = 0.1
_MERGED_HOURS = 2


@dataclass(frozen=True, eq=False)
class Outlook:
    """What was expected before the window began, and how such forecasts err."""

    generation_mw: Floats
    """The forecast of available generation, for each step."""
    memory_h: float = np.inf
    """Hours in which an error of that forecast fades to 1/e of itself."""
    deviation_mw: float = 0.0
    """The standard deviation of its errors."""
    unarrived_mw: Floats | None = None
    """Steps by steps: row k is the nominal load expected of tasks that arrive after step k."""
    expected: Tasks | None = None
    """The tasks expected over the window. Unlike `unarrived_mw`, those to come can be moved."""

    def check(self, steps: int) -> None:
        square = self.unarrived_mw is None or np.shape(self.unarrived_mw) == (steps, steps)
        if len(self.generation_mw) != steps or not square or not self.memory_h > 0:
            raise InputError(f"The outlook needs values for {steps} steps, and a memory above 0.")

    def ahead(self, step: int, generation_mw: float, dt: float) -> tuple[Floats, Floats]:
        """From `step` on, the generation left for the tasks now known, and its deviation."""
        expected = np.asarray(self.generation_mw[step:], dtype=float)
        kept = np.exp(-np.arange(len(expected)) * dt / self.memory_h)
        forecast = expected + kept * (generation_mw - expected[0])
        if self.unarrived_mw is not None:
            forecast -= self.unarrived_mw[step, step:]
        return forecast, self.deviation_mw * np.sqrt(1 - kept**2)

    def to_come(self, after_h: float) -> Tasks:
        """The tasks expected after that hour, merged where they arrive and leave alike."""
        arrival_h, group, parts = self._groups
        first = arrival_h.searchsorted(after_h)
        merged = np.array([np.bincount(group[first:], part[first:]) for part in parts], float)
        merged = merged[:, merged[-1] > 0]
        # Times weighted by rate leave each group as much room as its members had.
        merged[:2] /= merged[-1]
        return Tasks(*merged)

    @cached_property
    def _groups(self) -> tuple[Floats, Ints, tuple[Floats, ...]]:
        """In order of arrival: each expected task's arrival, its group, and its part of that."""
        tasks = Tasks(*np.empty((4, 0))) if self.expected is None else self.expected
        tasks = tasks[tasks.servable_mwh > 0]
        tasks = tasks[tasks.arrival_h.argsort(kind="stable")]
        alike = tasks.arrival_h // _MERGED_HOURS + 1j * (tasks.stay_h // (4 * _MERGED_HOURS))
        rate = tasks.rate_mw
        parts = rate * tasks.arrival_h, rate * tasks.departure_h, tasks.servable_mwh, rate
        return tasks.arrival_h, np.unique(alike, return_inverse=True)[1], parts


@dataclass(frozen=True)
class RecedingHorizon:
    """At each step, plan the active and expected tasks (eq. 3.26) and do the first step."""

    outlook: Outlook
    devices: tuple[Device, ...]
    prices: ReservePrices
    laxity_weight: float
    horizon_step_h: float
    """The plan has the current step, and then blocks of this length."""

    def decide(self, now: Moment) -> Decision:
        if not self.devices and (now.most_mw - now.least_mw <= 1e-9 * now.most_mw).all():
            return now.most_mw, np.zeros(0)
        both = vars(now.active), vars(self.outlook.to_come((now.step + 1) * now.dt))
        tasks = Tasks(*(np.concatenate([part[name] for part in both]) for name in both[0]))
        edges = self._edges(now, tasks)
        steps = edges[1:] - edges[:-1]
        hours = steps * now.dt
        ahead = np.array(self.outlook.ahead(now.step, now.generation_mw, now.dt))
        generation, deviation = np.add.reduceat(ahead[:, : edges[-1]], edges[:-1], axis=1) / steps
        size = float(max(np.abs(generation).sum() / len(steps), now.most_mw.sum())) or 1.0
        model = QuadraticProgramme()
        fixed, task_terms, left = self._add_tasks(model, tasks, now.dt, now.step + edges, size)
        left = left[: len(now.active)]
        levels = [
            model.columns(len(hours), 0, 0, -max(has, 0) / size, max(d.max_mwh - has, 0) / size)
            for d, has in zip(self.devices, now.stored_mwh, strict=True)
        ]
        device_terms = [
            term
            for device, level in zip(self.devices, levels, strict=True)
            for term in _add_device(model, device, level, hours, size)
        ]
        reserve = self._add_reserve(model, hours, deviation / size, now.peak_reserve_mw / size)
        model.exactly(generation / size - fixed, *task_terms, *device_terms, *reserve)
        solved = model.solve().values
        left_mwh = np.where(left < 0, 0, solved[left]) * now.active.rate_mw
        power = ((now.active.energy_mwh - left_mwh) / now.dt).clip(now.least_mw, now.most_mw)
        storage = np.array([solved[level[0]] * size / now.dt for level in levels])
        return power, storage.clip(*now.device_range_mw)

    def _edges(self, now: Moment, tasks: Tasks) -> Ints:
        """Steps from now at which blocks begin. They end at the last deadline (eq. 3.23)."""
        end = len(self.outlook.generation_mw)
        if not self.devices:
            last = ceil(tasks.departure_h.max() / now.dt - 1e-9)
            end = min(end, max(last, now.step + 1))
        block = max(1, round(self.horizon_step_h / now.dt))
        later = range((now.step // block + 1) * block, end, block)
        return np.array(sorted({now.step, now.step + 1, *later, end})) - now.step

    def _add_tasks(
        self, model: QuadraticProgramme, tasks: Tasks, dt: float, edges: Ints, size_mw: float
    ) -> tuple[Floats, list[Entries], Ints]:
        """A variable for the charging hours that a task has left after each block but its last.

        Returns the constant and the terms of each block's load, and each task's first variable.
        """
        edges_h, hours = edges * dt, (edges[1:] - edges[:-1]) * dt
        present = tasks.hours_present(edges_h)
        task, block = present.nonzero()
        power = tasks.rate_mw[task] / size_mw / hours[block]
        (this,) = (task[:-1] == task[1:]).nonzero()
        following = this + 1
        owner, now, then = task[this], block[this], block[following]
        # The last term of eq. 3.25: the squared shortfall of laxity from the window's length.
        window = len(self.outlook.generation_mw) * dt
        weight = self.laxity_weight * self._weights[0] / window**2 / size_mw
        weight = weight * tasks.rate_mw[owner] * hours[now]
        shortfall = window - (tasks.departure_h[owner] - edges_h[then])
        left = model.columns(len(this), weight * shortfall, weight)
        # Hours charged in a block are those left before it less those left after it.
        before = np.minimum(tasks.energy_mwh / tasks.rate_mw, present.sum(axis=1))[task]
        before[following] = 0
        least = before - present[task, block]
        model.at_most(before, (this, left, 1.0), (following, left, -1.0), low=least)
        terms: list[Entries] = [(now, left, -power[this]), (then, left, power[following])]
        first = np.full(len(tasks), -1)
        first[owner[now == 0]] = left[now == 0]
        return np.bincount(block, before * power, len(hours)).astype(float), terms, first

    def _add_reserve(
        self, model: QuadraticProgramme, hours: Floats, deviation: Floats, paid_peak: float
    ) -> list[Entries]:
        """Reserve in each block, with its expected cost. Returns its terms in the balance."""
        energy, capacity = self._weights
        count, blocks = len(hours), np.arange(len(hours))
        up, down = (model.columns(count, energy * hours, low=0) for _ in range(2))
        peak = model.columns(1, capacity, low=paid_peak)
        # The mean of |r + error| is close to Huber's function of r: round within the error's
        # reach, and |r| beyond it. Reserve that may never be needed so costs less than reserve now.
        (vague,) = (deviation > 1e-6).nonzero()
        reach = (np.pi / 2) ** 0.5 * deviation[vague]
        near = model.columns(len(vague), 0.0, energy * hours[vague] / reach)
        zeros, peaks = np.zeros(count), (blocks, peak.repeat(count), -1.0)
        for sign, part in ((1.0, up), (-1.0, down)):
            model.at_most(zeros, (blocks, part, 1.0), (vague, near, sign), peaks)
        return [(blocks, up, -1.0), (blocks, down, 1.0), (vague, near, -1.0)]

    @property
    def _weights(self) -> tuple[float, float]:
        """The prices of energy and capacity, scaled to be of the order of 1."""
        scale = self.prices.energy + self.prices.capacity / 24 or 1.0
        return self.prices.energy / scale, self.prices.capacity / scale


def _add_device(
    model: QuadraticProgramme, device: Device, gained: Ints, hours: Floats, size_mw: float
) -> list[Entries]:
    """Limit how fast the energy `gained` by each block's end changes. Returns that power."""
    blocks = np.arange(len(hours))
    power: list[Entries] = [(blocks, gained, 1 / hours), (blocks[1:], gained[:-1], -1 / hours[1:])]
    most = np.full(len(hours), device.max_charge_mw / size_mw)
    model.at_most(most, *power, low=-device.power_mw / size_mw)
    return power
