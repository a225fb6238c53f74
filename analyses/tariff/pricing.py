"""The price modification of Farashbashi-Astaneh (2015, section 5.4)."""

import numpy as np
from numpy.typing import ArrayLike

from ...market.arrays import Floats
from ...market.errors import CheckFailed, InputError


def modified_price(price: ArrayLike, peak: ArrayLike, off_peak: ArrayLike, share: float) -> Floats:
    """Solve eq. 5.1 to 5.5: the widest gap between `peak` and `off_peak` steps at the same mean.

    No price moves by more than `share` of its size. Many tariffs are optimal; this one moves the
    steps of each period by a common share, and the shoulder steps no more than it must.
    """
    original = np.asarray(price, dtype=float)
    high, low = np.asarray(peak, dtype=bool), np.asarray(off_peak, dtype=bool)
    if (high & low).any() or share < 0:
        raise InputError("No step can be both peak and off-peak, nor the share below 0.")
    room = share * np.abs(original)
    periods = (high, low, ~high & ~low)
    can_rise, can_fall, can_absorb = (room[steps].sum() for steps in periods)
    rise, fall = min(can_rise, can_fall + can_absorb), min(can_fall, can_rise + can_absorb)
    modified = original.copy()
    for steps, change in zip(periods, (rise, -fall, fall - rise), strict=True):
        if total := room[steps].sum():
            modified[steps] += change * room[steps] / total

    moved, slack = modified - original, 1e-9 * (1 + np.abs(original).sum())
    broken = [np.abs(moved) - room, -moved[high], moved[low], [abs(moved.sum())]]
    if not np.concatenate(broken).max() <= slack:
        raise CheckFailed("the modified tariff breaks its bounds or moves the mean price")
    return modified
