"""One round of bidding, cleared and paid for (Farashbashi-Astaneh 2015, section 3.3)."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from ...assets.network import Network
from ...assets.power_flow import Market
from ...assets.solver import Solve
from ...market.arrays import Floats

Rule = Literal["uniform", "nodal", "pay_as_bid"]
Spacing = Literal["near_cost", "even"]

_LEAST_MARKUP = 0.002
_NONE_MW = 1e-6
_TIE_BREAK = 1e-7
# Load does not respond to price, so it is shed only when no bids can serve it.
_SHED_CAPS = 100


@dataclass(frozen=True)
class Round:
    """One row for each market."""

    output_mw: Floats
    """By seller, as is `profit`."""
    profit: Floats
    """Eqs. 3.5 and 3.6."""
    price: Floats
    """The mean price paid for a MWh."""
    marginal_bid: Floats
    """The highest bid accepted, or the cap where load is lost."""
    bid_cost: Floats
    """The output valued at the bids (eq. 3.1)."""
    unserved_mw: Floats
    solve: Solve


def _markups(steps: int, spacing: Spacing) -> Floats:
    """Each bid's share of the way from cost to the cap."""
    if spacing == "even":
        return np.arange(1, steps + 1) / steps
    # With equal ratios, more steps refine the grid without moving where a random bid falls.
    return np.append(0, np.geomspace(1, _LEAST_MARKUP, steps - 1)[::-1])


class Auction:
    """Sellers at buses, each with one marginal cost and `bid_steps` bids from there to the cap."""

    def __init__(
        self,
        network: Network,
        seller_buses: Sequence[int],
        cost: ArrayLike,
        price_cap: float,
        bid_steps: int = 10,
        spacing: Spacing = "even",
    ) -> None:
        self._market = Market(network, [*seller_buses, *(bus.number for bus in network.buses)])
        self.cost, self.price_cap = np.asarray(cost, dtype=float), price_cap
        lowest = np.minimum(self.cost, price_cap)[:, None]
        self.bids = lowest + (price_cap - lowest) * _markups(bid_steps, spacing)
        """Sellers by steps, rising to the cap."""

    def clear(
        self,
        rule: Rule,
        demand_mw: Floats,
        capacity_mw: Floats,
        bids: Floats,
        rng: np.random.Generator,
    ) -> Round:
        """Rows are markets. Ties are drawn by lot, and a seller dearer than the cap stays out."""
        cap, sellers = self.price_cap, len(self.cost)
        ranked = bids + _TIE_BREAK * cap * rng.random(bids.shape)
        offered = np.broadcast_to(capacity_mw * (self.cost <= cap), bids.shape)
        cleared = self._market.clear(
            demand_mw,
            np.hstack([ranked, np.full(demand_mw.shape, _SHED_CAPS * cap)]),
            np.hstack([offered, np.maximum(demand_mw, 0)]),
        )
        output, unserved = cleared.accepted_mw[:, :sellers], cleared.accepted_mw[:, sellers:].sum(1)
        highest = np.where(output > _NONE_MW, bids, bids.min(axis=1, keepdims=True)).max(axis=1)
        marginal = np.where(unserved > _NONE_MW, cap, highest)
        if rule == "nodal":
            paid = np.clip(cleared.lmp[:, self._market.positions[:sellers]], bids, cap)
        else:
            paid = bids if rule == "pay_as_bid" else marginal[:, None]
        sold = output.sum(axis=1)
        price = np.divide((paid * output).sum(axis=1), sold, out=marginal.copy(), where=sold > 0)
        profit, bid_cost = (paid - self.cost) * output, (bids * output).sum(axis=1)
        return Round(output, profit, price, marginal, bid_cost, unserved, cleared.solve)
