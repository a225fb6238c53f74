"""What to buy ahead for one block of steps (Subramanian 2013, section 4.4).

The cost of a purchase is convex and its slope is linear in the time-averaged distribution of net
load, so each theorem is a choice among that distribution's quantiles and the kinks of the
capacity cost.
"""

from dataclasses import dataclass

import numpy as np

from ...market.arrays import Floats
from ...models.distribution import Distribution


@dataclass(frozen=True)
class BlockPrices:
    """Expected prices: of energy per MWh, and of capacity per MW and hour."""

    bulk: float
    up: float
    """Paid for energy beyond the bulk purchase."""
    down: float
    """Earned for bulk energy that is not used."""
    capacity_up: float
    capacity_down: float


@dataclass(frozen=True)
class Purchase:
    bulk_mw: float
    reserve_up_mw: float
    reserve_down_mw: float


def coverage_limits(net_load: Distribution, eta: float) -> tuple[Floats, Floats]:
    """Lemma 4.1: in each step, the interval that holds net load with probability `eta`."""
    low, high = net_load.quantiles([(1 - eta) / 2, (1 + eta) / 2]).T
    return low, high


def quantile_purchase(net_load: Distribution, prices: BlockPrices, band: float = 0.9) -> Purchase:
    """Theorem 4.2: bulk power alone, with no capacity."""
    return Purchase(_balance_points(net_load, prices, [0], band)[0], 0, 0)


def symmetric_purchase(
    net_load: Distribution, prices: BlockPrices, eta: float, band: float = 0.9
) -> Purchase:
    """Theorem 4.3: bulk power and one capacity, held in both directions."""
    low, high = _envelope(net_load, eta)
    slope = prices.capacity_up + prices.capacity_down
    above, below = _balance_points(net_load, prices, [slope, -slope], band)
    bulk = min(max((low + high) / 2, above), below)
    capacity = max(high - bulk, bulk - low)
    return Purchase(bulk, capacity, capacity)


def asymmetric_purchase(
    net_load: Distribution, prices: BlockPrices, eta: float, band: float = 0.9
) -> Purchase:
    """Problem 4.65: bulk power and a capacity for each direction."""
    low, high = _envelope(net_load, eta)
    slopes = [prices.capacity_down, prices.capacity_down - prices.capacity_up, -prices.capacity_up]
    above, between, below = _balance_points(net_load, prices, slopes, band)
    return covering_purchase(net_load, sorted([above, between, below, low, high])[2], eta)


def covering_purchase(net_load: Distribution, bulk_mw: float, eta: float) -> Purchase:
    """This bulk power, with the capacity that then covers each step with probability `eta`."""
    low, high = _envelope(net_load, eta)
    return Purchase(bulk_mw, max(high - bulk_mw, 0), max(bulk_mw - low, 0))


def margin_purchase(forecast_mw: Floats, past_errors_mw: Floats, eta: float) -> Purchase:
    """The mean forecast, and the capacity that would have covered `eta` of past errors."""
    bulk = float(forecast_mw.mean())
    imbalances = (forecast_mw - bulk)[:, None] + past_errors_mw
    low, high = np.quantile(imbalances, [(1 - eta) / 2, (1 + eta) / 2]).tolist()
    return Purchase(bulk, max(high, 0), max(-low, 0))


def _envelope(net_load: Distribution, eta: float) -> tuple[float, float]:
    low, high = coverage_limits(net_load, eta)
    return float(low.min()), float(high.max())


def _pooled_quantiles(net_load: Distribution, levels: Floats) -> Floats:
    """Quantiles of the time-averaged distribution, equation 4.13."""
    pooled = np.sort(net_load.samples(400), axis=None)
    return np.interp(levels * len(pooled) - 0.5, np.arange(len(pooled)), pooled)


def position_limits(net_load: Distribution, band: float) -> tuple[float, float]:
    """The central `band` of net load. Bounding the purchase refuses the arbitrage of Remark 4.5."""
    low, high = _pooled_quantiles(net_load, np.array([(1 - band) / 2, (1 + band) / 2]))
    return float(low), float(high)


def _balance_points(
    net_load: Distribution, prices: BlockPrices, slopes: list[float], band: float
) -> list[float]:
    """Where one more MW of bulk power saves in energy what it adds, at each slope, in capacity.

    Each lies inside the band, and so does any purchase chosen between them.
    """
    # Imbalance prices that reward both directions would make the cost concave: use their mean.
    middle = (prices.up + prices.down) / 2
    up, down = max(prices.up, middle), min(prices.down, middle)
    saving = up - prices.bulk - np.array(slopes)
    levels = saving / (up - down) if up - down > 1e-9 else (1 + np.sign(saving)) / 2
    return _pooled_quantiles(net_load, np.clip(levels, (1 - band) / 2, (1 + band) / 2)).tolist()
