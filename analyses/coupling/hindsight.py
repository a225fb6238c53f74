"""The cheapest schedule for a day that is known in advance."""

import numpy as np
from numpy.typing import ArrayLike

from ...assets.deferrable.load import FlexibleLoad, LoadSchedule, day_arrays, fill, settle_schedule
from ...market.arrays import Floats, Ints


def perfect_schedule(
    load: FlexibleLoad, price: ArrayLike, wind_mw: ArrayLike, dt: float = 1.0
) -> LoadSchedule:
    """Steps with a negative price first, then free wind, then purchases in order of price."""
    price, wind_mw = day_arrays(price, wind_mw)
    free = np.minimum(wind_mw, load.rate_mw) * dt
    buyable = load.limit_mw(price, wind_mw) * dt - free
    served = np.zeros(len(price))
    paid = np.flatnonzero((price < 0) & (buyable > 0))
    paid = paid[np.argsort(price[paid], kind="stable")]
    served[paid] = _most_earned(-price[paid], free[paid], buyable[paid], load.energy_mwh)
    served += fill(load.energy_mwh - served.sum(), np.maximum(free - served, 0))
    order = np.argsort(price, kind="stable")[: np.count_nonzero(price < load.penalty)]
    room = np.maximum(free + buyable - served, 0)
    served[order] += fill(load.energy_mwh - served.sum(), room[order])
    return settle_schedule(load, served / dt, price, wind_mw, dt)


def _most_earned(reward: Floats, free: Floats, buyable: Floats, energy: float) -> Floats:
    """The energy to serve in steps that pay `reward`, falling, for what is bought above the wind.

    Using a step's wind is the price of admission, which makes this a knapsack. At most one step is
    used in part, and it pays least of those used. So the undominated sets of whole steps are grown
    in order (Nemhauser and Ullmann 1969), and each step is tried as the last on every set.
    """
    size, worth = free + buyable, reward * buyable
    if size.sum() <= energy:
        return size
    by_density = np.argsort(-worth / size, kind="stable")
    # Packing the densest steps gives a first answer, against which most sets can be dropped.
    served = np.zeros(len(size))
    served[by_density] = fill(energy, size[by_density])
    earned = float(reward @ np.maximum(served - free, 0))
    used, gained = np.zeros(1), np.zeros(1)
    parents: list[tuple[Ints, int]] = []
    for step in range(len(size)):
        last = np.minimum(energy - used, size[step])
        totals = gained + reward[step] * np.maximum(last - free[step], 0)
        if totals[best := int(totals.argmax())] > earned:
            earned, served = float(totals[best]), np.zeros(len(size))
            served[:step], served[step] = size[:step] * _members(parents, best), last[best]
        count = len(used)
        used = np.concatenate([used, used + size[step]])
        gained = np.concatenate([gained, gained + worth[step]])
        rest = by_density[by_density > step]
        sizes, worths = np.append(0, size[rest].cumsum()), np.append(0, worth[rest].cumsum())
        bound = gained + np.interp(energy - used, sizes, worths)
        kept = np.flatnonzero((used <= energy) & (bound > earned * (1 + 1e-9)))
        if not len(kept):
            break
        kept = kept[np.argsort(used[kept], kind="stable")]
        kept = kept[np.append(True, gained[kept[1:]] > np.maximum.accumulate(gained[kept[:-1]]))]
        used, gained = used[kept], gained[kept]
        parents.append((kept, count))
    return served


def _members(parents: list[tuple[Ints, int]], position: int) -> Floats:
    """Which steps a set holds, traced back from its position among the latest sets."""
    members = np.zeros(len(parents))
    for step, (kept, count) in reversed(list(enumerate(parents))):
        members[step], position = divmod(int(kept[position]), count)
    return members
