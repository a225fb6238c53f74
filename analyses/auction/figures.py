"""Prices, volatility and efficiency (Farashbashi-Astaneh 2015, eqs. 3.13 to 3.15)."""

import numpy as np

from ...market.arrays import Floats, Ints
from ...market.calendar import Grid
from ..core import Outcome
from .learning import Learned
from .rules import Round
from .sellers import Sellers

_TRACE_POINTS = 30


def volatility(price: Floats, levels: Ints) -> float:
    """The standard deviation of the load levels' mean prices, each weighted by its hours."""
    means = np.bincount(levels, price) / np.bincount(levels)
    return float(means[levels].std())


def day_figures(
    played: Round, uniform: Round, honest: Round, cost: Floats, levels: Ints
) -> dict[str, float]:
    """Metrics by name. Each round holds whole days of hours; in `honest` all bid their cost."""

    def daily(values: Floats) -> float:
        return float(values.mean() * len(levels))

    true_cost = daily(played.output_mw @ cost)
    figures = {
        "mean_price": float(played.price.mean()),
        "volatility": volatility(played.price.reshape(-1, len(levels)).mean(axis=0), levels),
        "marginal_bid": float(played.marginal_bid.mean()),
        "competitive_price": float(honest.price.mean()),
        "payments": daily(played.price * played.output_mw.sum(axis=1)),
        "production_cost": true_cost,
        "unserved_mwh": daily(played.unserved_mw),
    }
    if daily(played.bid_cost) > 0:
        figures["efficiency"] = 100 * daily(uniform.bid_cost) / daily(played.bid_cost)
    if true_cost > 0:
        figures["dispatch_efficiency"] = 100 * daily(honest.output_mw @ cost) / true_cost
    return figures


def record_learning(
    out: Outcome,
    policy: str,
    grid: Grid,
    sellers: Sellers,
    learned: Learned,
    levels: Ints,
    capacity_mw: Floats,
) -> None:
    """What was learned in the first system, whose markets are numbered by `levels`."""
    running = learned.running_price[: learned.rounds[levels].max(), levels]
    out.solve(policy, "learning", learned.solve)
    out.profiles(policy, grid, price=running[-1])
    out.metrics(
        policy,
        learning_price=running[-1].mean(),
        rounds=len(running),
        price_variation=learned.variation[levels].max(),
    )
    shown = np.unique(np.geomspace(1, len(running), _TRACE_POINTS).round().astype(int))
    rounds = [f"round {count}" for count in shown]
    out.details(policy, rounds, "running_price", running[shown - 1].mean(axis=1), "currency/MWh")

    probability, auction = learned.probability[levels], sellers.auction
    mean_bids = (probability * auction.bids).sum(axis=-1).mean(axis=0)
    offered = capacity_mw[levels] * (auction.cost <= auction.price_cap)
    if len(active := np.flatnonzero(offered.any(axis=0))):
        names = [sellers.names[seller] for seller in active]
        out.details(policy, names, "mean_bid", mean_bids[active], "currency/MWh")
        out.details(policy, names, "cost", auction.cost[active], "currency/MWh")
        out.details(policy, names, "capacity_mw", offered.mean(axis=0)[active], "MW")
        shares = np.einsum("hs,hsb->b", offered, probability) / offered.sum()
        steps = [f"step {step + 1}" for step in range(len(shares))]
        out.details(policy, steps, "capacity_share", shares, "share")
