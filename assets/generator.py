"""Generators, their costs, their limits on starting and stopping, and fleets of them."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import pairwise
from math import inf, isfinite
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from ..market.arrays import Floats
from ..market.errors import InputError

_ROUNDING = 1e-6
_BEND = 1e-3
"""Published cost tables are rounded, which makes a straight line bend a little either way."""


@dataclass(frozen=True)
class QuadraticCost:
    """Cost per hour: `constant + linear * mw + quadratic * mw**2`."""

    linear: float = 0.0
    quadratic: float = 0.0
    constant: float = 0.0

    def at(self, mw: ArrayLike) -> Floats:
        return np.polyval([self.quadratic, self.linear, self.constant], np.asarray(mw, float))

    def scaled(self, size: float) -> "QuadraticCost":
        return QuadraticCost(self.linear, self.quadratic / size, self.constant * size)

    def _fault(self) -> str | None:
        return "a negative quadratic cost, which is not convex" if self.quadratic < 0 else None


@dataclass(frozen=True)
class PiecewiseCost:
    """Cost per hour on straight lines through points, continued beyond the first and last."""

    mw: tuple[float, ...]
    per_hour: tuple[float, ...]

    def lines(self) -> tuple[Floats, Floats]:
        """The slope and intercept of each piece."""
        slopes = np.diff(self.per_hour) / np.diff(self.mw)
        return slopes, np.array(self.per_hour[:-1]) - slopes * self.mw[:-1]

    def at(self, mw: ArrayLike) -> Floats:
        slopes, intercepts = self.lines()
        return (np.asarray(mw, float)[..., None] * slopes + intercepts).max(axis=-1)

    def scaled(self, size: float) -> "PiecewiseCost":
        mw, per_hour = (tuple(size * value for value in axis) for axis in (self.mw, self.per_hour))
        return PiecewiseCost(mw, per_hour)

    def _fault(self) -> str | None:
        if len(self.mw) < 2 or len(self.mw) != len(self.per_hour) or min(np.diff(self.mw)) <= 0:
            return "a piecewise cost that needs two or more points in rising order of MW"
        for before, after in pairwise(self.lines()[0]):
            if after < before - _BEND * max(1, abs(before)):
                return f"a marginal cost that falls from {before:g} to {after:g}: it must be convex"
        return None


@dataclass(frozen=True)
class Generator:
    name: str
    bus: int
    max_mw: float
    cost: QuadraticCost | PiecewiseCost
    min_mw: float = 0.0
    """Negative for a load that bids."""
    kind: Literal["dispatchable", "wind", "solar"] = "dispatchable"
    availability: float = 1.0
    """The share of `max_mw` that the weather allows in the network's own snapshot."""
    outage_rate: float | None = None
    """The probability of a forced outage. Here and below, None is unknown."""
    co2_t_per_mwh: float | None = None

    def __post_init__(self) -> None:
        if fault := self._fault():
            raise InputError(f"Generator {self.name} at bus {self.bus} has {fault}.")

    def _fault(self) -> str | None:
        if not (isfinite(self.min_mw) and isfinite(self.max_mw)):
            return "an infinite output limit"
        if self.min_mw > self.max_mw:
            return f"a minimum of {self.min_mw:g} MW, above its maximum of {self.max_mw:g} MW"
        if not 0 <= self.availability <= 1:
            return f"an availability of {self.availability:g}: it must be from 0 to 1"
        if self.outage_rate is not None and not 0 <= self.outage_rate <= 1:
            return f"an outage rate of {self.outage_rate:g}: it must be from 0 to 1"
        return self.cost._fault()


@dataclass(frozen=True)
class StartCost:
    """What a start costs once the unit has been off for `after_hours`."""

    after_hours: int
    cost: float


@dataclass(frozen=True)
class InitialState:
    """A unit in the hour before the first: on or off, for how long, and at what output."""

    on: bool
    hours: int
    output_mw: float = 0.0


@dataclass(frozen=True)
class Unit(Generator):
    """A thermal generator that is committed hour by hour. Its cost curve gives its limits."""

    bus: int = field(init=False, default=0)
    max_mw: float = field(init=False)
    cost: QuadraticCost | PiecewiseCost = field(init=False)
    min_mw: float = field(init=False)
    kind: Literal["dispatchable", "wind", "solar"] = field(init=False, default="dispatchable")
    availability: float = field(init=False, default=1.0)
    outage_rate: float | None = field(init=False, default=None)
    co2_t_per_mwh: float | None = field(init=False, default=None)
    output_mw: tuple[float, ...]
    """The corners of its cost curve, from minimum to maximum output."""
    hourly_cost: tuple[float, ...]
    """The cost of an hour at each corner."""
    start_costs: tuple[StartCost, ...] = (StartCost(1, 0.0),)
    """From hottest to coldest."""
    min_up_hours: int = 1
    min_down_hours: int = 1
    ramp_up_mw: float = inf
    """Per hour, of output above the minimum."""
    ramp_down_mw: float = inf
    startup_mw: float = inf
    """The most that it gives in its first hour."""
    shutdown_mw: float = inf
    """The most that it gives in its last hour."""
    must_run: bool = False
    initial: InitialState | None = None
    """None leaves the first hour free: on at no start cost, or off and cold."""

    def __post_init__(self) -> None:
        corners = self.output_mw or (0.0,)
        cost = PiecewiseCost(self.output_mw, self.hourly_cost)
        vars(self).update(min_mw=corners[0], max_mw=corners[-1], cost=cost)
        for fault in self._faults():
            raise InputError(f"Unit {self.name}: {fault}.")

    @property
    def marginal_costs(self) -> Floats:
        """Per MWh, between each corner and the next."""
        return np.diff(self.hourly_cost) / np.diff(self.output_mw)

    def scaled(self, factor: float) -> "Unit":
        """The unit at `factor` times its size, with the same costs per MWh."""
        state = self.initial
        return replace(
            self,
            output_mw=tuple(factor * mw for mw in self.output_mw),
            hourly_cost=tuple(factor * cost for cost in self.hourly_cost),
            start_costs=tuple(StartCost(s.after_hours, factor * s.cost) for s in self.start_costs),
            ramp_up_mw=factor * self.ramp_up_mw,
            ramp_down_mw=factor * self.ramp_down_mw,
            startup_mw=factor * self.startup_mw,
            shutdown_mw=factor * self.shutdown_mw,
            initial=state and replace(state, output_mw=factor * state.output_mw),
        )

    def _faults(self) -> Iterator[str]:
        if not self.output_mw or len(self.output_mw) != len(self.hourly_cost):
            yield "its cost curve needs one cost for each output, and at least one of each"
        starts = [start.cost for start in self.start_costs]
        if not all(map(isfinite, (*self.output_mw, *self.hourly_cost, *starts))):
            yield "an output or a cost is missing or not finite"
        if self.min_mw < 0 or self.max_mw <= 0 or any(b <= a for a, b in pairwise(self.output_mw)):
            yield f"its outputs must rise from a minimum of 0 or more, but are {self.output_mw}"
        for before, after in pairwise(self.marginal_costs):
            if after < before - _ROUNDING * max(1, abs(before)):
                yield (
                    f"its marginal cost falls from {before:g} to {after:g}. "
                    "Give a convex cost curve"
                )
        lags = [start.after_hours for start in self.start_costs]
        if not lags or lags[0] < 0 or any(b <= a for a, b in pairwise(lags)):
            yield f"it needs start costs in order of rising hours off, but the hours are {lags}"
        if starts[0] < 0 or starts != sorted(starts):
            yield f"start costs must be 0 or more and not fall as it cools, but are {starts}"
        if min(self.min_up_hours, self.min_down_hours) < 1:
            yield "its minimum up and down times must be at least one hour"
        if not (self.ramp_up_mw >= 0 and self.ramp_down_mw >= 0):
            yield "its ramp limits must be 0 or more"
        if not all(mw >= self.min_mw - _ROUNDING for mw in (self.startup_mw, self.shutdown_mw)):
            yield f"its start-up and shut-down limits must reach its minimum of {self.min_mw:g} MW"
        if self.initial:
            yield from self._initial_faults(self.initial)

    def _initial_faults(self, state: InitialState) -> Iterator[str]:
        if state.hours < 0:
            yield "the hours in its initial state are negative"
        if state.on and not self.min_mw - _ROUNDING <= state.output_mw <= self.max_mw + _ROUNDING:
            yield (
                f"its initial output of {state.output_mw:g} MW is outside its range "
                f"of {self.min_mw:g} to {self.max_mw:g} MW"
            )
        if self.must_run and not state.on and state.hours < self.min_down_hours:
            yield "it must run, but starts the day within its minimum down time"


@dataclass(frozen=True)
class Fleet:
    """The units in service and, where the file has them, the hours that they must serve."""

    name: str
    units: tuple[Unit, ...]
    demand_mw: tuple[float, ...] = ()
    reserve_mw: tuple[float, ...] = ()
    """Spinning reserve required."""
    renewable_min_mw: tuple[float, ...] = ()
    """Output of all renewable plants that must be taken."""
    renewable_max_mw: tuple[float, ...] = ()

    def __post_init__(self) -> None:
        if not self.units:
            raise InputError("The fleet has no thermal unit in service.")
        name, count = Counter(unit.name for unit in self.units).most_common(1)[0]
        if count > 1:
            raise InputError(f"Unit {name} appears {count} times. Give each unit its own name.")

    @property
    def capacity_mw(self) -> float:
        return sum(unit.max_mw for unit in self.units)

    def scaled(self, capacity_mw: float) -> "Fleet":
        """Its units alone, each resized so that together they have this capacity."""
        factor = capacity_mw / self.capacity_mw
        return Fleet(self.name, tuple(unit.scaled(factor) for unit in self.units))
