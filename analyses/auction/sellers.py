"""Who bids: each dispatchable unit, and the wind and solar of each bus as one seller."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ...market.arrays import Floats, Ints
from ...market.errors import InputError
from ..core import Outcome
from ..core.network import System
from .rules import Auction
from .settings import AuctionSettings

_PAPER_CAP_OVER_COST = 50 / 30


@dataclass(frozen=True)
class Sellers:
    names: list[str]
    unit_mw: Floats
    sites: Ints
    """Where the buses with wind or solar stand among the network's."""
    auction: Auction

    def capacity_mw(self, system: System, series: Mapping[str, Floats]) -> Floats:
        """Hours by sellers."""
        renewable = system.renewable_mw(series)[:, self.sites]
        return np.hstack([np.tile(self.unit_mw, (len(renewable), 1)), renewable])


def find_sellers(systems: Sequence[System], settings: AuctionSettings, out: Outcome) -> Sellers:
    """The sellers of systems that differ only in wind. A unit's cost is its mean at full output."""
    network, units = systems[0].network, [unit for unit in systems[0].units if unit.max_mw > 0]
    weather = [mw for system in systems for name, mw in system.spread.items() if name != "load"]
    sites = np.flatnonzero(np.any(weather, axis=0))
    buses = [network.buses[site].number for site in sites]
    costs = [float(unit.cost.at(unit.max_mw)) / unit.max_mw for unit in units]
    costs += [settings.renewable_cost] * len(sites)
    cap = settings.price_cap or _PAPER_CAP_OVER_COST * max(costs, default=0)
    if cap <= 0 or not costs:
        raise InputError("The auction needs a seller, and a price_cap if no seller has a cost.")
    if priced_out := sum(cost > cap for cost in costs):
        out.remark(f"{priced_out} sellers cost more than the price cap and stay out")
    if settings.price_cap is None:
        out.assume("The price cap is 5/3 of the dearest unit's cost. Set price_cap.")
    at = [*(unit.bus for unit in units), *buses]
    return Sellers(
        [*(unit.name for unit in units), *(f"renewables at bus {bus}" for bus in buses)],
        np.array([unit.max_mw for unit in units], dtype=float),
        sites,
        Auction(network, at, costs, cap, settings.bid_steps, settings.bid_spacing),
    )
