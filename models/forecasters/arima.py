"""The `arima` forecast: a seasonal ARIMA model of the departure from the daily cycle."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from .base import Forecaster, Origin, Prediction
from .hourly_history import HOURS, HourlyHistory

if TYPE_CHECKING:
    from ..arima import ArimaModel

_FILTERED_HOURS = 10 * HOURS
"""The filter has long forgotten whatever came before."""


@dataclass(frozen=True)
class Arima(Forecaster):
    """Estimated every eight weeks, and filtered up to each day's gate in between."""

    name = "arima"
    version = 2
    window_days: int = 56
    order: tuple[int, int, int] = (2, 0, 1)

    @property
    def history_days(self) -> int:
        return self.window_days + 1

    @property
    def refit_days(self) -> int:
        return 56

    def fit(self, origin: Origin) -> "ArimaModel":
        from ..arima import ArimaModel

        history = HourlyHistory.at(origin, self.window_days)
        departures = history.values - history.daily_cycle()[: len(history.values)]
        # Wind has no memory of the same hour yesterday.
        return ArimaModel.fit(departures, self.order, 1 if origin.spec.kind == "wind" else HOURS)

    def predict(self, origin: Origin, fitted: "ArimaModel") -> Prediction:
        history = HourlyHistory.at(origin, self.window_days)
        cycle, size = history.daily_cycle(), len(history.values)
        recent = (history.values - cycle[:size])[-_FILTERED_HOURS:]
        path = fitted.forecasts(recent, np.array(history.leads))[-1]
        remarks = [history.remark, "" if fitted.converged else "the fit did not converge"]
        return Prediction(
            history.on_grid(cycle[-HOURS:] + path),
            "; ".join(filter(None, remarks)),
            fitted.parameters(),
        )
