"""Fit wind and price at the gate, then serve the load step by step under each policy."""

from dataclasses import dataclass, replace
from math import lcm

import numpy as np
from scipy.special import ndtri

from ...assets.deferrable.load import FlexibleLoad, LoadSchedule, Rule, as_soon_as_possible, serve
from ...assets.deferrable.outlook import WIND, Outlook
from ...assets.deferrable.rules import Lookahead, dp_rule, mpc_rule, on_price_alone
from ...assets.deferrable.states import ChainDay, LatticeDay
from ...market.arrays import Floats
from ...market.calendar import Grid
from ...market.errors import InputError, MissingData
from ..core import Analysis, Delivery, Farm, Gate, Metric, Outcome, Policy, Variable
from ..core.declaration import IMBALANCE_PRICES
from ..core.processes import Processes, fit_processes, purchase_series
from ..core.stand_ins import assume_asset
from .capacity import Apart, capacity_credit_mw
from .diagnostics import record_distributions, record_parameters
from .hindsight import perfect_schedule
from .practice import wind_first
from .sarsa import sarsa_rule
from .settings import PAPER_FARM_MW, CouplingSettings


@dataclass(frozen=True)
class Contract:
    load: FlexibleLoad
    farm: Farm
    price_series: str
    processes: Processes
    forecast_mw: Floats
    """The wind expected in each stage."""


def plan(gate: Gate, settings: CouplingSettings, out: Outcome) -> Contract:
    farm = gate.farm(settings.capacity_mw, PAPER_FARM_MW)
    if farm.capacity_mw <= 0:
        raise MissingData("the farm has not produced yet, so coupling.capacity_mw must be set")
    load, series = settings.load(farm.capacity_mw), purchase_series(gate)
    if series != "price_rt":
        out.remark(f"there is no price_rt, so purchases pay {series}")
    if load.energy_mwh > load.rate_mw * (settings.deadline_hour - settings.start_hour):
        raise InputError(
            f"{load.energy_mwh:g} MWh cannot be served at {load.rate_mw:g} MW by the deadline; "
            "lower coupling.energy_mwh or raise coupling.rate_mw."
        )
    minutes = lcm(settings.stage_minutes, gate.known.latest_step("wind", series))
    grid = gate.day.grid(minutes)
    stages = _window(gate, settings, grid)
    marginals = settings.wind_marginal, settings.price_marginal
    processes = fit_processes(gate, series, stages, farm, settings.centre, marginals)
    outlook = processes.outlook(gate.point("price_da", stages))
    record_parameters(out, processes, outlook)
    wind = farm.available(gate.point("wind", grid))
    opening = perfect_schedule(load, outlook.price.quantile(0.5), wind[grid.index(stages)], grid.dt)
    _record_profiles(out, "mpc", grid, stages, opening, wind)
    _assume(gate, settings, out)
    return Contract(load, farm, series, processes, wind[grid.index(stages)])


def _assume(gate: Gate, settings: CouplingSettings, out: Outcome) -> None:
    assume_asset(gate, out, "wind", settings.capacity_mw)
    if settings.energy_mwh is None:
        out.assume("The flexible load is a default one. Set energy_mwh.", illustrative=True)
    out.assume(f"Unserved energy costs penalty = {settings.penalty:g}, which is no market price.")
    out.assume(f"coupling_value pays capacity_price = {settings.capacity_price:g} per MW and day.")
    if not gate.zone.sees_real_time_price:
        out.assume("Purchases pay the imbalance price, which stands in for a real-time market.")


def _window(gate: Gate, settings: CouplingSettings, grid: Grid) -> Grid:
    """The steps of the day in which the load can be served."""
    hours = gate.day.clock_hours(grid)
    inside = grid.ts[(hours >= settings.start_hour) & (hours < settings.deadline_hour)]
    if not len(inside):
        raise MissingData("the clock change skips the hours in which the load can be served")
    return Grid.between(int(inside[0]), int(inside[-1]) + 60 * grid.minutes, grid.minutes)


def settle(
    delivery: Delivery, settings: CouplingSettings, contract: Contract, out: Outcome
) -> None:
    gate, load, stages = delivery.gate, contract.load, contract.processes.stages
    grid = delivery.grid("wind", "price_da", contract.price_series, within=stages)
    window, dt = Grid.between(stages.start, stages.end, grid.minutes), grid.dt
    day_wind = contract.farm.available(delivery.actual("wind", grid))
    day_price = delivery.actual(contract.price_series, grid)
    inside = grid.index(window)
    wind, price = day_wind[inside], day_price[inside]
    seen = delivery.seen_price(contract.price_series, grid)[inside]

    outlook = contract.processes.outlook(delivery.actual("price_da", stages))
    clip = -float(ndtri(settings.price_clip))
    chain = ChainDay.fit(outlook, (settings.wind_states, settings.price_states), clip)
    lattice = LatticeDay.fit(outlook)
    prices_only = ChainDay.fit(_windless(outlook), (1, settings.price_states), clip)

    def solved(load: FlexibleLoad, day: ChainDay | LatticeDay) -> Lookahead:
        return dp_rule(load, outlook, day, settings.actions, settings.energy_levels)

    programmes = {"dp_markov": solved(load, chain), "dp_lattice": solved(load, lattice)}
    rules: dict[str, Rule] = {
        "practice": wind_first(load, contract.forecast_mw, stages.dt, settings.trusted_share),
        "asap": as_soon_as_possible,
        "price_response": on_price_alone(solved(load, prices_only)),
        "mpc": mpc_rule(load, outlook),
        **programmes,
        "sarsa": sarsa_rule(
            load, outlook, chain, gate.rng("sarsa"), settings.sarsa_iterations, settings.actions
        ),
    }
    schedules = {
        policy: serve(load, rule, price, wind, dt, seen_price=seen)
        for policy, rule in rules.items()
    }
    schedules["perfect"] = perfect_schedule(load, price, wind, dt)

    free_load = replace(load, purchase_cap_mw=np.inf)
    alone = serve(free_load, solved(free_load, prices_only), price, 0 * wind, dt, seen_price=seen)
    credited = settings.wind_credit * contract.farm.capacity_mw * settings.capacity_price
    apart = Apart(float(day_price @ day_wind) * dt, alone.cost, credited)
    for policy, schedule in schedules.items():
        served, bought = _record_profiles(out, policy, grid, window, schedule, day_wind)
        credit = capacity_credit_mw(served, bought, day_price, dt, settings.peak_hours)
        # The load apart has no cap, so what the cap left unserved costs here what it does there.
        uncapped_cost = (
            schedule.purchase_cost + schedule.unserved_mwh * alone.cost / load.energy_mwh
        )
        out.metrics(
            policy,
            cost=schedule.cost,
            purchase_cost=schedule.purchase_cost,
            unserved_mwh=schedule.unserved_mwh,
            spilled_mwh=np.maximum(day_wind - served, 0).sum() * dt,
            bought_mwh=bought.sum() * dt,
            capacity_credit_mw=credit,
            coupling_value=apart.coupling_value(uncapped_cost, credit * settings.capacity_price),
        )
    for policy, programme in programmes.items():
        out.metrics(policy, expected_cost=programme.expected_cost(seen[0], wind[0]))
    by_stage = (values.reshape(stages.size, -1).mean(axis=1) for values in (wind, seen))
    record_distributions(out, lattice, chain, *by_stage)


def _windless(outlook: Outlook) -> Outlook:
    scores = outlook.past_scores.copy()
    scores[:, WIND] = 0
    return replace(outlook, wind=outlook.wind.scaled(0), past_scores=scores)


def _record_profiles(
    out: Outcome, policy: str, grid: Grid, window: Grid, schedule: LoadSchedule, wind_mw: Floats
) -> tuple[Floats, Floats]:
    """Record a schedule over the whole day, and return its served and bought power."""
    served, bought = np.zeros((2, grid.size))
    served[grid.index(window)], bought[grid.index(window)] = schedule.served_mw, schedule.bought_mw
    out.profiles(policy, grid, served_mw=served, wind_mw=wind_mw, bought_mw=bought)
    return served, bought


ANALYSIS = Analysis(
    name="coupling",
    title="Wind coupled to flexible load",
    question="How should a flexible load be served from a wind farm, and what is that worth?",
    version=2,
    settings=CouplingSettings,
    plan=plan,
    settle=settle,
    needs=("wind", "price_da", IMBALANCE_PRICES),
    series=("price_rt", "price_up"),
    forecasts=("wind", "price_da"),
    market_metric="purchase_cost",
    beside=("coupling_value",),
    policies=(
        Policy("practice", "Take the wind, and buy what a share of its forecast will not cover"),
        Policy(
            "asap",
            "Serve the load as fast as the wind and the cap on purchases allow",
            "as soon as possible",
        ),
        Policy("price_response", "Switch on and off by price alone, counting on no wind"),
        Policy(
            "mpc",
            "Replan at every step as if wind and price will follow their expected paths",
            "rolling optimisation",
        ),
        Policy(
            "dp_markov",
            "Dynamic programming on a Markov chain of wind and price",
            "Markov chain control",
        ),
        Policy(
            "dp_lattice", "Dynamic programming on a lattice of wind and price", "lattice control"
        ),
        Policy(
            "sarsa",
            "Approximate dynamic programming, learnt from days drawn from the chain",
            "learnt control",
        ),
        Policy("perfect", "The cheapest schedule within the same limits, in hindsight"),
    ),
    metrics=(
        Metric("cost", "currency", "Purchases plus the penalty on unserved energy", better="lower"),
        Metric("purchase_cost", "currency", "Paid for purchases alone", better="lower"),
        Metric("unserved_mwh", "MWh", "Energy still owed at the deadline", better="lower"),
        Metric("spilled_mwh", "MWh", "Wind that the load did not use"),
        Metric("bought_mwh", "MWh", "Energy bought in real time"),
        Metric(
            "capacity_credit_mw",
            "MW",
            "Mean load served, less the mean purchase in the dearest hours of the day",
            aggregate="mean",
            better="higher",
        ),
        Metric(
            "coupling_value",
            "currency",
            "Capacity income less purchases, over what the farm and the load would net apart",
            better="higher",
        ),
        Metric("expected_cost", "currency", "The cost that the programme expected at the start"),
    ),
    variables=(
        Variable("served_mw", "MW", "Power drawn by the load"),
        Variable("wind_mw", "MW", "Wind power available"),
        Variable("bought_mw", "MW", "Power bought in real time"),
    ),
    assumptions=(
        "Purchases move no price and pay no fees, and wind that the load cannot use is lost.",
        "The gain compares ways to run a coupled load. Whether to couple at all is coupling_value.",
        "The load takes any rate up to its limit at once, and asks for the same energy every day.",
        "On a calm day the cap on purchases leaves energy unserved under every policy.",
    ),
)
