"""The rebate menu and the customers' choice (Deng, Oren and Gross 2012, Part I, 3.1 and 3.2.3)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ...market.arrays import Floats, Ints
from ...market.errors import InputError


@dataclass(frozen=True)
class Contract:
    rebate: float
    """Off the rate, per MWh and degree by which the set-point is raised."""
    limit_c: float
    """The furthest that the set-point may be moved, either way."""


@dataclass(frozen=True)
class Menu:
    """What is offered, and to whom. The defaults are the paper's case study."""

    contracts: tuple[Contract, ...] = (Contract(15.0, 0.5), Contract(20.0, 1.5))
    retail_rate: float = 100.0
    """Per MWh."""
    customers: int = 10_000
    daily_bill: float = 4.8
    """The bill that a customer weighs a saving against."""
    tolerance_c: tuple[float, float] = (1.2, 6.7)
    """The range of the paper's alpha, over which the customers are evenly spread."""

    def __post_init__(self) -> None:
        if not self.contracts or any(c.rebate < 0 or c.limit_c <= 0 for c in self.contracts):
            raise InputError("A menu needs contracts, each with rebate >= 0 and limit_c > 0.")
        if self.customers < 1 or self.daily_bill <= 0:
            raise InputError("A menu needs at least one customer and a positive daily_bill.")

    @property
    def rebates(self) -> Floats:
        return np.array([contract.rebate for contract in self.contracts], dtype=float)

    @property
    def limits_c(self) -> Floats:
        return np.array([contract.limit_c for contract in self.contracts], dtype=float)

    def subscribers(self, daily_savings: ArrayLike) -> Ints:
        """How many take each contract when it promises these savings. The rest take none.

        Utility is 1 - (exp(-alpha / limit) + exp(-saving / bill)) / 2, and 1/2 without a contract.
        """
        return np.array([self.takers(n, daily_savings) for n in range(len(self.contracts))])

    def takers(self, contract: int, daily_savings: ArrayLike) -> int:
        """Of one contract, counted from 0. A tie goes to the earlier one."""
        relief = -np.expm1(-np.asarray(daily_savings, dtype=float) / self.daily_bill)
        gains = relief[:, None] - self._discomfort
        own = gains[contract]
        takes = own > 0
        for other, gain in enumerate(gains):
            if other != contract:
                takes &= own > gain if other < contract else own >= gain
        return int(np.count_nonzero(takes))

    @cached_property
    def _discomfort(self) -> Floats:
        return np.exp(-np.linspace(*self.tolerance_c, self.customers) / self.limits_c[:, None])
