"""Backward dynamic programming (Papavasiliou and Oren 2010, eq. 2, with min for its max)."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...market.arrays import Floats
from .load import FlexibleLoad


@dataclass(frozen=True)
class Values:
    """Expected costs by the state of wind and price, and by the energy still owed."""

    levels_mwh: Floats
    first: Floats
    """States by levels: of the whole day, once the first stage's state is seen."""
    ahead: Floats
    """Stages by states by levels: of all that follows the stage, with so much owed after it."""


def backward_values(
    price: Floats,
    wind_mwh: Floats,
    actions_mwh: Floats,
    transitions: Sequence[Any] | Floats,
    levels_mwh: Floats,
    penalty: float,
) -> Values:
    """Solve the Bellman equation on evenly spaced levels from zero, interpolating between them.

    `price` and `wind_mwh` are stages by states, and `actions_mwh` adds an axis of the energies that
    may be served. `transitions[t]`, dense or sparse, leads from stage t to the next. Every action
    is tried, since a negative price makes the stage cost concave.
    """
    from .kernels import best_values

    stages, states = price.shape
    price, wind_mwh, actions_mwh = map(np.ascontiguousarray, (price, wind_mwh, actions_mwh))
    ahead = np.empty((stages, states, len(levels_mwh)))
    values = np.empty_like(ahead[0])
    ahead[-1] = penalty * levels_mwh
    for stage in reversed(range(stages)):
        best_values(
            ahead[stage], price[stage], wind_mwh[stage], actions_mwh[stage], levels_mwh[1], values
        )
        if stage and isinstance(matrix := transitions[stage - 1], np.ndarray):
            np.matmul(matrix, values, out=ahead[stage - 1])
        elif stage:
            ahead[stage - 1] = transitions[stage - 1] @ values
    return Values(levels_mwh, values, ahead)


def energy_levels(load: FlexibleLoad, dt: float, count: int) -> Floats:
    """At least `count` steps up to the energy asked for.

    One stage's largest purchase is a whole number of steps. The cost bends sharply where purchases
    alone can no longer finish the load, and interpolating across that bend would blur it.
    """
    spacing = load.energy_mwh / count
    purchase = 0 if callable(load.purchase_cap_mw) else float(load.limit_mw(0.0, 0.0)) * dt
    if purchase >= spacing:
        spacing = purchase / np.ceil(purchase / spacing - 1e-9)
    return spacing * np.arange(np.ceil(load.energy_mwh / spacing - 1e-9) + 1)


def action_energies(
    load: FlexibleLoad, price: Floats, wind_mw: Floats, dt: float, count: int
) -> Floats:
    """For each state: nothing, the wind alone, and the wind plus evenly rising purchases."""
    free = np.minimum(wind_mw, load.rate_mw)[..., None]
    most = load.limit_mw(price, wind_mw)[..., None]
    rates = free + (most - free) * np.linspace(0, 1, count - 1)
    return np.concatenate([np.zeros_like(free), rates], axis=-1) * dt
