"""The `regression` forecast: a ridge regression on the operator's forecasts and recent days."""

from dataclasses import dataclass

import numpy as np

from ...market.arrays import Floats
from ...market.errors import MissingData
from ...market.series import operator_forecast
from ..clock import by_clock, clock_columns
from .base import Forecaster, Origin, Prediction

_DRIVERS = ("load_forecast", "wind_forecast", "solar_forecast")
_FEWEST_DAYS = 5


@dataclass(frozen=True)
class Regression(Forecaster):
    """One regression for all hours of the day, refitted daily.

    Wind, solar and load correct the operator's forecast. Prices follow earlier days and the change
    in the forecasts of load, wind and solar.
    """

    name = "regression"
    window_days: int = 60

    @property
    def history_days(self) -> int:
        return self.window_days + 7

    def inputs(self, series: str) -> tuple[str, ...]:
        return _DRIVERS if series == "price_da" else ()

    def predict(self, origin: Origin, fitted: None) -> Prediction:
        minutes = origin.grid.minutes

        def table(name: str, lag: int = 0) -> Floats:
            return by_clock(
                origin.known[name], origin.day.shift(-lag), self.window_days + 1, minutes
            )

        if origin.series == "price_da":
            features = [table("price_da", lag) for lag in (1, 2, 7)]
            features.append(np.broadcast_to(features[0][:, -1:], features[0].shape))
            features += [table(name, lag) for name in _DRIVERS for lag in (0, 1)]
        else:
            features = [table(operator_forecast(origin.series))]
        usable = [feature for feature in features if not np.isnan(feature[-1]).any()]
        if not usable:
            raise MissingData(f"no {operator_forecast(origin.series)} for the day")

        design, target = np.stack(usable, axis=-1), table(origin.series)[:-1]
        rows = ~np.isnan(target + design[:-1].sum(axis=-1))
        if rows.sum() < _FEWEST_DAYS * target.shape[1]:
            raise MissingData(f"fewer than {_FEWEST_DAYS} days to fit on")
        values = _ridge(design[:-1][rows], target[rows], design[-1])
        return Prediction(values[clock_columns(origin.day, origin.grid, minutes)])


def _ridge(design: Floats, target: Floats, new: Floats) -> Floats:
    centre, scale = design.mean(axis=0), design.std(axis=0) + 1e-9
    standard = (design - centre) / scale
    gram = standard.T @ standard + np.eye(design.shape[1])
    slopes = np.linalg.solve(gram, standard.T @ (target - target.mean()))
    return target.mean() + (new - centre) / scale @ slopes
