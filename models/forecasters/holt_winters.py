"""The `holt_winters` forecast: exponential smoothing with a daily season."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from .base import Forecaster, Origin, Prediction
from .hourly_history import HOURS, HourlyHistory

if TYPE_CHECKING:
    from ..smoothing import Smoothing


@dataclass(frozen=True)
class HoltWinters(Forecaster):
    """Additive Holt-Winters with a damped trend, fitted to its own day-ahead errors."""

    name = "holt_winters"
    version = 2
    window_days: int = 56

    @property
    def history_days(self) -> int:
        return self.window_days + 1

    @property
    def refit_days(self) -> int:
        return 14

    def fit(self, origin: Origin) -> "Smoothing":
        from ..smoothing import holt_winters

        history = HourlyHistory.at(origin, self.window_days)
        return holt_winters(history.values, HOURS, history.leads)

    def predict(self, origin: Origin, fitted: "Smoothing") -> Prediction:
        from ..smoothing import holt_winters

        history = HourlyHistory.at(origin, self.window_days)
        now = holt_winters(history.values, HOURS, history.leads, like=fitted)
        return Prediction(
            history.on_grid(now.forecast(history.leads[-1])),
            history.remark,
            {name: getattr(fitted, name) for name in ("alpha", "beta", "gamma", "phi", "rmse")},
        )
