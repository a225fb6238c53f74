"""The `holt_winters` forecast: exponential smoothing with a daily season."""

from dataclasses import dataclass

from .base import Forecaster, Origin, Prediction
from .hourly_history import HOURS, HourlyHistory


@dataclass(frozen=True)
class HoltWinters(Forecaster):
    """Additive Holt-Winters with a damped trend, refitted daily to its own day-ahead errors."""

    name = "holt_winters"
    window_days: int = 56

    @property
    def history_days(self) -> int:
        return self.window_days + 1

    def predict(self, origin: Origin, fitted: None) -> Prediction:
        from ..smoothing import holt_winters

        history = HourlyHistory.at(origin, self.window_days)
        fit = holt_winters(history.values, HOURS, history.leads)
        return Prediction(
            history.on_grid(fit.forecast(history.leads[-1])),
            history.remark,
            {name: getattr(fit, name) for name in ("alpha", "beta", "gamma", "phi", "rmse")},
        )
