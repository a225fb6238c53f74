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


@njit(cache=True)
def best_energy(
    knots: Floats, costs: Floats, price: float, free: float, most: float, owed: float
) -> tuple[float, float]:
    """The energy up to `most` whose cost now and later is least, and that cost.

    What exceeds `free` is bought, and what is left owing costs as `costs` at `knots` say.
    """
    energies = [0.0, free, most] + [owed - knot for knot in knots if owed - most <= knot < owed]
    totals = [price * max(e - free, 0.0) + _between(knots, costs, owed - e) for e in energies]
    least, best = min(totals), 0.0
    for option, energy in enumerate(energies):
        # Between equal costs, energy in hand is the safer.
        if totals[option] <= least + 1e-9 * (1 + abs(least)):
            best = max(best, energy)
    return best, least


@njit(cache=True)
def _between(knots: Floats, values: Floats, at: float) -> float:
    """As `np.interp`, which takes numba seconds to compile."""
    upper = 0
    while upper < len(knots) and knots[upper] <= at:
        upper += 1
    if upper == 0 or upper == len(knots):
        return values[max(upper - 1, 0)]
    share = (at - knots[upper - 1]) / (knots[upper] - knots[upper - 1])
    return values[upper - 1] + share * (values[upper] - values[upper - 1])


@njit(cache=True, fastmath=True)
def _drawn(cumulative: Floats, draw: float) -> int:
    """Counting beats a binary search here, whose branches cannot be predicted."""
    below = 0
    for k in range(len(cumulative) - 1):
        below += cumulative[k] < draw
    return below


@njit(cache=True, fastmath=True, error_model="numpy")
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
        state, level = _drawn(moves[stage - 1, state] if stage else start, draws[step, 0]), 0.0
        for k in range(count):
            level += weights[k] * plain[stage, state, k]
        least, tried, cost = 1e300, -1.0, 0.0
        for action in range(len(costs)):
            energy = min(actions[stage, state, action], owed)
            if energy != tried:
                tried, left, ahead = energy, owed - energy, level
                if stage == stages - 1 or left <= 0:
                    ahead = penalty * left
                else:
                    for k in range(hinges):
                        ahead += slopes[k] * max(left - knots[stage, state, k], 0.0)
                cost = price[stage, state] * max(energy - wind[stage, state], 0.0) + ahead
            costs[action], least = cost, min(least, cost)
        total = 0.0
        for action in range(len(costs)):
            excess = (costs[action] - least) / temperature
            total += 1.0 if excess == 0 else np.exp(-excess) if excess < 12 else 0.0
            odds[action] = total
        action = _drawn(odds, draws[step, 1] * total)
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
            features[count + k] = max(owed - knots[stage, state, k], 0.0)
        stage += 1
        if stage == stages or owed <= 0:
            stage, owed = 0, 1.0
    return weights
