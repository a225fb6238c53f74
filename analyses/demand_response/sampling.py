"""Which states of the system are simulated, and which weeks of the year."""

from datetime import date

import numpy as np

from ...market.arrays import Bools, Floats


def latin_hypercube(count: int, shape: tuple[int, ...], rng: np.random.Generator) -> Floats:
    """`count` samples of probabilities; each variable has one in each of `count` equal strata."""
    strata = np.broadcast_to(np.arange(count), (*shape, count))
    return np.moveaxis(rng.permuted(strata, axis=-1) + rng.random(strata.shape), -1, 0) / count


def outage_states(
    outage_rates: Floats, hours: int, count: int, rng: np.random.Generator
) -> tuple[Bools, Floats]:
    """Which units are available, as samples by hours by units, and each sample's probability.

    A fleet with no more than `count` states has them all listed, so its results are exact.
    """
    uncertain = np.flatnonzero(outage_rates > 0)
    if 2 ** len(uncertain) > count:
        levels = latin_hypercube(count, (hours, len(outage_rates)), rng)
        return levels >= outage_rates, np.full(count, 1 / count)
    states = np.arange(2 ** len(uncertain))
    available = np.ones((len(states), len(outage_rates)), dtype=bool)
    available[:, uncertain] = (states[:, None] >> np.arange(len(uncertain))) & 1
    probability = np.where(available, 1 - outage_rates, outage_rates).prod(axis=1)
    return np.repeat(available[:, None], hours, axis=1), probability


def weeks_represented(day: date, weeks_per_year: int) -> int:
    """How many weeks the week of `day` stands for; 0 if it is not a representative one.

    The ISO year is cut into even seasons, and each is represented by its middle week.
    """
    year, week, _ = day.isocalendar()
    weeks = np.arange(date(year, 12, 28).isocalendar().week)
    seasons = weeks * weeks_per_year // len(weeks)
    season = weeks[seasons == seasons[week - 1]]
    return len(season) if season[len(season) // 2] == week - 1 else 0
