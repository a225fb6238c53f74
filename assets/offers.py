"""What to sell day-ahead and what to deliver (Subramanian 2013, chapter 5).

In the paper's signs, q is the `up` price and lambda is minus the `down` price.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..market.arrays import Floats, Ints
from ..market.settlement import Prices, revenue
from ..models.distribution import Distribution


@dataclass(frozen=True)
class Margin:
    """Selling one more MW at quantity C is expected to earn `gain - loss * F(C)`.

    F is the distribution of the wind, so the best offer is its quantile at `gain / loss`.
    """

    gain: Floats
    loss: Floats


def margin_without_curtailment(price: ArrayLike, up: Floats, down: Floats) -> Margin:
    """Equation 5.35. The last axis of `up` and `down` holds equally likely prices."""
    mean_down = down.mean(axis=-1)
    return Margin(price - mean_down, up.mean(axis=-1) - mean_down)


def margin_with_curtailment(price: ArrayLike, up: Floats, down: Floats) -> Margin:
    """Equation 5.21. Curtailing avoids a negative `down` price and collects a negative `up`."""
    surplus_value = np.maximum(down, 0).mean(axis=-1) + np.minimum(up, 0).mean(axis=-1)
    return Margin(price - surplus_value, up.mean(axis=-1) - surplus_value)


def best_offer(wind: Distribution, margin: Margin, low_mw: Floats, high_mw: Floats) -> Floats:
    """The quantity between the limits that earns most, for margins shaped steps by prices."""
    low, high = low_mw[:, None], high_mw[:, None]
    gain, loss = margin.gain, margin.loss
    concave = loss > 1e-9
    level = gain / np.where(concave, loss, 1)
    inside = np.where(level <= 0, low, np.where(level >= 1, high, wind.quantiles(level)))
    # Otherwise the revenue is linear or convex in the offer, and one of the limits is best.
    outcomes = wind.samples()
    shortfall = np.maximum(high - outcomes, 0) - np.maximum(low - outcomes, 0)
    advantage = gain * (high - low) - loss * shortfall.mean(axis=1, keepdims=True)
    limit = np.where(advantage > 0, high, low)
    indifferent = (np.abs(gain) <= 1e-9) & (np.abs(loss) <= 1e-9)
    best = np.where(concave, inside, np.where(indifferent, wind.point[:, None], limit))
    return np.clip(best, low, high)


def best_output(position_mw: Floats, available_mw: Floats, prices: Prices) -> Floats:
    """Equation 5.14: deliver all, no more than was sold, or nothing, whichever pays most."""
    choices = np.stack(np.broadcast_arrays(available_mw, np.minimum(available_mw, position_mw), 0))
    best = revenue(position_mw, choices, prices).argmax(axis=0)
    return np.take_along_axis(choices, best[None], axis=0)[0]


def hindsight_position(
    available_mw: Floats, prices: Prices, low_mw: Floats, high_mw: Floats, steps_per_bid: int
) -> Floats:
    """The best position per step when wind and prices are known, held over each bid interval.

    Revenue is piecewise linear in the position and can peak only where that equals a step's wind,
    or at a limit.
    """
    winds = np.repeat(available_mw.reshape(-1, steps_per_bid), steps_per_bid, axis=0).T
    candidates = np.clip(np.vstack([winds, low_mw, high_mw]), low_mw, high_mw)
    earned = revenue(candidates, best_output(candidates, available_mw, prices), prices)
    best = earned.reshape(len(candidates), -1, steps_per_bid).sum(axis=2).argmax(axis=0)
    return candidates[np.repeat(best, steps_per_bid), np.arange(len(available_mw))]


@dataclass(frozen=True)
class OfferCurve:
    """The stepped supply curve C(p) of Remark 5.2, one for each bid interval."""

    prices: Floats
    """The lowest price of each step, rising from minus infinity."""
    quantities_mw: Floats
    """Intervals by steps."""

    def clear(self, intervals: Ints, price: Floats) -> Floats:
        """The quantity sold in each of these intervals at its price."""
        return self.quantities_mw[intervals, self.prices.searchsorted(price, side="right") - 1]
