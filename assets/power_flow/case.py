"""One snapshot solved as its file states it: every unit on, at its exact cost curve."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ...market.arrays import Floats
from ...market.errors import CheckFailed, InputError
from ..generator import Generator, PiecewiseCost, QuadraticCost
from ..network import Network
from ..solver import solution, solve
from .physics import PowerFlow

if TYPE_CHECKING:
    import cvxpy as cp


@dataclass(frozen=True)
class CaseSolution:
    cost: float
    """Per hour."""
    gap: float
    lmp: dict[int, float]
    """The cost of one more MWh, by bus number."""
    output_mw: dict[str, float]
    """By generator."""
    flow_mw: tuple[float, ...]
    """In the order of the network's branches."""
    status: str
    seconds: float


def solve_case(network: Network) -> CaseSolution:
    """The least-cost dispatch of the network's own load (Deng, Oren and Gross 2012, II eq. 1)."""
    import cvxpy as cp
    from scipy import sparse

    flow, units, demand = PowerFlow(network), network.generators, network.demand_mw
    high = np.array([u.max_mw * u.availability for u in units], dtype=float)
    low = np.minimum([u.min_mw for u in units], high)
    places = flow.positions(unit.bus for unit in units), np.arange(len(units))
    at_bus = sparse.csr_array((np.ones(len(units)), places), shape=(len(demand), len(units)))
    # Per-unit variables keep an interior-point solver's tolerances meaningful.
    base = network.base_mva
    output = base * cp.Variable(len(units), name="output", bounds=[low / base, high / base])
    angle = cp.Variable(len(demand))
    supply, rules = at_bus @ output, [angle[flow.references] == 0]
    if network.links:
        limits = [flow.link_low_mw, flow.link_high_mw]
        supply += flow.link_injection @ cp.Variable(len(network.links), name="link", bounds=limits)
    if network.branches:
        flows = flow.mw_per_radian @ angle + flow.shift_mw
        supply -= flow.incidence.T @ flows
        for sign, limit in ((1, flow.high_mw), (-1, flow.low_mw)):
            if len(rated := np.flatnonzero(np.isfinite(limit))):
                rules.append(sign * flows[rated] / base <= sign * limit[rated] / base)
    balance = (demand - supply) / base == 0
    cost, cost_rules = _cost(units, output)
    problem = cp.Problem(cp.Minimize(cost), [balance, *rules, *cost_rules])
    try:
        ended = solve(problem, "HIGHS" if cost.is_affine() else "CLARABEL")
    except CheckFailed:
        if "infeasible" not in str(problem.status):
            raise
        raise InputError(_why_infeasible(network, flow, at_bus @ low, at_bus @ high)) from None

    mw = np.clip(base * solution(problem, "output"), low, high)
    links = flow.link_injection @ solution(problem, "link") if network.links else 0
    prices = np.ravel(balance.dual_value) / base + 0.0
    return CaseSolution(
        cost=sum(float(unit.cost.at(each)) for unit, each in zip(units, mw, strict=True)),
        gap=ended.gap,
        lmp=dict(zip((bus.number for bus in network.buses), prices.tolist(), strict=True)),
        output_mw=dict(zip((unit.name for unit in units), mw.tolist(), strict=True)),
        flow_mw=tuple(_checked_flows(flow, at_bus @ mw + links - demand).tolist()),
        status=ended.status,
        seconds=ended.seconds,
    )


def _cost(
    units: tuple[Generator, ...], output: "cp.Expression"
) -> tuple["cp.Expression", list["cp.Constraint"]]:
    """The variable cost, with each piecewise curve as the highest of its lines."""
    import cvxpy as cp

    smooth = [u.cost if isinstance(u.cost, QuadraticCost) else QuadraticCost() for u in units]
    cost = np.array([curve.linear for curve in smooth]) @ output
    quadratic = np.array([curve.quadratic for curve in smooth])
    if quadratic.any():
        cost += cp.sum_squares(cp.multiply(np.sqrt(quadratic), output))
    pieces = {i: u.cost.lines() for i, u in enumerate(units) if isinstance(u.cost, PiecewiseCost)}
    if not pieces:
        return cost, []
    slopes, intercepts = np.hstack(list(pieces.values()))
    curve = np.repeat(np.arange(len(pieces)), [len(lines[0]) for lines in pieces.values()])
    height = cp.Variable(len(pieces))
    lines = cp.multiply(slopes, output[np.array(list(pieces))[curve]]) + intercepts
    return cost + cp.sum(height), [height[curve] >= lines]


def _checked_flows(flow: PowerFlow, injection_mw: Floats) -> Floats:
    """The flows worked out again from the dispatch alone, which must balance and fit."""
    flows = flow.flows_mw(injection_mw)
    misses = [np.abs(flow.areas @ injection_mw), flows - flow.high_mw, flow.low_mw - flows]
    if (worst := np.concatenate(misses).max()) > 1e-3 + 1e-6 * np.abs(injection_mw).sum():
        raise CheckFailed(f"the dispatch misses a balance or a rating by {worst:g} MW")
    return flows


def _why_infeasible(network: Network, flow: PowerFlow, low_mw: Floats, high_mw: Floats) -> str:
    demand = network.demand_mw
    if not low_mw.sum() <= demand.sum() <= high_mw.sum():
        return (
            f"No dispatch serves the load of {demand.sum():,.0f} MW: the generators in service "
            f"give from {low_mw.sum():,.0f} to {high_mw.sum():,.0f} MW."
        )
    reach = abs(flow.incidence).T @ np.maximum(flow.high_mw, -flow.low_mw)
    reach += np.abs(flow.link_injection) @ np.maximum(flow.link_high_mw, -flow.link_low_mw)
    stuck = np.maximum(demand - high_mw, low_mw - demand) > reach
    where = f" at bus {network.buses[int(stuck.argmax())].number}" if stuck.any() else ""
    return f"No dispatch serves the load within the limits of the branches{where}."
