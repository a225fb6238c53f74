"""Backward dynamic programming (Papavasiliou and Oren 2010, eq. 2, with min for its max)."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import ceil
from typing import Any

import numpy as np

from ...market.arrays import Floats, Ints
from .load import FlexibleLoad


@dataclass(frozen=True)
class Values:
    """Expected costs by the state of wind and price, and by the energy still owed."""

    levels_mwh: Floats
    penalty: float
    whole_day: Floats
    """By the first stage's state, with the highest level owed."""
    bands: Sequence[Floats]
    """For each stage, states by levels: the cost of all later stages, with so much left to them."""
    lowest: Ints
    """The level at which each band starts. Less cannot be owed by then."""

    def ahead(self, stage: int, state: int) -> tuple[Floats, Floats]:
        """The knots of the cost after a stage, up to the highest level: energy owed, and cost."""
        costs, first = self.bands[stage][state], self.lowest[stage]
        levels = self.levels_mwh[first : first + len(costs)]
        beyond = self.levels_mwh[-1] + self.levels_mwh[1] - levels[-1]
        return (
            np.concatenate((levels, (levels[-1] + beyond,))),
            np.concatenate((costs, (costs[-1] + self.penalty * beyond,))),
        )


def backward_values(
    price: Floats,
    wind_mwh: Floats,
    actions_mwh: Floats,
    transitions: Sequence[Any] | Floats,
    levels_mwh: Floats,
    penalty: float,
    most_mwh: float = 0,
) -> Values:
    """Solve the Bellman equation on evenly spaced levels from zero, interpolating between them.

    `price` and `wind_mwh` are stages by states, and `actions_mwh` adds an axis of the energies that
    may be served. `transitions[t]`, dense or sparse, leads from stage t to the next. Every action
    is tried, since a negative price makes the stage cost concave.

    Only a band of levels needs solving. Above it, more is owed than the later stages could serve,
    and each further MWh costs the penalty. Below it lie levels that cannot be reached from the top
    two in the stages gone by, by any action or at `most_mwh` a stage.
    """
    from .kernels import best_values

    (stages, states), count, spacing = price.shape, len(levels_mwh), float(levels_mwh[1])
    largest = np.ceil(actions_mwh.max(axis=(1, 2)) / spacing - 1e-9).astype(int)
    ends = np.minimum(largest.sum() - largest.cumsum() + 1, count)
    reached = count - 2 - np.maximum(largest, ceil(most_mwh / spacing - 1e-9)).cumsum()
    lowest = np.clip(reached, 0, ends - 1)
    sizes = states * (ends - lowest)
    bands = [b.reshape(states, -1) for b in np.split(np.empty(sizes.sum()), sizes.cumsum()[:-1])]
    bands[-1][:] = 0

    price, wind, actions = (
        np.ascontiguousarray(each)
        for each in (price * spacing, wind_mwh / spacing, actions_mwh / spacing)
    )

    def minimise(stage: int, values: Floats, first: int) -> Floats:
        step = price[stage], wind[stage], actions[stage], penalty * spacing
        best_values(bands[stage], lowest[stage], *step, values, first)
        return values

    scratch = np.empty(sizes.max())
    for stage in range(stages - 1, 0, -1):
        values = minimise(stage, scratch[: sizes[stage - 1]].reshape(states, -1), lowest[stage - 1])
        if isinstance(matrix := transitions[stage - 1], np.ndarray):
            np.matmul(matrix, values, out=bands[stage - 1])
        else:
            bands[stage - 1][:] = matrix @ values
    whole_day = minimise(0, np.empty((states, 1)), count - 1)[:, 0]
    return Values(levels_mwh, penalty, whole_day, bands, lowest)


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
