"""The two ways of giving a day finitely many states. Wind and price are stages by states."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ...market.arrays import Floats
from ...models.distribution import SCORES
from ...models.lattice import Lattice
from ...models.marginals import values_at
from ...models.markov import MarkovChain
from .outlook import PRICE, WIND, Outlook

if TYPE_CHECKING:
    from scipy.sparse import csr_array


@dataclass(frozen=True)
class LatticeDay:
    """The lattice laid over a day (Papavasiliou and Oren 2013, eq. 28 and 29)."""

    lattice: Lattice
    wind_mw: Floats
    price: Floats
    transitions: "list[csr_array]"
    start: Floats
    """The probability of each state when the day begins."""

    @classmethod
    def fit(cls, outlook: Outlook) -> "LatticeDay":
        lattice = Lattice.build(outlook.process, outlook.dt, in_threes=True)
        nodes = lattice.factors
        wind = values_at(outlook.wind.table, nodes[:, [WIND]]).T
        price = values_at(outlook.price.table, nodes[:, [PRICE]]).T
        density = np.exp(-(nodes @ np.linalg.inv(outlook.process.covariance()) * nodes).sum(1) / 2)
        transitions = [lattice.transition] * len(outlook)
        return cls(lattice, wind, price, transitions, density / density.sum())

    def state(self, scores: Floats) -> int:
        return self.lattice.nearest(scores)


@dataclass(frozen=True)
class ChainDay:
    """The Markov chain laid over a day."""

    chain: MarkovChain
    wind_mw: Floats
    price: Floats
    transitions: Floats
    start: Floats
    """The probability of each state when the day begins."""

    @classmethod
    def fit(cls, outlook: Outlook, bins: tuple[int, int], clip_score: float = np.inf) -> "ChainDay":
        """With so many wind and price bins, and prices clipped at that normal score each way."""
        period = int(max(outlook.times.max(), outlook.past_times.max())) + 1
        chain = MarkovChain.fit(outlook.past_scores, outlook.past_times, period, bins, outlook.dt)
        clipped = values_at(outlook.price.table, np.clip(SCORES, -clip_score, clip_score)[:, None])
        wind, price = chain.levels(WIND, outlook.wind.table), chain.levels(PRICE, clipped.T)
        return cls(chain, wind, price, chain.transitions[outlook.times], chain.occupancy)

    def state(self, scores: Floats) -> int:
        return self.chain.state(scores)
