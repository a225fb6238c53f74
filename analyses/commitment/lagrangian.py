"""A bound on the cost from prices alone: the Lagrangian relaxation of the power balance.

At given prices each unit's best day is a small dynamic programme. Whatever the prices, the sum is
a lower bound, and the search for the highest one takes a second where the linear relaxation of many
scenarios takes a minute. Ramps and reserves are left out, which can only lower the bound.
"""

from dataclasses import dataclass

import numpy as np

from ...assets.generator import Unit
from ...market.arrays import Floats, Ints
from .kernels import best_outputs, best_timelines
from .model import Model
from .problem import Problem

_STEPS = np.geomspace(0.08, 0.0004, 800)
"""Each price moves by about these shares of its level."""
_AVERAGED = 200
_MOMENTUM, _MEMORY = 0.7, 0.95


@dataclass(frozen=True, eq=False)
class Relaxed:
    bound: float
    running: Floats
    """Scenarios by groups by hours: the units' answers to the last prices tried, averaged."""


def relax_balance(model: Model) -> Relaxed:
    """Subgradient ascent, with each price's step scaled by the size of its recent imbalances."""
    problem, units = model.groups.problem, _Units.of(model)
    typical = float(np.median([abs(u.hourly_cost[-1]) / u.max_mw for u in problem.units])) or 1.0
    cap = problem.lost_load_price or 0
    price = np.full(problem.net_load_mw.shape, min(typical, cap))
    trend, spread = np.zeros_like(price), np.zeros_like(price)
    bound, running = -np.inf, np.zeros(problem.shape)
    for done, step in enumerate(_STEPS):
        value, on, supply_mw = units.answer(price)
        demand_mw = problem.net_load_mw + _deferrable_mw(problem, price)
        bound = max(bound, value + float(problem.weights @ (price * demand_mw).sum(axis=1)))
        if done >= len(_STEPS) - _AVERAGED:
            running += on
        short_mw = demand_mw - supply_mw
        trend += (1 - _MOMENTUM) * (short_mw - trend)
        spread += max(1 - _MEMORY, 1 / (done + 1)) * (short_mw**2 - spread)
        move = step * (price + typical / 2) * trend / np.sqrt(spread + 1e-12)
        price = np.clip(price + move, 0, cap)
    return Relaxed(bound, running / _AVERAGED)


def _deferrable_mw(problem: Problem, price: Floats) -> Floats | float:
    """Its cheapest hours. Leaving energy unserved never costs less."""
    if (load := problem.deferrable) is None:
        return 0.0
    rank = price.argsort(axis=1, kind="stable").argsort(axis=1)
    return np.clip(load.energy_mwh - rank * load.rate_mw, 0, load.rate_mw)


@dataclass(frozen=True, eq=False)
class _Units:
    """The fleet as the kernels take it. A timeline is a slow unit, or a fast one in a scenario."""

    weights: Floats
    timeline: Ints
    owner: Ints
    scale: Floats
    """By timeline: its probability times the size of its group."""
    sizes: Floats
    forced: Floats
    """Timelines by hours: 1 where it must be off, and -1 where it must be on."""
    corners: Floats
    times: Ints
    starts: Floats

    @classmethod
    def of(cls, model: Model) -> "_Units":
        problem, on = model.groups.problem, model.switches.on
        _, first, timeline = np.unique(on[..., 0], return_index=True, return_inverse=True)
        owner, sizes = first % problem.shape[1], model.groups.sizes.astype(float)
        chance = np.bincount(timeline.ravel(), np.repeat(problem.weights, problem.shape[1]))
        low, high = (each[on.reshape(-1, on.shape[2])[first]] for each in model.programme.bounds())
        units, longest = problem.units, max(len(unit.output_mw) for unit in problem.units)
        corners = [
            [np.pad(points, (0, longest - len(points)), "edge") for points in axis]
            for axis in ([u.output_mw for u in units], [u.hourly_cost for u in units])
        ]
        times = [
            (u.min_up_hours, u.min_down_hours, *((s.on, not s.on) if (s := u.initial) else (1, 1)))
            for u in units
        ]
        starts = np.stack([_start_costs(unit, on.shape[2]) for unit in units], axis=1)
        return cls(
            problem.weights.astype(float),
            timeline.reshape(on.shape[:2]),
            owner,
            chance.astype(float) * sizes[owner],
            sizes,
            1.0 * (high == 0) - (low > 0),
            np.array(corners, dtype=float),
            np.array(times, dtype=np.int64),
            starts,
        )

    def answer(self, price: Floats) -> tuple[float, Floats, Floats]:
        """Expected cost less revenue at these prices, how many units run, and their output."""
        hourly, on = np.zeros_like(self.forced), np.zeros_like(self.forced)
        output = np.empty((*self.timeline.shape, price.shape[1]))
        (corner_mw, corner_cost), (start_cost, first_start) = self.corners, self.starts
        best_outputs(price, self.weights, self.timeline, corner_mw, corner_cost, hourly, output)
        hourly *= (self.sizes[self.owner] / self.scale)[:, None]
        # A reward for each forced hour, taken back below, is itself a Lagrangian term.
        push = 2 * (np.abs(hourly).sum(axis=1) + first_start[self.owner, -1] + 1)[:, None]
        hourly += push * self.forced
        costs = np.empty(len(hourly))
        best_timelines(hourly, self.owner, self.times, start_cost, first_start, on, costs)
        value = self.scale @ (costs + (push * (self.forced < 0)).sum(axis=1))
        running = on[self.timeline] * self.sizes[:, None]
        return float(value), running, np.einsum("sgt,sgt->st", running, output)


def _start_costs(unit: Unit, hours: int) -> Floats:
    """By hours off, and by the hour of a first start."""
    lags, costs = np.array([(start.after_hours, start.cost) for start in unit.start_costs]).T
    was_off = unit.initial.hours if unit.initial and not unit.initial.on else lags[-1]
    off = np.arange(hours) + np.array([[0], [was_off]])
    return costs[np.maximum(lags.searchsorted(off, side="right") - 1, 0)]
