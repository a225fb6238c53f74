"""What a day-ahead position and the delivery against it earn."""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from .arrays import Floats
from .calendar import Grid
from .data import MarketData
from .rules import Role, SettlementRule
from .timeseries import TimeSeries


@dataclass(frozen=True)
class Prices:
    """Prices per MWh for each step. Under a single price, `up` and `down` are the same."""

    day_ahead: Floats
    up: Floats
    """Paid for delivering less than the position."""
    down: Floats
    """Earned for delivering more than the position."""


def imbalance_series(rule: SettlementRule) -> tuple[str, str]:
    """The series that price a shortfall and a surplus under `rule`."""
    return ("price_rt", "price_rt") if rule == "single_price" else ("price_up", "price_down")


def revenue(position_mw: Floats, delivered_mw: Floats, prices: Prices) -> Floats:
    """Earnings per hour in each step. A buyer's position and delivery are negative."""
    surplus = delivered_mw - position_mw
    return (
        prices.day_ahead * position_mw
        + prices.down * np.maximum(surplus, 0)
        - prices.up * np.maximum(-surplus, 0)
    )


def with_implied_prices(data: MarketData, day: date, role: Role) -> tuple[MarketData, list[str]]:
    """`data` with the imbalance prices that the day's rule lacks but the others imply, and what
    the day itself takes from that."""
    own, general = data.zone.settlement_on(day, role), data.zone.settlement_on(day)
    up, down, single = (data[name] for name in ("price_up", "price_down", "price_rt"))
    if own == "long_short" and len(single):
        implied = single[~single.overlaps(up) & ~single.overlaps(down)]
        names = imbalance_series(own)
        note = "price_rt stands in for the long and short prices, which are lacking."
    elif (own, general) == ("single_price", "two_price") and len(up):
        # Under two prices one side is the regulating price, and the other is the day-ahead price.
        step = int(np.gcd.reduce(up.minutes))
        grid = Grid.between(int(up.ts[0]), up.end, step)
        regulating = up.on(grid) + down.on(grid) - data["price_da"].on(grid)
        implied, names = TimeSeries.regular(grid, regulating), ("price_rt",)
        implied = implied[~implied.overlaps(single)]
        note = "Where price_rt is lacking, it is price_up plus price_down less price_da."
    else:
        return data, []
    filled = {name: TimeSeries.joined([data[name], implied]) for name in names}
    delivery = data.zone.day(day)
    used = len(implied.overlapping(delivery.start, delivery.end))
    return replace(data, series={**data.series, **filled}), [note] if used else []


def in_place_of_an_auction(data: MarketData) -> list[str]:
    """What must be said where `price_da` is not the price of a day-ahead auction."""
    if data.zone.day_ahead or "price_da" not in data:
        return []
    if data.stand_in is None:
        return ["price_da is no auction's here, so a day's prices were not known when it began."]
    return [
        f"There is no auction price, so the schedule is fixed at the gate and traded at "
        f"{data.stand_in}, as the item day_ahead. Trading again during the day is not modelled."
    ]
