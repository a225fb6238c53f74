"""Many markets cleared on one network, each with its own load and offers."""

import time
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ...market.arrays import Floats
from ...market.errors import CheckFailed
from ..network import Network
from ..solver import Solve
from .physics import PowerFlow

_TIE_BREAK = 1e-8
_LARGEST_GAP = 1e-7
_LARGEST_MISS_MW = 1e-5
_BATCH = 256


@dataclass(frozen=True)
class Cleared:
    """One row for each clearing."""

    accepted_mw: Floats
    """By offer."""
    lmp: Floats
    """By bus, in the network's order."""
    flow_mw: Floats
    """By branch."""
    solve: Solve
    """The widest gap of any clearing, and the time for all."""


class Market:
    """A network with a bus for each offer, ready to be cleared many times.

    This is the model of `solve_case` with the angles eliminated. Each result is proven outside
    the solver, by its limits and its duality gap.
    """

    def __init__(self, network: Network, offer_buses: Iterable[int]) -> None:
        self._flow = flow = PowerFlow(network)
        buses = np.eye(len(network.buses))
        self.positions = flow.positions(offer_buses)
        """Where each offer's bus stands among the network's buses."""
        # What one MW at each bus adds to each area's balance, and then to each branch's flow.
        self._factors = np.vstack([flow.areas, flow.transfer(buses)])
        columns = np.hstack([self._factors[:, self.positions], self._factors @ flow.link_injection])
        self._columns = np.ascontiguousarray(columns.T)
        balanced = np.zeros(len(flow.areas))
        self._idle = np.concatenate([balanced, flow.flows_mw(np.zeros(len(buses)))])
        self._low = np.concatenate([balanced, flow.low_mw])
        self._high = np.concatenate([balanced, flow.high_mw])

    def clear(
        self, demand_mw: ArrayLike, price: ArrayLike, max_mw: ArrayLike, min_mw: ArrayLike = 0.0
    ) -> Cleared:
        """Accept the cheapest offers that serve the demand, shunts included, within the ratings.

        Each argument has a row for each clearing, or one row for all. Of two offers at one price
        the earlier is preferred.
        """
        began = time.perf_counter()
        given = [np.atleast_2d(np.asarray(a, float)) for a in (demand_mw, price, min_mw, max_mw)]
        count = max(map(len, given))
        widths = [self._factors.shape[1], *[len(self.positions)] * 3]
        full = [np.broadcast_to(a, (count, width)) for a, width in zip(given, widths, strict=True)]
        # Small batches keep the working arrays in the processor's cache.
        parts = [self._clear(*(a[i : i + _BATCH] for a in full)) for i in range(0, count, _BATCH)]
        accepted, lmp, flows, gaps = map(np.concatenate, zip(*parts, strict=True))
        solve = Solve("optimal", max(0.0, float(gaps.max())), time.perf_counter() - began)
        return Cleared(accepted, lmp, flows, solve)

    def _clear(
        self, demand_mw: Floats, price: Floats, min_mw: Floats, max_mw: Floats
    ) -> tuple[Floats, Floats, Floats, Floats]:
        from .simplex import solve_all

        flow, count, columns = self._flow, len(demand_mw), self._columns
        unserved = self._idle - demand_mw @ self._factors.T
        cost = np.hstack([price, np.zeros((count, len(flow.link_low_mw)))])
        low = np.hstack([min_mw, np.tile(flow.link_low_mw, (count, 1)), self._low - unserved])
        high = np.hstack([max_mw, np.tile(flow.link_high_mw, (count, 1)), self._high - unserved])
        duals = np.zeros(unserved.shape)
        # Equal prices would let the simplex go round in circles.
        untied = cost + _TIE_BREAK * np.sqrt(np.linspace(0, 1, len(columns)))
        # One memory layout means one compilation.
        untied, low, high = map(np.ascontiguousarray, (untied, low, high))
        x = solve_all(columns, len(flow.areas), untied, low, high, duals)
        activity = x @ columns
        gaps = _proven_gaps(columns, cost, low, high, x, activity, duals)
        for case in np.flatnonzero(~(gaps <= _LARGEST_GAP)):
            x[case], duals[case] = _by_highs(columns, cost[case], low[case], high[case])
            activity[case], gaps[case] = x[case] @ columns, 0
        accepted = np.clip(x[:, : len(self.positions)], min_mw, max_mw)
        flows = (activity + unserved)[:, len(flow.areas) :]
        return accepted, (duals @ self._factors).round(7) + 0.0, flows, gaps


def total(solves: Iterable[Solve]) -> Solve:
    """One record for many clearings."""
    gaps, seconds = zip(*((each.gap, each.seconds) for each in solves), strict=True)
    return Solve("optimal", max(gaps), sum(seconds))


def _proven_gaps(
    columns: Floats,
    cost: Floats,
    low: Floats,
    high: Floats,
    x: Floats,
    activity: Floats,
    duals: Floats,
) -> Floats:
    """Each cost's relative distance to its Lagrangian bound; infinite where a limit is broken."""
    values = np.hstack([x, activity])
    reduced = np.hstack([cost - duals @ columns.T, duals])
    best = np.where(reduced > 0, low, np.where(reduced < 0, high, values))
    excess = np.einsum("ij,ij->i", reduced, values - best)
    # Where wind is free the cost is zero, so each MWh counts as one unit of money at least.
    scale = np.abs(np.einsum("ij,ij->i", cost, x)) + np.abs(x).sum(axis=1) + 1
    miss = np.maximum(low - values, values - high).max(axis=1)
    return np.where(miss <= _LARGEST_MISS_MW, excess / scale, np.inf)


def _by_highs(columns: Floats, cost: Floats, low: Floats, high: Floats) -> tuple[Floats, Floats]:
    """The rare clearing that the simplex could not prove."""
    from scipy.optimize import linprog

    offers, rows = columns.shape
    result = linprog(
        np.concatenate([cost, np.zeros(rows)]),
        A_eq=np.hstack([columns.T, -np.eye(rows)]),
        b_eq=np.zeros(rows),
        bounds=np.column_stack([low, high]),
    )
    if not result.success:
        raise CheckFailed("no dispatch of the offers serves the load within the network's limits")
    return result.x[:offers], result.eqlin.marginals
