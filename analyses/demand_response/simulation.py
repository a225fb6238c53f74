"""Hourly markets with curtailment offers and recovery (Deng, Oren and Gross 2012, part II)."""

from dataclasses import dataclass

import numpy as np

from ...assets.network import Network
from ...assets.power_flow import Market, offer_blocks
from ...assets.solver import Solve
from ...market.arrays import Bools, Floats

_NONE_MW = 1e-6


@dataclass(frozen=True)
class CurtailmentOffers:
    """What responsive load offers, and how it makes up for it."""

    capacity_mw: float
    """Shared among the buses in proportion to their load."""
    offer_price: float
    curtailing: Bools
    """By hour, as is `recovering`."""
    recovering: Bools
    recovery_factor: float


@dataclass(frozen=True)
class MarketDays:
    """One policy's markets, as samples by hours by buses, units or branches."""

    lmp: Floats
    served_mw: Floats
    curtailed_mw: Floats
    recovered_mw: Floats
    unserved_mw: Floats
    spilled_mw: Floats
    output_mw: Floats
    """By dispatchable unit."""
    flow_mw: Floats
    """By branch."""
    supplier_payments: Floats
    """Samples by hours, as are the cost and the properties below (eq. 3)."""
    production_cost: Floats
    solve: Solve

    @property
    def energy_payments(self) -> Floats:
        """Eq. 4."""
        return (self.lmp * self.served_mw).sum(axis=-1)

    @property
    def uplift(self) -> Floats:
        """Curtailment is paid its nodal price, and the buyers share the bill (eqs. 7 and 8)."""
        return (self.lmp * self.curtailed_mw).sum(axis=-1)

    @property
    def payments(self) -> Floats:
        return self.energy_payments + self.uplift

    @property
    def congestion_rent(self) -> Floats:
        """Eq. 5."""
        return self.energy_payments - self.supplier_payments

    @property
    def load_lost(self) -> Bools:
        """The event whose probability is the LOLP (eq. 11)."""
        return self.unserved_mw.sum(axis=-1) > _NONE_MW


def simulate(
    network: Network,
    programme: CurtailmentOffers,
    demand_mw: Floats,
    available: Bools,
    renewable_mw: Floats | float = 0.0,
    price_cap: float = 1000.0,
) -> dict[str, MarketDays]:
    """Clear every sampled hour under the policies `none`, `curtailment` and `recovery`.

    `available` is samples by hours by dispatchable units. Demand and renewable output are hours by
    buses, with or without a first axis of samples.
    """
    shape = (*available.shape[:2], len(network.buses))
    demand, renewable = np.broadcast_to(demand_mw, shape), np.broadcast_to(renewable_mw, shape)
    load, nothing = np.maximum(demand, 0), np.zeros(shape)
    share = programme.capacity_mw / np.maximum(load.sum(axis=-1, keepdims=True), _NONE_MW)
    offered = load * np.minimum(share, 1) * programme.curtailing[:, None]

    def clear(offered_mw: Floats, recovered_mw: Floats) -> MarketDays:
        prices = programme.offer_price, price_cap
        return _clear(network, demand, renewable, available, offered_mw, recovered_mw, *prices)

    none = clear(nothing, nothing)
    curtailment = clear(offered, nothing) if offered.any() else none
    recovered = recovered_load(
        curtailment.curtailed_mw, programme.recovering, programme.recovery_factor
    )
    recovery = clear(offered, recovered) if recovered.any() else curtailment
    return {"none": none, "curtailment": curtailment, "recovery": recovery}


def recovered_load(curtailed_mw: Floats, recovering: Bools, recovery_factor: float) -> Floats:
    """Each bus takes back its share of what it curtailed, evenly over the recovery hours."""
    each_hour = recovery_factor * recovering / max(recovering.sum(), 1)
    return curtailed_mw.sum(axis=-2, keepdims=True) * each_hour[:, None]


def _clear(
    network: Network,
    demand_mw: Floats,
    renewable_mw: Floats,
    available: Bools,
    offered_mw: Floats,
    recovered_mw: Floats,
    offer_price: float,
    price_cap: float,
) -> MarketDays:
    """The offers are renewables, units, curtailment and lost load; ties go in that order."""
    units = [unit for unit in network.generators if unit.kind == "dispatchable"]
    blocks, buses = offer_blocks(units), [bus.number for bus in network.buses]
    market = Market(network, [*buses, *(units[i].bus for i in blocks.unit), *buses, *buses])
    sizes = [len(buses), len(blocks.unit), len(buses), len(buses)]
    prices = [0.0, np.minimum(blocks.price, price_cap), offer_price, price_cap]
    wanted = demand_mw + recovered_mw
    firm = np.maximum(wanted, 0) - offered_mw
    most = [renewable_mw, available[..., blocks.unit] * blocks.max_mw, offered_mw, firm]

    def by_offer(values: list[Floats | float]) -> Floats:
        return np.concatenate([np.broadcast_to(v, n) for v, n in zip(values, sizes, strict=True)])

    cleared = market.clear(
        wanted.reshape(-1, len(buses)),
        by_offer(prices),
        np.concatenate(most, axis=-1).reshape(-1, sum(sizes)),
        by_offer([0.0, blocks.min_mw, 0.0, 0.0]),
    )
    accepted, lmp, flows = (
        values.reshape(*wanted.shape[:2], values.shape[1])
        for values in (cleared.accepted_mw, cleared.lmp, cleared.flow_mw)
    )
    green, sold, curtailed, unserved = np.split(accepted, np.cumsum(sizes[:-1]), axis=-1)
    lmp = np.minimum(lmp, price_cap)
    block_lmp = lmp[..., market.positions[len(buses) : len(buses) + len(blocks.unit)]]
    return MarketDays(
        lmp=lmp,
        served_mw=wanted - curtailed - unserved,
        curtailed_mw=curtailed,
        recovered_mw=recovered_mw,
        unserved_mw=unserved,
        spilled_mw=renewable_mw - green,
        output_mw=sold @ np.eye(len(units))[blocks.unit],
        flow_mw=flows,
        supplier_payments=(lmp * green).sum(axis=-1) + (block_lmp * sold).sum(axis=-1),
        production_cost=sold @ blocks.price,
        solve=cleared.solve,
    )
