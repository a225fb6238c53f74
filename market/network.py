"""A transmission network and its generators, as a DC power flow sees them.

Only what is in service belongs here. Each part checks itself, and names itself when it is broken.
"""

from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from itertools import pairwise
from math import inf, isfinite, radians
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Floats
from .errors import InputError

# Published cost tables are rounded, which makes a straight line bend a little either way.
_ROUNDING = 1e-3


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
            if after < before - _ROUNDING * max(1, abs(before)):
                return f"a marginal cost that falls from {before:g} to {after:g}: it must be convex"
        return None


@dataclass(frozen=True)
class Bus:
    number: int
    load_mw: float = 0.0
    shunt_mw: float = 0.0
    """What its shunt conductance draws at nominal voltage."""


@dataclass(frozen=True)
class Branch:
    """A line or transformer."""

    name: str
    from_bus: int
    to_bus: int
    reactance_pu: float
    rating_mw: float = inf
    tap_ratio: float = 1.0
    shift_degrees: float = 0.0
    angle_degrees: tuple[float, float] = (-inf, inf)
    """The least and the most by which the voltage angle may fall along it."""

    def __post_init__(self) -> None:
        if self.reactance_pu == 0:
            raise InputError(f"Branch {self.name} has no reactance: give it a small one.")
        if self.rating_mw <= 0 or self.tap_ratio <= 0:
            raise InputError(f"Branch {self.name} needs a positive rating and tap ratio.")
        if self.angle_degrees[0] > self.angle_degrees[1]:
            raise InputError(f"Branch {self.name} has its angle limits the wrong way round.")

    def mw_per_radian(self, base_mva: float) -> float:
        return base_mva / (self.reactance_pu * self.tap_ratio)

    def limits_mw(self, base_mva: float) -> tuple[float, float]:
        """The least and most flow that its rating and angle limits allow."""
        slope = self.mw_per_radian(base_mva)
        low, high = sorted(slope * radians(a - self.shift_degrees) for a in self.angle_degrees)
        return max(low, -self.rating_mw), min(high, self.rating_mw)


@dataclass(frozen=True)
class Link:
    """A DC line, whose flow is chosen. Limits hold at `from_bus`."""

    name: str
    from_bus: int
    to_bus: int
    min_mw: float
    max_mw: float
    loss_share: float = 0.0

    def __post_init__(self) -> None:
        if not -inf < self.min_mw <= self.max_mw < inf:
            raise InputError(f"DC line {self.name} needs finite limits, the lower one first.")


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
class Network:
    buses: tuple[Bus, ...]
    branches: tuple[Branch, ...]
    generators: tuple[Generator, ...]
    links: tuple[Link, ...] = ()
    base_mva: float = 100.0

    def __post_init__(self) -> None:
        if not self.buses or not self.generators or not 0 < self.base_mva < inf:
            raise InputError("A network needs a bus, a generator in service and a positive base.")
        numbers = Counter(bus.number for bus in self.buses)
        names = Counter(unit.name for unit in self.generators)
        for kind, counts in (("Bus", numbers), ("Generator", names)):
            if repeated := [key for key, count in counts.items() if count > 1]:
                raise InputError(f"{kind} {repeated[0]} is listed more than once.")
        ends = [(f"Generator {unit.name}", unit.bus) for unit in self.generators]
        for line in (*self.branches, *self.links):
            ends += [(f"Branch {line.name}", bus) for bus in (line.from_bus, line.to_bus)]
        for part, bus in ends:
            if bus not in numbers:
                raise InputError(f"{part} is at bus {bus}, which is not among the buses.")
        _, *cut_off = sorted(self._joined((*self.branches, *self.links)), key=len, reverse=True)
        if stranded := sorted(bus for island in cut_off for bus in island):
            listed = ", ".join(map(str, stranded[:10])) + (", ..." if len(stranded) > 10 else "")
            raise InputError(
                f"The network is islanded: no branch in service joins bus {listed} to the rest. "
                "Put one in service, or take the island out."
            )

    @property
    def demand_mw(self) -> Floats:
        """Load and shunt at each bus."""
        return np.array([bus.load_mw + bus.shunt_mw for bus in self.buses], dtype=float)

    def synchronous_areas(self) -> list[list[int]]:
        """The bus numbers of each part that only DC lines join to the others."""
        return self._joined(self.branches)

    def scaled(self, size: float) -> "Network":
        """The same network with every MW multiplied by `size`, which leaves its prices alone."""
        return Network(
            tuple(Bus(b.number, b.load_mw * size, b.shunt_mw * size) for b in self.buses),
            tuple(replace(b, rating_mw=b.rating_mw * size) for b in self.branches),
            tuple(
                replace(g, min_mw=g.min_mw * size, max_mw=g.max_mw * size, cost=g.cost.scaled(size))
                for g in self.generators
            ),
            tuple(replace(k, min_mw=k.min_mw * size, max_mw=k.max_mw * size) for k in self.links),
            self.base_mva * size,
        )

    def _joined(self, lines: tuple[Branch | Link, ...]) -> list[list[int]]:
        neighbours = defaultdict(set)
        for line in lines:
            neighbours[line.from_bus].add(line.to_bus)
            neighbours[line.to_bus].add(line.from_bus)
        groups, seen = [], set()
        for first in (bus.number for bus in self.buses):
            if first not in seen:
                groups.append(group := [first])
                seen.add(first)
                for bus in group:
                    group += (found := sorted(neighbours[bus] - seen))
                    seen.update(found)
        return groups
