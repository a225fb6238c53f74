"""Sellers learn their bids on the forecast day, and those bids then meet the actual one."""

from dataclasses import dataclass

import numpy as np

from ...assets.power_flow.clearing import total
from ...market.arrays import Floats, Ints
from ...market.calendar import Grid
from ..core import Analysis, Delivery, Gate, Metric, Outcome, Policy, Variable
from ..core.network import ASSUMPTIONS, SERIES, System, build_system
from .figures import day_figures, record_learning
from .learning import draw, learn
from .rules import Rule
from .sellers import Sellers, find_sellers
from .settings import AuctionSettings


@dataclass(frozen=True)
class Bidding:
    """The first system is the one of the settings; one follows for each further wind share."""

    grid: Grid
    sellers: Sellers
    systems: dict[str, System]
    levels: Ints
    """Systems by hours: the load level whose bids apply."""
    probability: dict[str, Floats]
    """For each policy, systems by levels by sellers by bids."""


def load_levels(net_load_mw: Floats, count: int) -> Ints:
    """The level of each hour, when the hours are ranked and cut into even groups."""
    return net_load_mw.argsort(kind="stable").argsort() * count // len(net_load_mw)


def _rules(settings: AuctionSettings) -> dict[str, Rule]:
    nodal = settings.uniform_price == "nodal"
    return {"uniform": "nodal" if nodal else "uniform", "pay_as_bid": "pay_as_bid"}


def plan(gate: Gate, settings: AuctionSettings, out: Outcome) -> Bidding:
    grid, systems = gate.day.grid(60), {"system": build_system(gate, settings, out)}
    if gate.has("wind") and gate.peak("wind") > 0:
        for share in settings.wind_shares:
            systems[f"wind share {share:g}"] = build_system(gate, settings, out, share)
    elif settings.wind_shares:
        out.remark("the zone has no wind, so wind_shares is left out")
    sellers = find_sellers(list(systems.values()), settings, out)

    count, levels, demand, capacity = settings.load_levels, [], [], []
    for system in systems.values():
        series = {name: gate.point(name, grid) for name in system.spread}
        wanted, offered = system.demand_mw(series), sellers.capacity_mw(system, series)
        levels.append(level := load_levels(wanted.sum(axis=1) - offered.sum(axis=1), count))
        demand += [wanted[level == each].mean(axis=0) for each in range(count)]
        capacity += [offered[level == each].mean(axis=0) for each in range(count)]

    probability = {}
    for policy, rule in _rules(settings).items():
        learned = learn(
            sellers.auction,
            rule,
            np.array(demand),
            np.array(capacity),
            gate.rng("learning"),
            rate=settings.learning_rate,
            rounds=settings.rounds,
            tolerance=settings.tolerance,
        )
        probability[policy] = learned.probability.reshape(-1, count, *sellers.auction.bids.shape)
        record_learning(out, policy, grid, sellers, learned, levels[0], np.array(capacity))
    return Bidding(grid, sellers, systems, np.array(levels), probability)


def settle(delivery: Delivery, settings: AuctionSettings, bidding: Bidding, out: Outcome) -> None:
    grid, auction, rules = bidding.grid, bidding.sellers.auction, _rules(settings)
    hours, solves = np.tile(np.arange(grid.size), settings.draws), {policy: [] for policy in rules}
    for place, (label, system) in enumerate(bidding.systems.items()):
        series = {name: delivery.actual(name, grid) for name in system.spread}
        demand, capacity = system.demand_mw(series), bidding.sellers.capacity_mw(system, series)
        levels, rounds = bidding.levels[place], {}
        for policy, rule in rules.items():
            rng = delivery.gate.rng("bids")
            chosen = draw(bidding.probability[policy][place, levels[hours]], rng)
            bids = auction.bids[np.arange(len(auction.cost)), chosen]
            rounds[policy] = auction.clear(rule, demand[hours], capacity[hours], bids, rng)
        at_cost = np.tile(auction.cost, (grid.size, 1))
        honest = auction.clear("uniform", demand, capacity, at_cost, delivery.gate.rng("costs"))
        for policy, played in rounds.items():
            figures = day_figures(played, rounds["uniform"], honest, auction.cost, levels)
            solves[policy].append(played.solve)
            if place == 0:
                out.metrics(policy, **figures)
                out.profiles(policy, grid, price=played.price.reshape(-1, grid.size).mean(axis=0))
            else:
                units = {metric.name: metric.unit for metric in ANALYSIS.metrics}
                for name, value in figures.items():
                    out.details(policy, label, name, value, units[name])
    for policy, each in solves.items():
        out.solve(policy, "actual markets", total(each))


ANALYSIS = Analysis(
    name="auction",
    title="Auction design",
    question="Is pay-as-bid dearer or calmer than a uniform price, once sellers learn to bid?",
    version=2,
    settings=AuctionSettings,
    plan=plan,
    settle=settle,
    needs=("load",),
    forecasts=SERIES,
    beside=("competitive_price", "production_cost"),
    policies=(
        Policy("uniform", "Every accepted seller is paid the clearing price"),
        Policy("pay_as_bid", "Every accepted seller is paid its own bid"),
    ),
    metrics=(
        Metric("mean_price", "currency/MWh", "Price paid, as a mean over hours", "mean", "lower"),
        Metric("volatility", "currency/MWh", "Deviation of the price across load levels", "mean"),
        Metric("efficiency", "%", "Cost as bid under uniform, over that of this policy", "mean"),
        Metric("dispatch_efficiency", "%", "Least possible cost over true cost", "mean", "higher"),
        Metric("marginal_bid", "currency/MWh", "Highest bid accepted", "mean"),
        Metric("competitive_price", "currency/MWh", "Uniform price if all bid their cost", "mean"),
        Metric("payments", "currency", "Paid to sellers", better="lower"),
        Metric("production_cost", "currency", "The sellers' own cost", better="lower"),
        Metric("unserved_mwh", "MWh", "Load that no bid could serve", better="lower"),
        Metric("learning_price", "currency/MWh", "Mean price over all rounds of learning", "mean"),
        Metric("rounds", "count", "Rounds of learning at the slowest load level", "mean"),
        Metric("price_variation", "share", "The stopping criterion at the worst level", "mean"),
    ),
    variables=(
        Variable("price", "currency/MWh", "Mean price paid; until settled, that while learning"),
    ),
    assumptions=(
        *ASSUMPTIONS,
        "Each unit is a firm of its own with one bid for all its capacity, and never fails.",
        "Sellers follow one simple learning rule; the outcome is no equilibrium.",
        "A lower price is a transfer from sellers; production_cost shows what is really saved.",
    ),
    is_study=True,
)
