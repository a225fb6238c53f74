"""The flexible load, what serving it costs, and the loop that hands a rule one step at a time."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ...market.arrays import Floats
from ...market.errors import CheckFailed, InputError

_TOLERANCE = 1e-7

Rule = Callable[[float, float, float, float, float], float]
"""From (hours since the start, step length in hours, price, wind in MW, energy owed in MWh) to the
power wanted for the step, in MW."""


@dataclass(frozen=True)
class Deferrable:
    """Load that needs `energy_mwh` by the last hour, and draws at most `rate_mw`."""

    energy_mwh: float
    rate_mw: float


@dataclass(frozen=True)
class FlexibleLoad(Deferrable):
    """A request for energy, served from wind first (Deng, Oren and Gross 2012, part III, 3.1.2)."""

    purchase_cap_mw: float | Callable[[Floats], Floats] = np.inf
    """The most that may be bought: a number, or a function of prices as under a strike price."""
    penalty: float = 5000.0
    """Per MWh unserved at the deadline."""

    def __post_init__(self) -> None:
        cap = 0 if callable(self.purchase_cap_mw) else self.purchase_cap_mw
        if not (self.energy_mwh > 0 and self.rate_mw > 0 and cap >= 0 and self.penalty >= 0):
            raise InputError(
                "A flexible load needs energy_mwh and rate_mw above zero, "
                "and no negative purchase_cap_mw or penalty."
            )

    def limit_mw(self, price: Floats | float, wind_mw: Floats | float) -> Floats:
        """The most that can be served at this price and wind."""
        cap = self.purchase_cap_mw
        if callable(cap):
            cap = np.maximum(cap(np.asarray(price)), 0)
        return np.minimum(wind_mw + cap, self.rate_mw)


@dataclass(frozen=True)
class LoadSchedule:
    served_mw: Floats
    bought_mw: Floats
    purchase_cost: float
    unserved_mwh: float
    spilled_mwh: float
    cost: float
    """Purchases plus the penalty."""


def settle_schedule(
    load: FlexibleLoad, served_mw: Floats, price: Floats, wind_mw: Floats, dt: float = 1.0
) -> LoadSchedule:
    """Check a schedule against the load's limits, and cost it (the same, eq. 12)."""
    slack = _TOLERANCE * max(load.rate_mw, load.energy_mwh)
    if not ((served_mw >= -slack) & (served_mw <= load.limit_mw(price, wind_mw) + slack)).all():
        raise CheckFailed("a schedule breaks the load's rate limit or its cap on purchases")
    unserved = load.energy_mwh - float(served_mw.sum()) * dt
    if unserved < -slack:
        raise CheckFailed(f"a schedule serves {-unserved:.3g} MWh more than the load asked for")
    unserved = unserved if unserved > 1e-12 * load.energy_mwh else 0.0
    bought = np.maximum(served_mw - wind_mw, 0)
    paid, spilled = float(price @ bought) * dt, float(np.maximum(wind_mw - served_mw, 0).sum()) * dt
    return LoadSchedule(served_mw, bought, paid, unserved, spilled, paid + load.penalty * unserved)


def serve(
    load: FlexibleLoad,
    rule: Rule,
    price: ArrayLike,
    wind_mw: ArrayLike,
    dt: float = 1.0,
    *,
    seen_price: ArrayLike | None = None,
) -> LoadSchedule:
    """Run `rule` through a day. It acts on `seen_price` if given, and always pays `price`."""
    price, wind_mw = day_arrays(price, wind_mw)
    seen = price if seen_price is None else day_arrays(seen_price, wind_mw)[0]
    served, owed = np.zeros(len(price)), load.energy_mwh
    steps = zip(seen.tolist(), wind_mw.tolist(), load.limit_mw(price, wind_mw), strict=True)
    for step, (price_now, wind_now, limit) in enumerate(steps):
        if owed <= 0:
            break
        served[step] = min(rule(step * dt, dt, price_now, wind_now, owed), limit, owed / dt)
        owed -= served[step] * dt
    return settle_schedule(load, served, price, wind_mw, dt)


def as_soon_as_possible(
    hour: float, dt: float, price: float, wind_mw: float, owed_mwh: float
) -> float:
    """The rule that takes all that the limits allow."""
    return owed_mwh / dt


def fill(supply_mw: float, wanted_mw: Floats) -> Floats:
    """Give each in turn what it wants, until the supply runs out. Energies serve as well."""
    return np.minimum(np.maximum(supply_mw - (wanted_mw.cumsum() - wanted_mw), 0), wanted_mw)


def day_arrays(price: ArrayLike, wind_mw: ArrayLike) -> tuple[Floats, Floats]:
    """Prices and wind as arrays, or an `InputError`."""
    price, wind_mw = np.asarray(price, dtype=float), np.asarray(wind_mw, dtype=float)
    if price.shape != wind_mw.shape:
        raise InputError(f"Prices have shape {price.shape} and wind {wind_mw.shape}; match them.")
    if not np.isfinite(price + wind_mw).all() or (wind_mw < 0).any():
        raise InputError("Prices and wind must have no gaps, and wind must not be negative.")
    return price, wind_mw
