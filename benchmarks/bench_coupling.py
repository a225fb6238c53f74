"""Backward dynamic programming at the size of Papavasiliou and Oren (2010, table I)."""

from collections.abc import Iterator

import numpy as np

from nightwind.assets.deferrable.backward import Values, backward_values
from nightwind.market.arrays import Floats

from harness import Row, timed

STAGES, BINS, LEVELS, ACTIONS = 144, 10, 892, 10
RATE_MW, DT, PENALTY = 30.0, 1 / 6, 5000.0
REPEATS = 3


def plain_values(price: Floats, wind: Floats, transitions: Floats, levels: Floats) -> Floats:
    """The same recursion in vectorised numpy: gather states by levels by actions, then minimise."""
    owed = np.arange(len(levels))[:, None]
    served = np.minimum(np.arange(ACTIONS), owed)
    ahead = np.empty((*price.shape, len(levels)))
    ahead[-1] = PENALTY * levels
    for stage in range(len(price) - 1, 0, -1):
        cost = price[stage, :, None] * np.maximum(levels[:ACTIONS] - wind[stage, :, None], 0)
        values = (cost[:, served] + ahead[stage][:, owed - served]).min(axis=2)
        ahead[stage - 1] = transitions[stage - 1] @ values
    return ahead


def _agree(values: Values, plain: Floats, levels: Floats) -> bool:
    """At every stage, state and level that the day can reach."""
    return all(
        np.allclose(
            np.interp(levels[lowest:], *values.ahead(stage, state)),
            plain[stage, state, lowest:],
            rtol=1e-9,
            atol=1e-6,
        )
        for stage, lowest in enumerate(values.lowest)
        for state in range(plain.shape[1])
    )


def measure() -> Iterator[Row]:
    rng, states = np.random.default_rng(0), BINS**2
    price = np.tile(np.linspace(-20, 180, BINS), (STAGES, BINS))
    wind = np.tile(np.linspace(0, RATE_MW * DT, BINS).repeat(BINS), (STAGES, 1))
    transitions = rng.dirichlet(np.ones(states), (STAGES, states))
    levels = np.arange(LEVELS) * RATE_MW * DT / (ACTIONS - 1)
    actions = np.tile(levels[:ACTIONS], (STAGES, states, 1))

    def compiled() -> Values:
        return backward_values(price, wind, actions, transitions, levels, PENALTY)

    def plain() -> Floats:
        return plain_values(price, wind, transitions, levels)

    same = _agree(compiled(), plain(), levels)
    ours, theirs = (min(timed(work)[1] for _ in range(REPEATS)) for work in (compiled, plain))
    yield Row(
        f"Backward DP: {STAGES} steps, {states} states, {LEVELS} levels, {ACTIONS} actions",
        f"{ours:.2f} s, {theirs / ours:.1f} times faster, {'same' if same else 'other'} values",
        f"vectorised numpy {theirs:.2f} s; 812 s in Papavasiliou and Oren (2010)",
        "10 times faster, same values",
        bool(same and theirs >= 10 * ours),
    )
