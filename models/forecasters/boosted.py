"""The `boosted` forecast: a series from its declared inputs, by gradient boosting."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np

from ...market.arrays import Floats
from ...market.errors import MissingData
from ...market.series import SeriesSpec
from ..clock import carried_forward, earlier, instants, trailing_mean
from ..linear import Linear, robust_ridge
from ..perceptron import Perceptron
from .base import Forecaster, Origin, Prediction
from .inputs import Input, input_remark, listed, magnitude, usable_inputs
from .plant_output import FreeOutput, past_output
from .weather_features import FeatureMaker, Features
from .within_hour import on_market_grid

_FEWEST_DAYS = 21
_HALF_LIFE_DAYS = 730
_LEVEL_DAYS = 28
_ROUNDS = 120
_STEPS = 800
_PENALTY = 15.0
_TREES = {
    "objective": "huber",
    "alpha": 0.15,
    "learning_rate": 0.15,
    "num_leaves": 24,
    "min_data_in_leaf": 40,
    "feature_fraction": 0.25,
    "extra_trees": True,
    "max_bin": 63,
    "num_threads": 1,
    "deterministic": True,
    "force_col_wise": True,
    "verbose": -1,
}


@dataclass(frozen=True)
class _Learners:
    """Trees that correct a ridge regression, averaged with a network. They err differently."""

    usual: Floats
    """The mean of each feature, which stands in where the regression or network lacks one."""
    limits: tuple[Floats, Floats]
    """How far they follow a feature beyond its past range. A code such as -9999 goes further."""
    centre: float
    spread: float
    start: Linear
    trees: Any
    network: Perceptron

    @classmethod
    def fit(cls, features: Features, target: Floats, weights: Floats, seed: int) -> "_Learners":
        import lightgbm

        rows = np.flatnonzero(weights)
        both, weights = np.hstack([features.linear[rows], features.raw[rows]]), weights[rows]
        usual = np.nansum(both, axis=0) / np.maximum(np.isfinite(both).sum(axis=0), 1)
        both = np.where(np.isnan(both), usual, both)
        centre, spread = float(target[rows].mean()), float(target[rows].std()) or 1.0
        wanted, linear = (target[rows] - centre) / spread, both[:, : features.linear.shape[1]]
        start = robust_ridge(linear, wanted, _PENALTY * 24 / len(rows), weights)
        first = start(linear)
        examples = lightgbm.Dataset(
            np.column_stack([features.raw[rows], first]), wanted - first, weight=weights
        )
        # Both would learn a short history by heart.
        effort = min(np.sqrt(len(rows) / 8760), 1.5)
        trees = lightgbm.train(_TREES | {"seed": seed}, examples, round(effort * _ROUNDS))
        network = Perceptron.fit(both, wanted, weights, round(effort * _STEPS), seed)
        span = np.ptp(both, axis=0)
        limits = both.min(axis=0) - span, both.max(axis=0) + span
        return cls(usual, limits, centre, spread, start, trees, network)

    def __call__(self, features: Features) -> Floats:
        both = np.hstack([features.linear, features.raw])
        both = np.where(np.isnan(both), self.usual, both).clip(*self.limits)
        first = self.start(both[:, : features.linear.shape[1]])
        boosted = first + self.trees.predict(np.column_stack([features.raw, first]), num_threads=1)
        return self.centre + self.spread * (boosted + self.network(both)) / 2


@dataclass(frozen=True)
class _Fitted:
    day: date
    maker: FeatureMaker
    learners: _Learners
    free: FreeOutput
    hours: int


@dataclass(frozen=True)
class Boosted(Forecaster):
    """Wind and solar from the weather alone; any other series as a departure from its last week."""

    name = "boosted"
    version = 5
    window_days: int = 1092

    def suits(self, spec: SeriesSpec) -> bool:
        return bool(spec.inputs)

    @property
    def history_days(self) -> int:
        return self.window_days

    @property
    def refit_days(self) -> int:
        return 28

    def inputs(self, series: str) -> tuple[str, ...]:
        return ("price_da",)

    def fit(self, origin: Origin) -> _Fitted | str:
        """The model, or why there is none until the next refit."""
        try:
            output = past_output(origin, self.window_days)
            inputs = usable_inputs(origin, output)
        except MissingData as lack:
            return f"{lack} at the last refit"
        free = FreeOutput.of(origin, output, map(magnitude, inputs.values()))
        level, others = _own_past(origin, output, inputs)
        target = free.values - level
        too_few = f"fewer than {_FEWEST_DAYS} days of {origin.series} and inputs at the last refit"
        given = np.any([~np.isnan(magnitude(parts) + target) for parts in inputs.values()], axis=0)
        if given.sum() < 24 * _FEWEST_DAYS:
            return too_few
        maker = FeatureMaker.fit(origin, inputs, free.values)
        rows = ~np.isnan(target + magnitude(inputs[next(iter(maker.curves))]))
        if not (rows := rows & _is_lit(origin, maker, len(output))).any():
            return too_few
        weights = rows * 0.5 ** (np.arange(len(output))[::-1, None] / _HALF_LIFE_DAYS)
        features, day = maker(origin, inputs, others), origin.day.date
        learners = _Learners.fit(features, target.ravel(), weights.ravel(), day.toordinal())
        return _Fitted(day, maker, learners, free, int(rows.sum()))

    def predict(self, origin: Origin, fitted: _Fitted | str) -> Prediction:
        if isinstance(fitted, str):
            raise MissingData(fitted)
        maker, free = fitted.maker, fitted.free
        output = np.zeros((2, 24)) if origin.spec.weather else past_output(origin, _LEVEL_DAYS)
        inputs = {source: source.parts(origin, len(output)) for source in maker.curves}
        if lacking := [s for s, parts in inputs.items() if np.isnan(magnitude(parts)[-1]).any()]:
            raise MissingData(f"no {listed(lacking)} for the day")
        level, others = _own_past(origin, output, inputs)
        hourly = level[-1] + fitted.learners(maker(origin, inputs, others))[-24:]
        if np.isnan(hourly).any():
            raise MissingData(f"no recent {origin.series} at some times of day")
        hourly = free.availability.applied(origin, hourly * _is_lit(origin, maker, 1)[0])
        parameters = {"hours_fitted": fitted.hours, "hours_left_out": free.hours_left_out}
        if origin.spec.available:
            parameters["availability_scales"] = free.availability.scales
        if maker.place:
            parameters |= vars(maker.place)
        return Prediction(
            on_market_grid(origin, hourly),
            input_remark(origin, maker.curves),
            parameters if origin.day.date == fitted.day else {},
        )


def _is_lit(origin: Origin, maker: FeatureMaker, days: int) -> Any:
    """Days by hours: false where a solar plant lies in the dark all hour."""
    if origin.spec.weather != "solar" or not maker.place:
        return np.ones((days, 24), dtype=bool)
    return maker.place.sun(instants(origin.day, days))[0] > -0.2


def _own_past(
    origin: Origin, output: Floats, inputs: Mapping[Input, list[Floats]]
) -> tuple[Floats, list[Floats]]:
    """The level to depart from and how things differ from it, as known at each day's gate."""
    if origin.spec.weather:
        return np.zeros(output.shape), []
    # Every past day is shown what it would have known at a gate as far ahead as this one.
    late = 24 * max(Input.of(origin, (origin.series,)).days_late, 1)

    def last_week(table: Floats) -> Floats:
        return earlier(trailing_mean(table, 7), late)

    level = last_week(output)
    level = np.where(np.arange(len(level))[:, None] < late // 24, np.nan, carried_forward(level))
    own = [earlier(output, hours) - level for hours in (late, late + 24, max(late, 168))]
    return level, own + [(x := magnitude(parts)) - last_week(x) for parts in inputs.values()]
