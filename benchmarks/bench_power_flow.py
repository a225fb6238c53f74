"""Sampled market clearings on the 73-bus RTS-GMLC network, beside PyPSA solving them as a batch."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from nightwind.analyses.demand_response import latin_hypercube
from nightwind.assets.network import Network
from nightwind.assets.power_flow import Market, offer_blocks
from nightwind.sources.network import read_network

from harness import Row, quiet_pypsa, timed

PRICE_CAP = 1000.0


@dataclass(frozen=True)
class Samples:
    buses: list[int]
    price: np.ndarray
    max_mw: np.ndarray
    demand_mw: np.ndarray


def sample(network: Network, count: int) -> Samples:
    """Load from 40% to 110% of the peak, any wind and sun, and outages; load can be lost."""
    units, blocks = network.generators, offer_blocks(network.generators)
    levels = latin_hypercube(count, (3 + len(units),), np.random.default_rng(0))
    weather = {"wind": levels[:, 1], "solar": levels[:, 2], "dispatchable": np.ones(count)}
    share = np.column_stack([weather[unit.kind] for unit in units])
    share *= levels[:, 3:] >= [unit.outage_rate for unit in units]
    demand = (0.4 + 0.7 * levels[:, :1]) * network.demand_mw
    loaded = np.flatnonzero(network.demand_mw)
    return Samples(
        [*(units[i].bus for i in blocks.unit), *(network.buses[i].number for i in loaded)],
        np.concatenate([blocks.price, np.full(len(loaded), PRICE_CAP)]),
        np.hstack([share[:, blocks.unit] * blocks.max_mw, demand[:, loaded]]),
        demand,
    )


def our_costs(network: Network, samples: Samples) -> np.ndarray:
    market = Market(network, samples.buses)
    return (
        market.clear(samples.demand_mw, samples.price, samples.max_mw).accepted_mw @ samples.price
    )


def pypsa_costs(network: Network, samples: Samples) -> tuple[np.ndarray, float]:
    """The costs, and the seconds that `optimize` took. Filling PyPSA's tables is not timed."""
    import pypsa

    peer, buses = pypsa.Network(), [str(bus.number) for bus in network.buses]
    peer.set_snapshots(range(len(samples.demand_mw)))
    peer.add("Bus", buses)
    for branch in network.branches:
        ends = {"bus0": str(branch.from_bus), "bus1": str(branch.to_bus)}
        reactance = branch.reactance_pu * branch.tap_ratio
        peer.add("Line", branch.name, **ends, x=reactance, s_nom=branch.rating_mw)
    for link in network.links:
        ends = {"bus0": str(link.from_bus), "bus1": str(link.to_bus)}
        peer.add("Link", link.name, **ends, p_nom=link.max_mw, p_min_pu=link.min_mw / link.max_mw)
    peer.add("Load", buses, bus=buses, p_set=pd.DataFrame(samples.demand_mw, columns=buses))
    offers, sizes = [f"offer {n}" for n in range(len(samples.buses))], samples.max_mw.max(axis=0)
    peer.add(
        "Generator",
        offers,
        bus=list(map(str, samples.buses)),
        p_nom=sizes,
        p_max_pu=pd.DataFrame(samples.max_mw / sizes, columns=offers),
        marginal_cost=samples.price,
    )
    options = {"solver_name": "highs", "io_api": "direct", "log_to_console": False}
    ended, seconds = timed(lambda: peer.optimize(**options))
    if ended != ("ok", "optimal"):
        raise RuntimeError(f"PyPSA ended as {ended}")
    return peer.generators_t.p[offers].to_numpy() @ samples.price, seconds


def measure(count: int = 1000) -> Iterator[Row]:
    network = read_network()
    samples = sample(network, count)
    our_costs(network, sample(network, 2))  # Loads the compiled code, as PyPSA's import is free.
    ours, our_seconds = timed(lambda: our_costs(network, samples))
    with quiet_pypsa():
        theirs, their_seconds = pypsa_costs(network, samples)
    difference = np.max(np.abs(ours - theirs) / np.maximum(theirs, 1))
    yield Row(
        f"{count:,} sampled market clearings on 73 buses",
        f"{our_seconds:.2f} s, {their_seconds / our_seconds:.0f} times faster",
        f"PyPSA as one batch: {their_seconds:.1f} s; costs differ by at most {difference:.0e}",
        "the same costs, 10 times faster",
        bool(difference < 1e-6 and their_seconds >= 10 * our_seconds),
    )
