"""A transmission network and its generators, as a DC power flow sees them.

Only what is in service belongs here. Each part checks itself, and names itself when it is broken.
"""

from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from math import inf, radians

import numpy as np

from ..market.arrays import Floats
from ..market.errors import InputError
from .generator import Generator, PiecewiseCost, QuadraticCost

__all__ = ["Branch", "Bus", "Generator", "Link", "Network", "PiecewiseCost", "QuadraticCost"]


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
