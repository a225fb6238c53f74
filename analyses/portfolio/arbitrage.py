"""A lone battery's best schedule by the exact dynamic programme, where no limit rules that out.

It is several times quicker than the model, and at negative prices many times. Tests hold it to the
model's profit.
"""

import numpy as np

from ...assets.battery.dispatch import Payoffs
from ...assets.battery.physics import BatterySchedule
from ...market.arrays import Floats
from .outlook import Outlook
from .settings import Portfolio


def lone_schedule(portfolio: Portfolio, outlook: Outlook, stored_mwh: float) -> Floats | None:
    """Its output in each step, or None if only the model can find it."""
    (battery,), horizon = portfolio.batteries.values(), outlook.horizon
    cells, (low, high) = battery.cells, portfolio.limits_mw
    slowest = cells.power_mw * cells.efficiency * horizon.dt.sum()
    plain = not (portfolio.sold or portfolio.peak_charge) and min(-low, high) >= cells.power_mw
    if not plain or abs(stored_mwh - cells.initial_mwh) >= slowest:
        return None
    bought, sold = outlook.price + portfolio.fee + outlook.tariff, outlook.price - portfolio.fee
    payoffs = Payoffs.of(cells, np.zeros(horizon.size), bought, sold, horizon.dt[:, None])
    changes = payoffs.best_changes_mwh(cells, None, stored_mwh)
    taken = np.maximum(-changes, 0)
    if max(taken[: horizon.today].sum(), taken[horizon.today :].sum()) > battery.budget_mwh + 1e-9:
        return None
    changes = np.where(np.abs(changes) > 1e-9, changes, 0.0)
    return BatterySchedule.from_changes(cells, changes / horizon.dt, 1.0).output_mw
