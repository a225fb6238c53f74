"""Sellers learn which bids pay by trying them (Farashbashi-Astaneh 2015, eqs. 3.2 to 3.12)."""

from dataclasses import dataclass

import numpy as np

from ...assets.power_flow.clearing import total
from ...assets.solver import Solve
from ...market.arrays import Bools, Floats, Ints
from .rules import Auction, Rule

_FEWEST_ROUNDS = 100


@dataclass(frozen=True)
class Learned:
    probability: Floats
    """Markets by sellers by bids."""
    running_price: Floats
    """Rounds by markets: the mean price so far (eq. 3.4). It stays put once a market stops."""
    rounds: Ints
    """By market, as is `variation`."""
    variation: Floats
    """The coefficient of variation of the running price (eq. 3.12)."""
    solve: Solve


def learn(
    auction: Auction,
    rule: Rule,
    demand_mw: Floats,
    capacity_mw: Floats,
    rng: np.random.Generator,
    *,
    rate: float = 0.05,
    rounds: int = 900,
    tolerance: float = 0.0,
) -> Learned:
    """Repeat the auction in each market, a row of `demand_mw`, until its mean price settles."""
    markets, (sellers, steps) = len(demand_mw), auction.bids.shape
    capacity = np.broadcast_to(capacity_mw, (markets, sellers))
    probability = np.full((markets, sellers, steps), 1 / steps)
    mean_profit, mean_price = np.zeros((markets, sellers)), np.zeros(markets)
    running, variation = np.zeros((rounds, markets)), np.zeros(markets)
    played, live, solves = np.zeros(markets, dtype=np.int64), np.arange(markets), []
    for count in range(1, rounds + 1):
        chosen = draw(probability[live], rng)
        bids = auction.bids[np.arange(sellers), chosen]
        result = auction.clear(rule, demand_mw[live], capacity[live], bids, rng)
        solves.append(result.solve)
        mean_profit[live] += (result.profit - mean_profit[live]) / count
        mean_price[live] += (result.price - mean_price[live]) / count
        # A steady profit equals its own mean, whatever rounding says.
        paid_off = result.profit >= mean_profit[live] - 1e-9 * (1 + np.abs(result.profit))
        probability[live] = reinforce(probability[live], chosen, paid_off, rate)
        running[count - 1], played[live] = mean_price, count
        if count >= min(_FEWEST_ROUNDS, rounds):
            so_far = running[:count, live]
            variation[live] = so_far.std(axis=0) / np.maximum(np.abs(so_far.mean(axis=0)), 1e-9)
            if not len(live := live[variation[live] >= tolerance]):
                break
    return Learned(probability, running[: played.max()], played, variation, total(solves))


def draw(probability: Floats, rng: np.random.Generator) -> Ints:
    """One choice from each distribution along the last axis."""
    steps = probability.shape[-1]
    below = probability @ np.triu(np.ones((steps, steps)))[:, :-1]
    return (rng.random((*probability.shape[:-1], 1)) >= below).sum(axis=-1)


def reinforce(probability: Floats, chosen: Ints, paid_off: Bools, rate: float) -> Floats:
    """Move `rate` of probability to a bid that paid off, or from one that did not (3.8 to 3.11)."""
    steps = probability.shape[-1]
    towards = (np.eye(steps) * steps - 1) * rate / (steps - 1)
    moves = np.vstack([-towards, towards])
    return onto_simplex(probability + moves.take(chosen + steps * paid_off, axis=0))


def onto_simplex(values: Floats) -> Floats:
    """The nearest probabilities along the last axis (Held, Wolfe and Crowder 1974)."""
    steps = values.shape[-1]
    counts = np.arange(1, steps + 1)
    # Row k of the product is the mean of the k largest values.
    means = (np.tri(steps)[:, ::-1] / counts[:, None]) @ np.sort(values).reshape(-1, steps).T
    shift = (means - 1 / counts[:, None]).max(axis=0)
    return np.maximum(values - shift.reshape(*values.shape[:-1], 1), 0)
