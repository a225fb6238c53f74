"""Approximate dynamic programming by SARSA (Papavasiliou and Oren 2010, section II-D)."""

import numpy as np

from ...assets.deferrable.backward import action_energies
from ...assets.deferrable.load import FlexibleLoad
from ...assets.deferrable.outlook import Outlook
from ...assets.deferrable.rules import ACTIONS, Lookahead
from ...assets.deferrable.states import ChainDay
from ...market.arrays import Floats

_HINGES = 15
_WIND_SHARES = np.array([0, 0.25, 0.5, 0.75, 1])
_TEMPERATURE = 0.02
"""Of the Boltzmann exploration, as a share of what buying the whole request would cost."""


def sarsa_rule(
    load: FlexibleLoad,
    outlook: Outlook,
    day: ChainDay,
    rng: np.random.Generator,
    iterations: int = 50_000,
    actions: int = ACTIONS,
) -> Lookahead:
    """Learn the cost ahead from simulated days on the chain, as a sum of scaled features.

    A Q-factor is the stage cost, which is known, plus that sum.
    """
    from ...assets.deferrable.kernels import sarsa_weights

    energy, dt = load.energy_mwh, outlook.dt
    typical_price = max(float(np.abs(day.price @ day.start).mean()), 1.0)
    plain, knots = _plain_features(load, day), _knots(load, day, dt)
    weights = sarsa_weights(
        np.ascontiguousarray(day.price),
        np.ascontiguousarray(day.wind_mw * dt / energy),
        np.ascontiguousarray(action_energies(load, day.price, day.wind_mw, dt, actions) / energy),
        plain,
        knots,
        day.start.cumsum(),
        day.transitions.cumsum(axis=2),
        float(load.penalty),
        _TEMPERATURE * typical_price,
        rng.random((iterations, 2)),
    )
    levels, slopes = np.split(weights, [plain.shape[2]])

    def cost_ahead(stage: int, scores: Floats) -> tuple[Floats, Floats]:
        if stage == len(outlook) - 1:
            return np.array([0.0, energy]), np.array([0.0, energy * load.penalty])
        state = day.state(scores)
        bends = knots[stage, state]
        owed = np.sort(np.append(bends, 1))
        cost = plain[stage, state] @ levels + np.maximum(owed[:, None] - bends, 0) @ slopes
        return owed * energy, cost * energy

    return Lookahead(load, outlook, cost_ahead)


def _plain_features(load: FlexibleLoad, day: ChainDay) -> Floats:
    """Stages by states by the features that no action changes: one, time, price and wind."""
    time = np.linspace(0, 1, len(day.price))[:, None]
    price = day.price / max(float(np.abs(day.price).max()), 1.0)
    columns = np.broadcast_arrays(1.0, time, price, np.minimum(day.wind_mw / load.rate_mw, 1))
    return np.ascontiguousarray(np.stack(columns, axis=-1))


def _knots(load: FlexibleLoad, day: ChainDay, dt: float) -> Floats:
    """Stages by states by the shares of the request at which the cost ahead may bend.

    The paper's are evenly spaced, with one more at what the full rate could still serve. Under a
    cap that last one depends on the wind, so there is one for each of several shares of it.
    """
    rates = load.limit_mw(day.price[..., None], day.wind_mw[..., None] * _WIND_SHARES)
    servable = np.zeros_like(rates)
    for stage in reversed(range(len(rates) - 1)):
        servable[stage] = day.transitions[stage] @ (rates[stage + 1] * dt + servable[stage + 1])
    even = np.broadcast_to(np.arange(_HINGES) / _HINGES, (*day.price.shape, _HINGES))
    return np.ascontiguousarray(np.concatenate([even, servable / load.energy_mwh], axis=-1))
