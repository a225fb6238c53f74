"""Uncontrolled and least-cost charging (Farashbashi-Astaneh 2015, section 5.6.1)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ...assets.deferrable.tasks import TOLERANCE, Tasks
from ...market.arrays import Floats, Ints
from ...market.errors import CheckFailed
from .feeder import Feeder


@dataclass(frozen=True, eq=False)
class Site:
    """Where the vehicles charge, over steps of `dt` hours."""

    dt: float
    base_mw: Floats
    """The other load on the feeder. A policy sees it as each step begins."""
    expected_base_mw: Floats
    """What it takes later steps' to be."""
    limit_mw: float = np.inf
    feeder: Feeder | None = None


@dataclass(frozen=True, eq=False)
class Charging:
    power_mw: Floats
    """Vehicles by steps."""
    shed_mw: Floats
    """Vehicles by steps: the planned power that the voltage check stopped."""


def uncontrolled(tasks: Tasks, steps: int, dt: float) -> Charging:
    """Full power from arrival until the battery is full, whatever the feeder's state."""
    possible = np.cumsum(tasks.limits_mw(steps, dt), axis=1)
    power = np.diff(np.minimum(possible, tasks.energy_mwh[:, None] / dt), prepend=0)
    tasks.check("uncontrolled", power, dt)
    return Charging(power, np.zeros_like(power))


def cheapest_schedule(
    tasks: Tasks, price: ArrayLike, dt: float = 1.0, headroom_mw: ArrayLike = np.inf
) -> Floats:
    """Vehicles-by-steps power that solves eq. 5.7 to 5.12 with everything known.

    Where the headroom cannot meet every vehicle, it serves the most energy, at the least cost.
    """
    prices = np.asarray(price, dtype=float)
    room = np.broadcast_to(np.asarray(headroom_mw, dtype=float), prices.shape)
    power = _cheapest(prices, room, tasks.limits_mw(len(prices), dt), tasks.servable_mwh / dt)
    _check("cheapest_schedule", tasks, power, dt, room)
    return power


def charge(tasks: Tasks, site: Site, seen_price: Floats, node: Ints | None = None) -> Charging:
    """At each step, plan the vehicles that have arrived, check the voltage, and do that step.

    `seen_price` has one price for each step, or a row of them as known in each step. `node` places
    each vehicle on the site's feeder, and is its far end if not given.
    """
    steps, dt, feeder = len(site.base_mw), site.dt, site.feeder
    prices = np.broadcast_to(seen_price, (steps, steps))
    node = np.full(len(tasks), feeder.nodes if feeder else 1) if node is None else node
    limits, owed = tasks.limits_mw(steps, dt), tasks.servable_mwh / dt
    negligible = 1e-9 * owed
    # Where several schedules cost the same, those who leave first get the cheapest steps.
    by_departure = np.argsort(tasks.departure_h, kind="stable")
    power, shed = np.zeros_like(limits), np.zeros_like(limits)
    for step in np.flatnonzero(limits.any(axis=0)):
        rows = by_departure[((limits[:, step] > 0) & (owed > negligible))[by_departure]]
        if not len(rows):
            continue
        end = max(step + 1, int(np.ceil(tasks.departure_h[rows[-1]] / dt)))
        room = site.limit_mw - site.expected_base_mw[step:end]
        room[0] = site.limit_mw - site.base_mw[step]
        planned = _cheapest(prices[step, step:end], room, limits[rows, step:end], owed[rows])[:, 0]
        kept = (
            feeder.shed(site.base_mw[step], node[rows], planned, owed[rows]) if feeder else planned
        )
        power[rows, step], shed[rows, step] = kept, planned - kept
        owed[rows] -= kept

    _check("managed charging", tasks, power, dt, site.limit_mw - site.base_mw, shed.any())
    if feeder:
        low = feeder.lowest_voltage_pu(site.base_mw, node, power)
        unavoidable = feeder.lowest_voltage_pu(site.base_mw, node, 0 * power)
        if (low < np.minimum(feeder.min_voltage_pu, unavoidable) - TOLERANCE).any():
            raise CheckFailed("managed charging leaves a voltage too low")
    return Charging(power, shed)


def _cheapest(price: Floats, room_mw: Floats, limit_mw: Floats, need: Floats) -> Floats:
    """`need` is in MW times steps. Among equal prices the earlier step comes first."""
    from .kernels import fill_in_order

    order = price.argsort(kind="stable")
    return fill_in_order(order, np.maximum(room_mw, 0), np.ascontiguousarray(limit_mw), need)


def _check(
    policy: str,
    tasks: Tasks,
    power_mw: Floats,
    dt: float,
    room_mw: Floats,
    was_shed: bool | np.bool_ = False,
) -> None:
    """A vehicle may leave short only if the feeder was full at some time, or load was shed."""
    spare = np.maximum(room_mw, 0) - power_mw.sum(axis=0)
    slack = TOLERANCE * tasks.rate_mw.sum()
    if not (spare >= -slack).all():
        raise CheckFailed(f"{policy} overloads the feeder")
    tasks.check(policy, power_mw, dt, complete=not was_shed and bool((spare > slack).all()))
