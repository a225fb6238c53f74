"""At the gate: commit the slow units, calibrate the bids and choose the strike price."""

from dataclasses import dataclass, replace

import numpy as np

from ...assets.deferrable.load import Deferrable, FlexibleLoad
from ...assets.solver import Solve
from ...market.arrays import Bools, Floats
from ...market.calendar import Grid
from ...models.scenarios import Scenarios, day_scenarios, reduce_scenarios
from ..core import Gate, Outcome
from ..core.processes import Processes, fit_processes, purchase_series, record_scenario_process
from ..core.stand_ins import require_series
from .aggregator import Aggregator
from .bidding import DemandCurve
from .merit_order import MeritOrder, importance_sample
from .problem import Commitment, Problem
from .recording import record_commitment
from .settings import CommitmentSettings
from .system import Conditions, day_problem, solved, starting_as, with_wind_of

_CAUTIOUS_MARGIN = 0.05
"""The quantile of each hour's margin that the aggregator counts on."""


@dataclass(frozen=True, eq=False)
class Contract:
    """The aggregator's rights: a share of the wind, and purchases up to a strike price."""

    aggregator: Aggregator
    wind_share: float
    strike_price: float
    price_series: str
    processes: Processes


@dataclass(frozen=True, eq=False)
class CommitmentPlan:
    grid: Grid
    series: tuple[str, ...]
    problem: Problem
    by_rule: Bools
    """Units by hours: the commitment under the reserve rule."""
    by_scenarios: Bools
    curve: DemandCurve
    contract: Contract
    gaps: dict[str, float]
    """By policy: the proven gap of the commitment that it starts from."""


def plan(gate: Gate, settings: CommitmentSettings, out: Outcome) -> CommitmentPlan:
    grid = gate.day.grid(60)
    series = ("load", *(settings.wind_areas or ["wind"]), *["solar"] * gate.has("solar"))
    for name in settings.wind_areas or ["wind"]:
        if not gate.has(name):
            require_series(gate, name, "net load", "wind_areas to wind series that the zone has")
    if "solar" not in series:
        out.remark("the zone has no solar data, so net load leaves solar out")
    if settings.fleet is None:
        out.assume(
            "The fleet is the RTS-GMLC test system scaled to the zone's peak load, with its "
            "dollars read as the zone's currency. Set fleet.",
            illustrative=True,
        )
    out.assume("Deferrable load is a share of firm load, with the rate and bids in the settings.")
    out.assume(f"Lost load costs lost_load_price = {settings.lost_load_price:g}.")
    scale = settings.renewable_scale
    forecast = Conditions.of({name: gate.point(name, grid) for name in series}, scale)
    drawn = day_scenarios(gate.known, series, gate.day, grid, settings.draws, gate.rng())
    record_scenario_process(out, "centralized", drawn)
    draws = Conditions.of(drawn.values, scale)
    if settings.wind_areas:
        gate = with_wind_of(gate, settings.wind_areas)
    problem = day_problem(gate, settings, forecast)
    load = problem.deferrable
    assert load is not None
    contract = _contract(gate, settings, problem, load, draws, out)

    reserve = settings.reserve_load_share * forecast.load
    reserve = reserve + settings.reserve_renewable_share * forecast.renewable
    # A rule that ran units for reserve while spilling wind would be too easy to beat.
    by_rule = solved(replace(problem, reserve_mw=reserve, spill_is_reserve=True), settings)
    problem = starting_as(problem, by_rule)
    by_scenarios = _commit_to_scenarios(problem, load, draws, by_rule.on[0], settings, out)
    for policy, schedule in (("deterministic", by_rule), ("centralized", by_scenarios)):
        out.solve(policy, "commitment", schedule.solve)
        out.metrics(policy, gap=min(schedule.solve.gap, 1))
        record_commitment(out, policy, grid, problem, schedule.on[0])

    committed = replace(problem, committed=by_scenarios.on[0])
    curve = _calibrated(committed, load, forecast.load, settings, out)
    gaps = {"deterministic": by_rule.solve.gap}
    gaps.update(dict.fromkeys(("centralized", "demand_bids", "coupled"), by_scenarios.solve.gap))
    return CommitmentPlan(
        grid, series, problem, by_rule.on[0], by_scenarios.on[0], curve, contract, gaps
    )


def _select(
    problem: Problem, load: Deferrable, net_load_mw: Floats, settings: CommitmentSettings
) -> Problem:
    count, hours = net_load_mw.shape
    if settings.selection == "distance":
        draws = Scenarios({"net_load": net_load_mw}, np.full(count, 1 / count))
        kept = reduce_scenarios(draws, settings.scenarios)
        return replace(problem, net_load_mw=kept.values["net_load"], probability=kept.probabilities)
    total_mw = net_load_mw + load.energy_mwh / hours
    cost = MeritOrder.of(problem.units).cost(total_mw, settings.lost_load_price).sum(axis=1)
    picked, probability = importance_sample(cost, settings.scenarios)
    return replace(problem, net_load_mw=net_load_mw[picked], probability=probability)


def _commit_to_scenarios(
    day: Problem,
    load: Deferrable,
    draws: Conditions,
    by_rule: Bools,
    settings: CommitmentSettings,
    out: Outcome,
) -> Commitment:
    """The stochastic commitment, and its worth between the reserve rule's and foresight's.

    Each of the three starts from the one before, so that stopping at a gap cannot reverse them.
    """
    problem = _select(day, load, draws.net_load, settings)
    if not settings.expected_values:
        return solved(problem, settings)
    certain = [problem.given(net_load) for net_load in problem.net_load_mw]
    ruled = [solved(replace(each, committed=by_rule), settings) for each in certain]
    hedged = solved(problem, settings, [np.concatenate([each.on for each in ruled])])
    effort = "proof" if settings.effort == "proof" else "quick"
    foreseen = [
        solved(each, settings, [on[None]], effort)
        for each, on in zip(certain, hedged.on, strict=True)
    ]
    expected = {"centralized": hedged.cost}
    for policy, schedules in (("deterministic", ruled), ("perfect", foreseen)):
        expected[policy] = float(problem.weights @ [each.cost for each in schedules])
        out.solve(policy, "scenarios", _together(schedules, problem.weights, settings.gap))
    for policy, cost in expected.items():
        out.metrics(policy, expected_cost=cost)
    out.metrics(
        "centralized",
        value_of_stochastic_solution=max(expected["deterministic"] - hedged.cost, 0),
        value_of_perfect_information=max(hedged.cost - expected["perfect"], 0),
    )
    return hedged


def _together(schedules: list[Commitment], weights: Floats, target_gap: float) -> Solve:
    """Several solves as one, with the gap of their expected cost."""
    solves = [each.solve for each in schedules]
    shares = weights * np.abs([each.cost for each in schedules]) + 1e-12
    gap = float(np.average([each.gap for each in solves], weights=shares))
    short = "time_limit" if any(each.status == "time_limit" for each in solves) else "inaccurate"
    seconds = sum(each.seconds for each in solves)
    return Solve("optimal" if gap <= target_gap + 1e-9 else short, gap, seconds)


def _calibrated(
    committed: Problem,
    load: Deferrable,
    firm_mw: Floats,
    settings: CommitmentSettings,
    out: Outcome,
) -> DemandCurve:
    """Step (b): the curve that buys exactly the deferrable energy on the forecast day.

    The dispatch is made to sell that energy, and the multiplier says how far to move the curve.
    """
    curve = DemandCurve.through(load, firm_mw, settings.retail_price, settings.bid_elasticity)
    forced = solved(replace(committed, bids=curve.bids(firm_mw)), settings)
    curve = replace(curve, anchor_price=curve.anchor_price + float(forced.deferrable_price[0]))
    out.solve("demand_bids", "calibration", forced.solve)
    out.details("demand_bids", "demand curve", "anchor_price", curve.anchor_price, "currency/MWh")
    out.details("demand_bids", "demand curve", "slope", curve.slope, "MW per currency/MWh")
    return curve


def _contract(
    gate: Gate,
    settings: CommitmentSettings,
    problem: Problem,
    load: Deferrable,
    draws: Conditions,
    out: Outcome,
) -> Contract:
    zone_wind_mw = settings.renewable_scale * gate.peak("wind")
    wind_mw = min(settings.contracted_wind * load.rate_mw, zone_wind_mw)
    share = wind_mw / zone_wind_mw if zone_wind_mw > 0 else 0.0
    supply, inflexible = MeritOrder.of(problem.units), draws.net_load + share * draws.wind
    threshold = supply.strike_threshold(load, share * draws.wind, inflexible)
    if threshold is None:
        out.remark("no strike price serves the coupled load on every drawn day")
        threshold = float(supply.price[-1])
    else:
        out.metrics("coupled", strike_threshold=threshold)
    strike = threshold if settings.strike_price is None else settings.strike_price
    margin = np.quantile(supply.margin_mw(strike, inflexible), _CAUTIOUS_MARGIN, axis=0)
    flexible = FlexibleLoad(load.energy_mwh, load.rate_mw, penalty=settings.lost_load_price)
    series = purchase_series(gate)
    # The lattice needs a wind factor even where no wind is contracted.
    farm = gate.scaled_farm(max(wind_mw, 1e-6 * load.rate_mw))
    processes = fit_processes(gate, series, gate.day.grid(60), farm)
    return Contract(Aggregator(flexible, margin), share, strike, series, processes)
