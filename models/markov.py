"""A Markov chain on joint bins of two factors (Papavasiliou and Oren 2010, section II-E)."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from ..market.arrays import Floats, Ints
from .distribution import SCORES
from .lattice import MeanReverting

_OUTER_SCORE = 2.75
_GAUSSIAN_WEIGHT = 10.0
_ALL_DAY_WEIGHT = 30.0
"""The two priors count as so many observed transitions out of each state."""
_POINTS_PER_BIN = 4


@dataclass(frozen=True)
class MarkovChain:
    """States pair a bin of each factor's normal score; the second factor's bin runs fastest."""

    edges: tuple[Floats, Floats]
    """The scores that part each factor's bins."""
    transitions: Floats
    """Time of day by state by next state."""
    visits: Floats
    """How many transitions out of each state were observed."""

    @classmethod
    def fit(
        cls, scores: Floats, times: Ints, period: int, bins: tuple[int, int], dt: float
    ) -> "MarkovChain":
        """From scores, steps by two with NaN where missing, and their times of day below `period`.

        Most pairs of state and time are seen once or never. So each time's counts are shrunk to
        those of the whole day, and those to the Gaussian process that fits the same scores.
        """
        edges = _edges(bins[0]), _edges(bins[1])
        size, states = bins[0] * bins[1], _states(edges, scores)
        known = ~np.isnan(scores[:, 0] + scores[:, 1])
        pairs = np.flatnonzero(known[:-1] & known[1:])
        counts = np.zeros((period, size, size))
        np.add.at(counts, (times[pairs], states[pairs], states[pairs + 1]), 1)
        gaussian = _gaussian_transitions(MeanReverting.fit(scores, dt), edges, dt)
        all_day = _shrunk(counts.sum(axis=0), gaussian, _GAUSSIAN_WEIGHT)
        return cls(edges, _shrunk(counts, all_day, _ALL_DAY_WEIGHT), counts.sum(axis=(0, 2)))

    @property
    def occupancy(self) -> Floats:
        """The share of the time that was spent in each state; even, if none was observed."""
        return (self.visits + 1e-9) / (self.visits + 1e-9).sum()

    def state(self, scores: Floats) -> int:
        return int(_states(self.edges, scores))

    def levels(self, factor: int, table: Floats) -> Floats:
        """Steps by states: a factor's mean within the state's bin, from its quantile `table`."""
        cells = ndtr(np.concatenate([[-np.inf], (SCORES[1:] + SCORES[:-1]) / 2, [np.inf]]))
        bounds = np.concatenate([[0], ndtr(self.edges[factor]), [1]])
        overlap = np.diff(np.clip(cells, bounds[:-1, None], bounds[1:, None]))
        means = table @ (overlap / overlap.sum(axis=1, keepdims=True)).T
        return means[:, np.indices([len(edges) + 1 for edges in self.edges])[factor].ravel()]


def _edges(bins: int) -> Floats:
    """Evenly spaced scores, which resolve the tails better than bins of equal probability."""
    return np.linspace(-_OUTER_SCORE, _OUTER_SCORE, bins + 1)[1:-1]


def _states(edges: tuple[Floats, Floats], scores: Floats) -> Ints:
    first, second = edges[0].searchsorted(scores[..., 0]), edges[1].searchsorted(scores[..., 1])
    return first * (len(edges[1]) + 1) + second


def _shrunk(counts: Floats, prior: Floats, weight: float) -> Floats:
    return (counts + weight * prior) / (counts.sum(axis=-1, keepdims=True) + weight)


def _gaussian_transitions(
    process: MeanReverting, edges: tuple[Floats, Floats], dt: float
) -> Floats:
    """Each factor's own moves between its bins, taken as independent of the other's."""
    moves = []
    for reversion, inner in zip(process.reversion, edges, strict=True):
        bins, keep = len(inner) + 1, np.exp(-reversion * dt)
        cuts = np.linspace(-_OUTER_SCORE, _OUTER_SCORE, bins * _POINTS_PER_BIN + 1)
        points = ((cuts[1:] + cuts[:-1]) / 2).reshape(bins, -1, 1)
        bounds = np.concatenate([[-np.inf], inner, [np.inf]])
        landing = np.diff(ndtr((bounds - keep * points) / np.sqrt(1 - keep**2)))
        weighted = (np.exp(-(points**2) / 2) * landing).sum(axis=1)
        moves.append(weighted / weighted.sum(axis=1, keepdims=True))
    return np.kron(*moves)
