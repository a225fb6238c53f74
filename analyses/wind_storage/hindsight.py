"""The best use of the battery for a position, once the day is known."""

import numpy as np

from ...assets.battery.dispatch import Payoffs
from ...assets.battery.physics import Battery, BatterySchedule
from ...market.arrays import Floats
from ...market.settlement import Prices
from .control import confined


def hindsight_schedule(
    battery: Battery,
    deviation_mw: Floats,
    prices: Prices,
    dt: float,
    closing_price: float,
    between_mw: list[Floats] | None,
) -> BatterySchedule:
    """In each step the intake stays within the range of `between_mw`, where that is given."""
    payoffs = Payoffs.of(battery, deviation_mw, prices.up, prices.down, dt)
    if between_mw is not None:
        changes = battery.stored_change_mwh(np.array(between_mw), dt)
        payoffs = confined(payoffs, changes.min(axis=0), changes.max(axis=0))
    changes = payoffs.best_changes_mwh(battery, closing_price, battery.initial_mwh)
    return BatterySchedule.from_changes(battery, changes, dt)
