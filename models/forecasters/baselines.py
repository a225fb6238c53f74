"""The forecasts that every other has to beat: naive, the operator's and the user's own."""

from dataclasses import dataclass

import numpy as np

from ...market.errors import MissingData
from ...market.series import SERIES, SeriesSpec, operator_forecast
from ..clock import by_clock, clock_columns
from .base import Forecaster, Origin, Prediction


@dataclass(frozen=True)
class Naive(Forecaster):
    """The same local time last week; for wind, the last value published."""

    name = "naive"

    @property
    def history_days(self) -> int:
        return 21

    def predict(self, origin: Origin, fitted: None) -> Prediction:
        history, grid = origin.known[origin.series], origin.grid
        if not len(history):
            raise MissingData(f"no {origin.series} in the {self.history_days} days before the gate")
        if origin.spec.kind == "wind":
            return Prediction(np.full(grid.size, history.values[-1]))
        days = by_clock(history, origin.day.shift(-1), self.history_days, grid.minutes)
        days = days[::-1, clock_columns(origin.day, grid, grid.minutes)]
        # Earlier weeks stand in for a gap, and failing those the nearest day.
        candidates = np.concatenate([days[6::7], days])
        choice = np.argmax(~np.isnan(candidates), axis=0)
        values = candidates[choice, np.arange(grid.size)]
        if np.isnan(values).any():
            raise MissingData(f"no {origin.series} at some times of day")
        replaced = np.count_nonzero(choice)
        return Prediction(values, f"{replaced} steps taken from another day" if replaced else "")


@dataclass(frozen=True)
class Operator(Forecaster):
    """The operator's own day-ahead forecast, as published."""

    name = "operator"

    def suits(self, spec: SeriesSpec) -> bool:
        return operator_forecast(spec.name) in SERIES

    @property
    def history_days(self) -> int:
        return 7

    def predict(self, origin: Origin, fitted: None) -> Prediction:
        if not origin.known.has_own_forecast(origin.series):
            raise MissingData(f"the operator's forecast is of another zone's {origin.series}")
        return Prediction(origin.known.complete(operator_forecast(origin.series), origin.grid))


@dataclass(frozen=True)
class Verbatim(Forecaster):
    """A forecast that the user supplied, in its own step and never clipped."""

    name: str  # pyright: ignore[reportIncompatibleVariableOverride]
    point: str

    @property
    def history_days(self) -> int:
        return 7

    def inputs(self, series: str) -> tuple[str, ...]:
        return (self.point,)

    def predict(self, origin: Origin, fitted: None) -> Prediction:
        return Prediction(origin.known.complete(self.point, origin.grid))
