"""Predictive distributions, built from a forecast's own past errors."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from ..market.arrays import Floats, Ints

SCORES = np.linspace(-3.2, 3.2, 65)
"""The normal scores at which quantiles are kept. They reach further into the tails than even
probabilities would, and interpolating between them is exact for a Gaussian."""

_LEVELS = ndtr(SCORES)
_GROUPS = 9
_GROUP_SHARE = 0.3
_SMALLEST_GROUP = 150


@dataclass(frozen=True)
class Distribution:
    """For each step, a point forecast and the distribution of what will happen."""

    point: Floats
    table: Floats
    """Steps by `SCORES`: the quantile at each score."""

    @classmethod
    def gaussian(cls, mean: ArrayLike, deviation: ArrayLike) -> "Distribution":
        centre = np.atleast_1d(np.asarray(mean, dtype=float))
        spread = np.broadcast_to(np.asarray(deviation, dtype=float), centre.shape)
        return cls(centre, centre[:, None] + spread[:, None] * SCORES)

    @classmethod
    def empirical(cls, samples: ArrayLike) -> "Distribution":
        """From equally likely outcomes, one row of them per step."""
        outcomes = np.atleast_2d(np.asarray(samples, dtype=float))
        return cls(np.median(outcomes, axis=1), _quantile_table(outcomes))

    @classmethod
    def from_quantiles(cls, point: Floats, given: Mapping[float, Floats]) -> "Distribution":
        """From two or more quantiles by level, joined and continued as a Gaussian's would be.

        Quantiles that cross are put in order. The point is the median unless one is given.
        """
        known = dict(sorted(({0.5: point} | dict(given)).items()))
        values, scores = np.sort(np.column_stack(list(known.values()))), ndtri(list(known))
        below = np.clip(scores.searchsorted(SCORES) - 1, 0, len(scores) - 2)
        share = (SCORES - scores[below]) / np.diff(scores)[below]
        return cls(point, values[:, below] + share * np.diff(values)[:, below])

    @classmethod
    def from_errors(
        cls, point: Floats, situation: Floats, past_errors: Floats, past_situation: Floats
    ) -> "Distribution":
        """`point` plus the errors (actual less forecast) made in situations like each step's.

        The situation is whatever the error depends on most, such as the forecast level of wind.
        Past errors are ranked by it and cut into overlapping groups, and each step blends the
        two groups that it falls between.
        """
        order = np.argsort(past_situation, kind="stable")
        size = min(len(order), max(_SMALLEST_GROUP, round(_GROUP_SHARE * len(order))))
        firsts = (np.arange(_GROUPS) * ((len(order) - size) / (_GROUPS - 1))).round().astype(int)
        ranked = past_errors[order]
        tables = _quantile_table(np.array([ranked[first : first + size] for first in firsts]))
        middles = past_situation[order[firsts + size // 2]]
        # Of groups with the same middle, take the one that holds least of other situations.
        first, last = middles.searchsorted(middles), middles.searchsorted(middles, "right") - 1
        purest = (first + last) / 2
        purest[first == 0] = 0
        purest[last == _GROUPS - 1] = _GROUPS - 1
        position = np.interp(situation, middles, purest)
        below = np.minimum(position.astype(int), _GROUPS - 2)
        weight = (position - below)[:, None]
        errors = (1 - weight) * tables[below] + weight * tables[below + 1]
        return cls(point, point[:, None] + errors)

    def __len__(self) -> int:
        return len(self.point)

    def __getitem__(self, steps: slice | Ints) -> "Distribution":
        return Distribution(self.point[steps], self.table[steps])

    def quantile(self, level: ArrayLike) -> Floats:
        """One quantile per step; `level` is one probability or one for each step."""
        levels = np.broadcast_to(np.asarray(level, dtype=float), self.point.shape)
        return self.quantiles(levels[:, None])[:, 0]

    def quantiles(self, levels: ArrayLike) -> Floats:
        """Steps by levels. `levels` is one row of probabilities, or a row for each step."""
        scores = ndtri(np.atleast_2d(levels).clip(1e-9, 1 - 1e-9))
        position = (scores - SCORES[0]) / (SCORES[1] - SCORES[0])
        below = np.floor(position).clip(0, len(SCORES) - 2).astype(int)
        rows = np.arange(len(self))[:, None]
        low, high = self.table[rows, below], self.table[rows, below + 1]
        return low + (position - below) * (high - low)

    def samples(self, count: int = 200) -> Floats:
        """Steps by `count` equally likely outcomes, in rising order. Nothing is drawn at random."""
        return self.quantiles((np.arange(count) + 0.5) / count)

    def as_gaussian(self) -> "Distribution":
        """The Gaussian with the same mean and variance in each step."""
        weights = np.exp(-(SCORES**2) / 2)
        weights /= weights.sum()
        mean = self.table @ weights
        variance = (self.table - mean[:, None]) ** 2 @ weights / (SCORES**2 @ weights)
        return Distribution(self.point, Distribution.gaussian(mean, np.sqrt(variance)).table)

    def widened(self, deviation: float | Floats) -> "Distribution":
        """With an independent Gaussian error added: exact for a Gaussian, close otherwise."""
        median = self.table[:, len(SCORES) // 2, None]
        reach = np.hypot(self.table - median, np.outer(deviation, SCORES))
        return Distribution(self.point, median + np.sign(SCORES) * reach)

    def scaled(self, factor: float) -> "Distribution":
        """The distribution of a non-negative multiple."""
        return Distribution(self.point * factor, self.table * factor)

    def shifted(self, offset: Floats) -> "Distribution":
        return Distribution(self.point + offset, self.table + offset[:, None])

    def clipped(self, low: float, high: float = np.inf) -> "Distribution":
        return Distribution(np.clip(self.point, low, high), np.clip(self.table, low, high))


def _quantile_table(rows: Floats) -> Floats:
    """Quantiles at `SCORES`, placed so that a new draw falls below each with its probability."""
    ordered, (below, above, share) = np.sort(rows, axis=1), _positions(rows.shape[1])
    low = ordered.take(below, axis=1)
    return low + share * (ordered.take(above, axis=1) - low)


@lru_cache(maxsize=256)
def _positions(count: int) -> tuple[Ints, Ints, Floats]:
    position = np.clip(_LEVELS * (count + 1) - 1, 0, count - 1)
    below = position.astype(int)
    return below, np.minimum(below + 1, count - 1), position - below
