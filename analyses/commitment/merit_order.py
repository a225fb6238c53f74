"""The fleet as a supply curve, and what is read from it without solving a commitment."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...assets.deferrable.load import Deferrable
from ...assets.generator import Unit
from ...market.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class MeritOrder:
    price: Floats
    """Marginal costs, rising."""
    total_mw: Floats
    """The capacity at or below each."""

    @classmethod
    def of(cls, units: Sequence[Unit]) -> "MeritOrder":
        """A unit's minimum output is offered with the first piece of its cost curve."""
        prices, sizes = [], []
        for unit in units:
            marginal = unit.marginal_costs.tolist()
            prices += [marginal[0] if marginal else unit.hourly_cost[0] / unit.max_mw, *marginal]
            sizes += np.diff(unit.output_mw, prepend=0).tolist()
        price, step = np.unique(prices, return_inverse=True)
        return cls(price, np.bincount(step, sizes).cumsum())

    def capacity_mw(self, price: float) -> float:
        return float(self.total_mw[self.price <= price].max(initial=0))

    def cost(self, load_mw: Floats, lost_load_price: float) -> Floats:
        """Of an hour at each load."""
        corners = np.append(0, self.total_mw)
        served = np.interp(load_mw, corners, np.append(0, (np.diff(corners) * self.price).cumsum()))
        return served + lost_load_price * np.maximum(load_mw - corners[-1], 0)

    def margin_mw(self, strike_price: float, inflexible_mw: Floats) -> Floats:
        """What coupled load may buy (Papavasiliou and Oren 2013, appendix B)."""
        return np.maximum(self.capacity_mw(strike_price) - inflexible_mw, 0)

    def strike_threshold(
        self, load: Deferrable, wind_mw: Floats, inflexible_mw: Floats
    ) -> float | None:
        """The lowest strike price that lets the load be served on each of these days (rows)."""
        for price in self.price.tolist():
            most = np.minimum(wind_mw + self.margin_mw(price, inflexible_mw), load.rate_mw)
            if most.sum(axis=1).min() >= load.energy_mwh * (1 - 1e-9):
                return price
        return None


def importance_sample(cost: Floats, count: int) -> tuple[Ints, Floats]:
    """Of equally likely days, up to `count` and their probabilities (Papavasiliou and Oren 2013).

    Days are picked in proportion to their cost, evenly along the ranking by cost, and weighted by
    its inverse so that the dear days do not bias the mean.
    """
    if count >= len(cost):
        return np.arange(len(cost)), np.full(len(cost), 1 / len(cost))
    # Without a floor, a day that costs nothing could never stand for its like.
    importance = np.maximum(cost, 0.2 * np.abs(cost).mean() + 1e-9)
    order = np.argsort(cost, kind="stable")
    marks = (np.arange(count) + 0.5) / count * importance.sum()
    picked, times = np.unique(
        order[importance[order].cumsum().searchsorted(marks)], return_counts=True
    )
    weight = times / importance[picked]
    return picked, weight / weight.sum()
