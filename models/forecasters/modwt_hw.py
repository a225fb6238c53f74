"""The `modwt_hw` forecast: Holt-Winters on each scale of a multiresolution analysis."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from ...market.arrays import Floats
from .base import Forecaster, Origin, Prediction
from .hourly_history import HOURS, HourlyHistory

if TYPE_CHECKING:
    from ..smoothing import Smoothing


@dataclass(frozen=True)
class ModwtHoltWinters(Forecaster):
    """The sum of the forecasts of the details and the smooth of the history known at the gate."""

    name = "modwt_hw"
    version = 2
    window_days: int = 56
    levels: int = 3
    wavelet: str = "haar"

    @property
    def history_days(self) -> int:
        return self.window_days + 1

    @property
    def refit_days(self) -> int:
        return 14

    def fit(self, origin: Origin) -> list["Smoothing"]:
        from ..smoothing import holt_winters

        history = HourlyHistory.at(origin, self.window_days)
        return [holt_winters(part, HOURS, history.leads) for part in self._scales(history)[0]]

    def predict(self, origin: Origin, fitted: list["Smoothing"]) -> Prediction:
        from ..smoothing import holt_winters

        history = HourlyHistory.at(origin, self.window_days)
        parts, path = self._scales(history)
        for part, fit in zip(parts, fitted, strict=True):
            path = path + holt_winters(part, HOURS, history.leads, fit).forecast(history.leads[-1])
        names = [*(f"d{level + 1}" for level in range(self.levels)), f"s{self.levels}"]
        return Prediction(
            history.on_grid(path),
            history.remark,
            {
                f"{weight}_{name}": getattr(fit, weight)
                for name, fit in zip(names, fitted, strict=True)
                for weight in ("alpha", "beta", "gamma", "phi")
            },
        )

    def _scales(self, history: HourlyHistory) -> tuple[Floats, Floats]:
        """The parts of the history less its daily cycle, and that cycle from there on."""
        from ..wavelets import mra

        # Reflecting the daily cycle at the edge would turn a morning's rise into a fall.
        cycle, size = history.daily_cycle(), len(history.values)
        return mra(history.filled() - cycle[:size], self.levels, self.wavelet), cycle[size:]
