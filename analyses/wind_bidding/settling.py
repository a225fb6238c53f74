"""Clear each policy's offers, deliver, and settle."""

import numpy as np

from ...assets.offers import best_output, hindsight_position
from ...market.arrays import Floats
from ...market.settlement import Prices, revenue
from ..core import Delivery, Outcome
from .planning import Offers
from .settings import WindBiddingSettings


def settle(delivery: Delivery, settings: WindBiddingSettings, offers: Offers, out: Outcome) -> None:
    market = delivery.grid("price_da", within=offers.grid)
    grid = delivery.grid("wind", *delivery.gate.imbalance_series, within=market)
    available = offers.farm.available(delivery.actual("wind", grid))
    prices, seen = delivery.prices(grid), delivery.seen_prices(grid)
    cleared, steps_per_bid = prices.day_ahead >= settings.floor_price, grid.size // market.size

    intervals = offers.grid.index(grid)
    bids = {name: curve.clear(intervals, prices.day_ahead) for name, curve in offers.curves.items()}
    outputs = {"practice": available * cleared}
    if offers.balanced:
        sold = bids["forecast"]
        outputs["curtail"] = _without_surplus(sold, available, seen) * cleared
        best = _without_surplus(sold, available, prices)
        earned = revenue(sold, best, prices).reshape(-1, steps_per_bid).sum(axis=1)
        runs = cleared | np.repeat(earned > 0, steps_per_bid)
        bids["perfect"], outputs["perfect"] = sold * runs, best * runs
    else:
        outputs["curtail"] = best_output(bids["curtail"], available, seen)
        limits = offers.low_mw[intervals] * cleared, offers.high_mw[intervals]
        bids["perfect"] = hindsight_position(available, prices, *limits, steps_per_bid)
        outputs["perfect"] = best_output(bids["perfect"], available, prices)

    for policy, bid in bids.items():
        output = outputs.get(policy, available)
        earned = revenue(bid, output, prices).sum() * grid.dt
        uncurtailed = revenue(bids["forecast"] if offers.balanced else bid, available, prices)
        out.profiles(policy, grid, bid_mw=bid, available_mw=available, output_mw=output)
        out.metrics(
            policy,
            revenue=earned,
            imbalance_cost=prices.day_ahead @ output * grid.dt - earned,
            curtailed_mwh=(available - output).sum() * grid.dt,
            imbalance_mwh=np.abs(output - bid).sum() * grid.dt,
            curtailment_benefit=earned - uncurtailed.sum() * grid.dt,
        )


def _without_surplus(sold_mw: Floats, available_mw: Floats, prices: Prices) -> Floats:
    """All the wind, or where a surplus would cost money, no more than was sold."""
    return np.where(prices.down < 0, np.minimum(available_mw, sold_mw), available_mw)
