"""The battery's best schedule for given deviations and imbalance prices."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from ...market.arrays import Floats
from ...market.errors import InputError
from .physics import Battery, BatterySchedule, check_schedule


@dataclass(frozen=True)
class Payoffs:
    """What each step pays for a change of stored energy: three straight pieces."""

    knots_mwh: Floats
    slopes: Floats

    @classmethod
    def of(
        cls,
        battery: Battery,
        deviation_mw: Floats,
        up: Floats,
        down: Floats,
        dt: float | Floats,
        allowed_mw: Floats | None = None,
    ) -> "Payoffs":
        """With `allowed_mw`, the intake must lie between it and zero."""
        low, high, efficiency = -battery.power_mw, battery.max_charge_mw, battery.efficiency
        intake = np.zeros((len(deviation_mw), 4))
        if allowed_mw is None:
            intake[:, 0], intake[:, 1], intake[:, 2] = low, deviation_mw, high
        else:
            intake[:, 0] = allowed_mw
        intake = np.sort(np.minimum(np.maximum(intake, low), high))
        middle = (intake[:, 1:] + intake[:, :-1]) / 2
        price = np.where(middle < deviation_mw[:, None], down[:, None], up[:, None])
        cost = np.where(middle > 0, price / efficiency, (price - battery.wear_cost) * efficiency)
        return cls(battery.stored_change_mwh(intake, dt), -cost)

    def curves(self, battery: Battery, closing_price: float | None, steps: int) -> list[Floats]:
        """The value of stored energy at the end of each of the first `steps`."""
        from .kernels import value_curves

        closing = _closing_curve(battery, closing_price)
        limits = float(battery.min_mwh), float(battery.max_mwh)
        return value_curves(closing, self.knots_mwh, self.slopes, *limits, steps)[::-1]

    def best_changes_mwh(
        self, battery: Battery, closing_price: float | None, stored_mwh: float
    ) -> Floats:
        """Through all steps, from `stored_mwh`."""
        changes = np.empty(len(self.slopes))
        for step, curve in enumerate(self.curves(battery, closing_price, len(changes))):
            changes[step] = self.best_change_mwh(step, curve, stored_mwh)
            stored_mwh += changes[step]
        return changes

    def best_change_mwh(self, step: int, curve: Floats, stored_mwh: float) -> float:
        from .kernels import best_change

        return best_change(curve, self.knots_mwh[step], self.slopes[step], float(stored_mwh))


@lru_cache(maxsize=4)
def _closing_curve(battery: Battery, price: float | None) -> Floats:
    if price is None:
        return np.array([[battery.initial_mwh, 0.0, 0.0]])
    levels = battery.min_mwh, battery.initial_mwh, battery.max_mwh
    values = [battery.closing_value(level, price) for level in levels]
    return np.column_stack([levels, values, [*battery.closing_rates(price), 0.0]])


def best_schedule(
    battery: Battery,
    price: ArrayLike,
    dt: float = 1.0,
    *,
    deviation_mw: ArrayLike = 0.0,
    surplus_price: ArrayLike | None = None,
    closing_price: float | None = None,
) -> BatterySchedule:
    """The schedule that earns most, exactly, never charging and discharging in one step.

    `deviation_mw` is the wind less the position sold, in steps of `dt` hours. After the battery
    has acted, a shortfall costs `price` and a surplus earns `surplus_price` (by default the same).
    The battery ends where it began, unless a `closing_price` values the difference.
    """
    given = price, price if surplus_price is None else surplus_price, deviation_mw
    try:
        up, down, deviation = np.broadcast_arrays(*(np.asarray(a, dtype=float) for a in given))
    except ValueError:
        raise InputError("Prices and deviations need one number for each step.") from None
    if up.ndim != 1 or not np.isfinite(up + down + deviation + (closing_price or 0)).all():
        raise InputError("Prices and deviations need one finite number for each step.")
    if not 0 < dt < np.inf:
        raise InputError("The step dt must be a positive number of hours.")
    payoffs = Payoffs.of(battery, deviation, up, down, dt)
    changes = payoffs.best_changes_mwh(battery, closing_price, battery.initial_mwh)
    schedule = BatterySchedule.from_changes(battery, changes, dt)
    check_schedule(schedule, battery, dt)
    return schedule
