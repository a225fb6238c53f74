"""The compiled inner loops. Import this inside functions: numba is slow to load."""

import numpy as np
from numba import njit

from ...market.arrays import Floats


@njit(cache=True, fastmath=True)
def best_values(
    ahead: Floats,
    ahead_from: int,
    price: Floats,
    wind: Floats,
    actions: Floats,
    penalty: float,
    values: Floats,
    values_from: int,
) -> None:
    """Fill `values` with the least of this stage's cost plus `ahead`, state by state.

    Each holds the levels from its `from` on, and energy is counted in levels. Past its last level
    `ahead` rises by `penalty`. An action larger than what is owed serves only that.
    """
    ahead_to, values_to = ahead_from + ahead.shape[1], values_from + values.shape[1]
    later = np.zeros(max(ahead_to, values_to))
    for state in range(len(ahead)):
        # Loops over slices that start at zero let the compiler use vector instructions.
        known, stored, best = later[ahead_from:], ahead[state], values[state]
        for level in range(len(stored)):
            known[level] = stored[level]
        for level in range(ahead_to, values_to):
            later[level] = stored[-1] + penalty * (level - ahead_to + 1)
        best[:] = 1e300
        for energy in actions[state]:
            whole = int(energy + 1e-9)
            part = energy - whole if energy - whole > 1e-9 else 0.0
            first = min(max(whole + (part > 0), values_from), values_to)
            for level in range(values_from, first):
                cost = price[state] * max(level - wind[state], 0.0) + later[0]
                best[level - values_from] = min(best[level - values_from], cost)
            paid = price[state] * max(energy - wind[state], 0.0)
            target, above = best[first - values_from :], later[max(first - whole, 0) :]
            if part == 0:
                for level in range(len(target)):
                    target[level] = min(target[level], paid + above[level])
                continue
            below = later[max(first - whole - 1, 0) :]
            for level in range(len(target)):
                cost = paid + (1 - part) * above[level] + part * below[level]
                target[level] = min(target[level], cost)


@njit(cache=True, fastmath=True)
def sarsa_weights(
    price: Floats,
    wind: Floats,
    actions: Floats,
    plain: Floats,
    knots: Floats,
    start: Floats,
    moves: Floats,
    penalty: float,
    temperature: float,
    draws: Floats,
) -> Floats:
    """Weights of the cost ahead: first of `plain` features, then of hinges at `knots`.

    Energy is in shares of the request. `start` and `moves` are cumulative probabilities, and each
    row of `draws` holds one step's two uniform numbers: for the state, and for the action.
    """
    stages, count, hinges = len(price), plain.shape[2], knots.shape[2]
    weights, features = np.zeros(count + hinges), np.zeros(count + hinges)
    slopes, costs = weights[count:], np.empty(actions.shape[2])
    odds = np.empty_like(costs)
    # The last knot is all that can be expected to be served. Few simulated days go past it, so
    # its slope starts at the penalty and need not be learnt from them.
    slopes[-1] = penalty
    stage, state, owed = 0, 0, 1.0
    for step in range(len(draws)):
        cumulative = moves[stage - 1, state] if stage else start
        state = min(np.searchsorted(cumulative, draws[step, 0]), len(start) - 1)
        level, bends = 0.0, knots[stage, state]
        for k in range(count):
            level += weights[k] * plain[stage, state, k]
        least = 1e300
        for action in range(len(costs)):
            energy = min(actions[stage, state, action], owed)
            left, ahead = owed - energy, level
            for k in range(hinges):
                ahead += slopes[k] * max(left - bends[k], 0.0)
            if stage == stages - 1 or left <= 0:
                ahead = penalty * left
            costs[action] = price[stage, state] * max(energy - wind[stage, state], 0.0) + ahead
            least = min(least, costs[action])
        total = 0.0
        for action in range(len(costs)):
            excess = (costs[action] - least) / temperature
            total += np.exp(-excess) if excess < 12 else 0.0
            odds[action] = total
        action = min(np.searchsorted(odds, draws[step, 1] * total), len(costs) - 1)
        if stage:
            error, norm = costs[action], 0.0
            for k in range(len(weights)):
                error -= weights[k] * features[k]
                norm += features[k] ** 2
            change = 0.5 * 10_000 / (10_000 + step) * error / norm
            for k in range(len(weights)):
                weights[k] += change * features[k]
            # The cost ahead is kept convex, so that no level of debt looks like a bargain.
            for k in range(1, hinges):
                slopes[k] = max(slopes[k], 0.0)
        owed -= min(actions[stage, state, action], owed)
        for k in range(count):
            features[k] = plain[stage, state, k]
        for k in range(hinges):
            features[count + k] = max(owed - bends[k], 0.0)
        stage += 1
        if stage == stages or owed <= 0:
            stage, owed = 0, 1.0
    return weights
