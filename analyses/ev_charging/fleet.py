"""A seeded fleet of commuters who charge at home."""

import numpy as np

from ...assets.deferrable.sessions import Sessions
from ...market.calendar import HOUR, DeliveryDay

_ARRIVAL_H = (17.5, 2.0, 12.0, 23.5)
_DEPARTURE_H = (7.25, 1.0, 4.0, 11.0)
"""The mean, deviation, earliest and latest hour."""
_ENERGY_SHAPE = 3.0


def commuters(
    rng: np.random.Generator, day: DeliveryDay, count: int, mean_kwh: float, battery_kwh: float
) -> Sessions:
    """One overnight session for each vehicle, with a gamma-distributed need."""
    arrives, leaves = (
        np.clip(rng.normal(mean, deviation, count), earliest, latest)
        for mean, deviation, earliest, latest in (_ARRIVAL_H, _DEPARTURE_H)
    )
    energy = rng.gamma(_ENERGY_SHAPE, mean_kwh / _ENERGY_SHAPE, count)
    # Both are counted from a midnight that no change of the clock separates them from.
    return Sessions.of(
        day.end - (24 - arrives) * HOUR,
        day.shift(1).end - (24 - leaves) * HOUR,
        np.minimum(energy, battery_kwh),
        label=[f"vehicle {number + 1}" for number in range(count)],
    )
