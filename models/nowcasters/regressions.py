"""Nowcasters that learn the coming change from the latest wavelet coefficients."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...market.arrays import Floats, Ints
from ...market.calendar import DAY
from ...market.errors import MissingData
from .base import Nowcaster, Track

_FEWEST_ROWS = 48
_BART_ROWS = 1500


def latest_coefficients(
    track: Track, origins: Ints, lags: int, levels: int, wavelet: str = "haar"
) -> Floats:
    """A row per origin: the last `lags` MODWT coefficients of each level and of the smooth."""
    from ..wavelets import filter_width, modwt

    # The filters look only backwards, except through the boundary, which the margin keeps away.
    margin = filter_width(levels, wavelet) + lags
    bands = modwt(np.pad(track.filled, (margin, 0), "edge"), levels, wavelet)
    return np.hstack(list(bands[:, margin + origins[:, None] - np.arange(lags)]))


@dataclass(frozen=True)
class _Forest:
    trees: Any
    """None where the series has never moved."""
    scales: Floats
    """The root mean square of the change over each lead."""


@dataclass(frozen=True)
class ModwtBart(Nowcaster):
    """Bayesian additive regression trees (Chipman, George and McCulloch, 2010), from stochtree.

    One forest serves all horizons: the lead is a feature, and changes are scaled by their size.
    """

    name = "modwt_bart"
    learns = True
    trees: int = 200
    lags: int = 6
    levels: int = 3
    wavelet: str = "haar"

    def fit(self, past: Track, leads: Ints) -> _Forest:
        from stochtree import BARTModel

        changes = _changes(past, leads)
        scales = np.sqrt(np.nanmean(changes**2, axis=0))
        scaled = (changes / np.where(scales > 0, scales, 1)).ravel()
        rows = np.flatnonzero(~np.isnan(scaled))
        rows = np.random.default_rng(0).permutation(rows)[:_BART_ROWS]
        if not np.ptp(scaled[rows]):
            return _Forest(None, scales)
        forest = BARTModel()
        forest.sample(
            self._features(past, past.seen, leads)[rows],
            scaled[rows],
            num_gfr=0,
            num_burnin=50,
            num_mcmc=20,
            general_params={"random_seed": 1, "num_threads": 1, "keep_every": 2},
            mean_forest_params={"num_trees": self.trees},
        )
        return _Forest(forest, scales)

    def predict(self, track: Track, origins: Ints, leads: Ints, fitted: _Forest) -> Floats:
        scaled = np.zeros(len(origins) * len(leads))
        if fitted.trees is not None:
            features = self._features(track, origins, leads)
            scaled = fitted.trees.predict(features, type="mean", terms="y_hat")
        return track.values[origins, None] + fitted.scales * scaled.reshape(-1, len(leads))

    def _features(self, track: Track, origins: Ints, leads: Ints) -> Floats:
        latest = latest_coefficients(track, origins, self.lags, self.levels, self.wavelet)
        lead = np.tile(leads.astype(float), len(origins))
        return np.column_stack([latest.repeat(len(leads), axis=0), lead])


@dataclass(frozen=True)
class Regression(Nowcaster):
    """A median regression per horizon, which also reads the clock and the operator's forecast."""

    name = "regression"
    learns = True

    def fit(self, past: Track, leads: Ints) -> list[Floats]:
        slopes = []
        for design, change in zip(
            _designs(past, past.seen, leads), _changes(past, leads).T, strict=True
        ):
            rows = ~np.isnan(change)
            slopes.append(median_regression(design[rows], change[rows]))
        return slopes

    def predict(self, track: Track, origins: Ints, leads: Ints, fitted: list[Floats]) -> Floats:
        designs = _designs(track, origins, leads)
        changes = [design @ slopes for design, slopes in zip(designs, fitted, strict=True)]
        return track.values[origins, None] + np.column_stack(changes)


def median_regression(design: Floats, target: Floats) -> Floats:
    """The slopes of least absolute error, by reweighted least squares with a slight ridge."""
    sizes = np.sqrt(np.mean(design**2, axis=0))
    # A column of rounding errors must not be scaled up into a signal.
    sizes = np.where(sizes > 1e-9 * sizes.max(), sizes, np.inf)
    standard, scale = design / sizes, np.abs(target).mean() or 1.0
    weights, slopes = np.ones(len(target)), np.zeros(len(sizes))
    for _ in range(30):
        weighted = standard.T * weights
        slopes = np.linalg.solve(weighted @ standard + np.eye(len(sizes)), weighted @ target)
        weights = 1 / np.maximum(np.abs(target - standard @ slopes) / scale, 0.01)
    return slopes / sizes


def _changes(past: Track, leads: Ints) -> Floats:
    changes = past.outcomes(past.seen, leads) - past.values[past.seen, None]
    if np.count_nonzero(~np.isnan(changes), axis=0).min() < _FEWEST_ROWS:
        raise MissingData("too few past changes to learn from")
    return changes


def _designs(track: Track, origins: Ints, leads: Ints) -> list[Floats]:
    """The regressors for each lead. Without the operator's forecast, its two terms drop out."""
    levels = int(np.log2(track.steps(12)))
    latest = latest_coefficients(track, origins, 1, levels)
    previous = np.diff(track.windows(origins, 3)[:, :2])
    angle = 2 * np.pi * (track.grid.ts[origins] % DAY) / DAY
    shared = np.column_stack(
        [np.ones(len(origins)), latest, previous, np.sin(angle), np.cos(angle)]
    )
    guides = track.guide_at(origins, np.append(0, leads))
    shortfall = guides[:, 0] - track.values[origins]
    return [
        np.column_stack([shared, np.nan_to_num(ahead - guides[:, 0]), np.nan_to_num(shortfall)])
        for ahead in guides[:, 1:].T
    ]
