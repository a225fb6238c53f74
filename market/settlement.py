"""What a day-ahead position and the delivery against it earn."""

from dataclasses import dataclass

import numpy as np

from .arrays import Floats
from .zone import SettlementRule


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
    return ("price_up", "price_down") if rule == "two_price" else ("price_rt", "price_rt")


def revenue(position_mw: Floats, delivered_mw: Floats, prices: Prices) -> Floats:
    """Earnings per hour in each step. A buyer's position and delivery are negative."""
    surplus = delivered_mw - position_mw
    return (
        prices.day_ahead * position_mw
        + prices.down * np.maximum(surplus, 0)
        - prices.up * np.maximum(-surplus, 0)
    )
