"""Whether a battery should cover an imbalance, given what that does to the rest of its schedule.

Energy taken off the schedule stays missing, or spare, until the battery next runs empty or full.
The imbalance comes back in that step, so its expected price there is what the energy is worth now.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...market.arrays import Floats
from .store import Store

_TRIALS = np.linspace(0, 1, 9)


@dataclass(frozen=True)
class LaterPrices:
    """Per MWh at the connection, for each step of the horizon."""

    day_ahead: Floats
    shortfall: Floats
    surplus: Floats


def best_output_mw(
    store: Store,
    scheduled_mw: float,
    covering_mw: float,
    earns: Callable[[Floats], Floats],
    later: LaterPrices,
    *,
    spills: bool,
) -> float:
    """The output between these two that earns most, now by `earns` and afterwards.

    Unless the energy would be spilled, an imbalance is never put off for the sake of a better
    day-ahead price. That would be trading the day again at prices that are already known.
    """
    step, cells = len(store.output_mw), store.cells
    changes = store.changes_mwh[step + 1 :]
    spare_cycles = store.budget_mwh + np.minimum(changes[: store.today - step - 1], 0).sum()
    if covering_mw > max(scheduled_mw, 0):
        most = max(spare_cycles, 0) * cells.efficiency / store.dt
        covering_mw = max(min(covering_mw, most), scheduled_mw)
    outputs = scheduled_mw + _TRIALS * (covering_mw - scheduled_mw)
    levels = store.stored_mwh + cells.stored_change_mwh(-outputs, store.dt)

    moves = np.cumsum(changes)
    if short := covering_mw > scheduled_mw:
        # The level that it needs now to get through each later step; the highest so far bites.
        edges = np.maximum.accumulate(store.low_mwh[step + 1 :] - moves)
        prices = later.shortfall[step + 1 :]
        worth = np.where(
            changes < 0, (prices - cells.wear_cost) * cells.efficiency, prices / cells.efficiency
        )
    else:
        edges = -np.minimum.accumulate(store.high_mwh[step + 1 :] - moves)
        prices = later.surplus[step + 1 :]
        worth = np.where(
            changes > 0, prices / cells.efficiency, (prices - cells.wear_cost) * cells.efficiency
        )
    sign = 1 if short else -1
    if not spills:
        known = (later.day_ahead[step] - later.day_ahead[step + 1 :]) * sign
        known[store.today - step - 1 :] = 0
        worth = worth + sign * np.maximum(known, 0) / cells.efficiency
    # Energy that never bites is left at the horizon's end, where it fetches the mean price.
    worth = np.append(worth, later.day_ahead.mean() * cells.efficiency**-sign)
    slices = np.clip(
        np.concatenate([[-np.inf], edges, [np.inf]])[None], sign * levels[:, None], sign * levels[0]
    )
    kept = -sign * np.diff(slices) @ worth
    wear = cells.wear_cost * np.maximum(outputs, 0) * store.dt
    gain = earns(outputs) - wear + kept - 1e-6 * _TRIALS
    return float(outputs[gain.argmax()])
