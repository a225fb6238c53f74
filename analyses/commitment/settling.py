"""Dispatch the real day under each policy, with the slow units as they were committed."""

from dataclasses import replace

from ...market.arrays import Floats
from ..core import Delivery, Outcome
from .audit import audit
from .merit_order import MeritOrder
from .planning import CommitmentPlan
from .recording import record_dispatch
from .settings import CommitmentSettings
from .system import Conditions, solved


def settle(
    delivery: Delivery, settings: CommitmentSettings, plan: CommitmentPlan, out: Outcome
) -> None:
    series = {name: delivery.actual(name, plan.grid) for name in plan.series}
    actual = Conditions.of(series, settings.renewable_scale)
    coupled_mw = _coupled_load(delivery, plan, actual)
    day = plan.problem.given(actual.net_load)
    committed = replace(day, committed=plan.by_scenarios)
    uncontrolled = replace(committed, deferrable=None)

    coupled = solved(uncontrolled.given(actual.net_load + coupled_mw), settings)
    bidding = replace(uncontrolled, bids=plan.curve.bids(actual.load))
    schedules = {
        "deterministic": solved(replace(day, committed=plan.by_rule), settings),
        "demand_bids": solved(bidding, settings),
        "coupled": replace(coupled, flexible_mw=coupled_mw[None]),
    }
    # The operator could copy either decentralised dispatch, and foresight could copy any. Starting
    # from them keeps that order although each solve stops at a gap.
    starts = [schedules[policy].on for policy in ("demand_bids", "coupled")]
    schedules["centralized"] = solved(committed, settings, starts)
    starts = [schedules[policy].on for policy in ("deterministic", "centralized")]
    schedules["perfect"] = solved(day, settings, starts)

    costs = {}
    for policy, schedule in schedules.items():
        # Bids are not bound by the energy that is due, but are charged for falling short of it.
        rules = replace(day, bids=bidding.bids) if policy == "demand_bids" else day
        costs[policy] = audit(rules, schedule)
        out.solve(policy, "dispatch", schedule.solve)
        out.metrics(policy, gap=min(max(schedule.solve.gap, plan.gaps.get(policy, 0)), 1))
        record_dispatch(out, policy, plan.grid, day, schedule, costs[policy], actual)
    central = costs["centralized"].operating
    for policy in ("demand_bids", "coupled"):
        out.metrics(policy, cost_of_anarchy=costs[policy].operating - central)
        if central > 0:
            out.metrics(policy, cost_of_anarchy_share=costs[policy].operating / central - 1)


def _coupled_load(delivery: Delivery, plan: CommitmentPlan, actual: Conditions) -> Floats:
    contract, grid = plan.contract, plan.grid
    wind = contract.wind_share * actual.wind
    supply = MeritOrder.of(plan.problem.units)
    return contract.aggregator.consume(
        contract.processes.outlook(delivery.actual("price_da", grid)),
        delivery.seen_price(contract.price_series, grid),
        wind,
        supply.margin_mw(contract.strike_price, actual.net_load + wind),
    )
