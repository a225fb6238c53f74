"""The `ar` forecast: an autoregression on deseasonalised normal scores."""

from dataclasses import dataclass

import numpy as np

from ...market.calendar import Grid, weekdays
from ...market.errors import MissingData
from ..autoregression import NormalScores, Seasonality, continue_path, yule_walker
from .base import Forecaster, Origin, Prediction

_FEWEST_DAYS = 3
_DAYS_FOR_DAY_TYPES = 14


@dataclass(frozen=True)
class Autoregression(Forecaster):
    """The conditional median of the single-area model of Papavasiliou and Oren (2013, II-A).

    It works on hourly means, and repeats each over a finer grid.
    """

    name = "ar"
    window_days: int = 56

    @property
    def history_days(self) -> int:
        return self.window_days

    def predict(self, origin: Origin, fitted: None) -> Prediction:
        day, series = origin.day, origin.series
        span = Grid.between(day.past(self.window_days, 60).start, day.end, 60)
        values = origin.known[series].on(span)
        seen = np.flatnonzero(~np.isnan(values))
        if len(seen) < 24 * _FEWEST_DAYS:
            raise MissingData(f"fewer than {_FEWEST_DAYS} days of {series}")

        seasons = day.clock_hours(span).astype(int)
        if origin.spec.kind in ("price_da", "load") and len(seen) >= 24 * _DAYS_FOR_DAY_TYPES:
            seasons += 24 * np.maximum(weekdays(span.ts, day.timezone) - 4, 0)
        seasonality = Seasonality.fit(values, seasons, 72)
        standard = seasonality.remove(values, seasons)
        marginal = NormalScores.fit(standard)
        scores = marginal.forward(standard)
        # Wind forgets within hours; the others also remember the same hour yesterday.
        coefficients, variance = yule_walker(scores, 3 if origin.spec.kind == "wind" else 26)
        path = seasonality.restore(marginal.inverse(continue_path(scores, coefficients)), seasons)

        gaps = seen[-1] - seen[0] + 1 - len(seen)
        parameters = {f"phi_{lag}": float(phi) for lag, phi in enumerate(coefficients, 1)}
        return Prediction(
            path[span.index(origin.grid)],
            f"{gaps} missing hours of history filled" if gaps else "",
            parameters | {"innovation_variance": variance, "hours_fitted": len(seen)},
        )
