"""The `modwt_hw` forecast: Holt-Winters on each scale of a multiresolution analysis."""

from dataclasses import dataclass

import numpy as np

from .base import Forecaster, Origin, Prediction
from .hourly_history import HOURS, HourlyHistory


@dataclass(frozen=True)
class ModwtHoltWinters(Forecaster):
    """The sum of the forecasts of the details and the smooth of the history known at the gate."""

    name = "modwt_hw"
    window_days: int = 56
    levels: int = 3
    wavelet: str = "haar"

    @property
    def history_days(self) -> int:
        return self.window_days + 1

    def predict(self, origin: Origin, fitted: None) -> Prediction:
        from ..smoothing import holt_winters
        from ..wavelets import mra

        history = HourlyHistory.at(origin, self.window_days)
        # Reflecting the daily cycle at the edge would turn a morning's rise into a fall.
        cycle, size = history.daily_cycle(), len(history.values)
        parts = mra(history.filled() - cycle[:size], self.levels, self.wavelet)
        names = [*(f"d{level + 1}" for level in range(self.levels)), f"s{self.levels}"]
        fits = [holt_winters(part, HOURS, history.leads) for part in parts]
        path = np.sum([fit.forecast(history.leads[-1]) for fit in fits], axis=0)
        return Prediction(
            history.on_grid(cycle[size:] + path),
            history.remark,
            {
                f"{weight}_{name}": getattr(fit, weight)
                for name, fit in zip(names, fits, strict=True)
                for weight in ("alpha", "beta", "gamma", "phi")
            },
        )
