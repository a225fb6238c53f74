"""What is believed of a day's wind and price: each stage's distribution, and how scores moved."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ...market.arrays import Floats, Ints
from ...market.errors import InputError
from ...models.distribution import SCORES, Distribution
from ...models.lattice import MeanReverting
from ...models.marginals import scores_of
from .load import day_arrays

WIND, PRICE = 0, 1
"""The order of the two factors."""


@dataclass(frozen=True)
class Outlook:
    """A day in stages of `dt` hours, over which a dynamic programme takes the state as fixed."""

    wind: Distribution
    price: Distribution
    dt: float
    times: Ints
    """Each stage's number within an ordinary day."""
    past_scores: Floats
    """Consecutive past stages by the two factors: normal scores, NaN where missing."""
    past_times: Ints

    @classmethod
    def from_paths(cls, price: ArrayLike, wind_mw: ArrayLike, dt: float = 1.0) -> "Outlook":
        """From equally likely days, each a row: scenarios, or the days of a history."""
        price, wind_mw = day_arrays(price, wind_mw)
        if price.ndim != 2 or not price.size:
            raise InputError("Give prices and wind as tables with one row for each possible day.")
        days, stages = price.shape
        marginals = [Distribution.empirical(paths.T) for paths in (wind_mw, price)]
        # A day of NaN after each keeps one path's end from being paired with the next one's start.
        scores = np.full((days, 2, stages, 2), np.nan)
        for factor, paths in enumerate((wind_mw, price)):
            table = np.tile(marginals[factor].table, (days, 1))
            scores[:, 0, :, factor] = scores_of(table, paths.ravel()).reshape(days, stages)
        times = np.arange(stages)
        past = scores.reshape(-1, 2)
        return cls(marginals[WIND], marginals[PRICE], dt, times, past, np.tile(times, 2 * days))

    def __len__(self) -> int:
        return len(self.times)

    @cached_property
    def process(self) -> MeanReverting:
        return MeanReverting.fit(self.past_scores, self.dt)

    def stage(self, hour: float) -> int:
        stage = int(hour / self.dt + 1e-9)
        if stage >= len(self):
            raise InputError(
                f"The day is longer than its outlook of {len(self) * self.dt:g} hours."
            )
        return stage

    def scores(self, stage: int, price: float, wind_mw: float) -> Floats:
        """The two factors that these observations imply."""
        tables = self.wind.table[stage], self.price.table[stage]
        return np.array([_score(tables[WIND], wind_mw), _score(tables[PRICE], price)])


def _score(quantiles: Floats, value: float) -> float:
    """One value's `scores_of`, with zero where the value was certain."""
    first, last = quantiles.searchsorted((value - 1e-9, value + 1e-9))
    if last > first:
        return float(SCORES[first] + SCORES[last - 1]) / 2
    return float(np.interp(value, quantiles, SCORES)) if quantiles[-1] > quantiles[0] else 0.0
