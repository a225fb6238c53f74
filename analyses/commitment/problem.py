"""What the commitment model is asked, and what it answers. Periods are one hour long."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ...assets.deferrable.load import Deferrable
from ...assets.generator import Fleet, Unit
from ...assets.solver import Solve
from ...market.arrays import Bools, Floats
from ...market.errors import InputError


@dataclass(frozen=True, eq=False)
class Bids:
    """Hourly demand curves, as blocks of `block_mw` each."""

    value: Floats
    """Hours by blocks: what a MWh is worth to the buyer."""
    block_mw: float
    usual_worth: float = 0.0
    """The worth of what they usually buy. The objective counts worth forgone against it, which
    keeps it near the cost, so that a relative gap means the same as without bids."""


@dataclass(frozen=True, eq=False)
class Problem:
    """Unit commitment over one or more scenarios (Papavasiliou and Oren 2013, eqs. 1-18)."""

    units: tuple[Unit, ...]
    net_load_mw: Floats
    """Scenarios by hours: firm load less all the renewable output available."""
    probability: Floats | None = None
    """Of each scenario. Unset, they are equally likely."""
    spillable_mw: Floats | float = np.inf
    """How far supply may exceed the load in each hour."""
    reserve_mw: Floats | float = 0.0
    """Spinning reserve required in each hour."""
    lost_load_price: float | None = None
    """Per MWh of load, deferrable energy or reserve that is not met. Unset, all must be met."""
    slow: Bools | None = None
    """The units whose commitment all scenarios share. Unset, every unit's."""
    committed: Bools | None = None
    """Units by hours: a commitment to which the slow units are held."""
    deferrable: Deferrable | None = None
    bids: Bids | None = None
    """With `deferrable` as well, the bids must buy exactly its energy."""
    spill_is_reserve: bool = False
    """Whether supply that is spilled counts towards the reserve."""

    @classmethod
    def of(cls, fleet: Fleet) -> Self:
        """The instance that a fleet's file describes, as pglib-uc defines it."""
        if not fleet.demand_mw:
            raise InputError(f"{fleet.name} has units but no demand, so there is nothing to solve.")
        low, high = np.array(fleet.renewable_min_mw), np.array(fleet.renewable_max_mw)
        net_load = np.array([fleet.demand_mw]) - high
        return cls(fleet.units, net_load, None, high - low, np.array(fleet.reserve_mw))

    @property
    def shape(self) -> tuple[int, int, int]:
        """Scenarios, units and hours."""
        return len(self.net_load_mw), len(self.units), self.net_load_mw.shape[1]

    @property
    def weights(self) -> Floats:
        count = len(self.net_load_mw)
        return np.full(count, 1 / count) if self.probability is None else self.probability

    @property
    def is_slow(self) -> Bools:
        return np.ones(len(self.units), bool) if self.slow is None else self.slow

    def given(self, net_load_mw: Floats) -> Self:
        """The same problem with one certain net load."""
        return replace(self, net_load_mw=net_load_mw[None], probability=None)


@dataclass(frozen=True, eq=False)
class Commitment:
    """A solution. Arrays are scenarios by units by hours, or scenarios by hours."""

    on: Bools
    output_mw: Floats
    reserve_mw: Floats
    shed_mw: Floats
    spilled_mw: Floats
    flexible_mw: Floats
    """Drawn by deferrable load or bids."""
    price: Floats
    """The marginal cost of load in each hour, with the commitment held as it is."""
    deferrable_price: Floats
    """For each scenario, the marginal cost of deferrable energy."""
    cost: float
    """Expected, with lost load at its price, and without the worth of bids."""
    solve: Solve
