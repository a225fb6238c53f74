"""Nowcasters that extrapolate the series itself."""

from dataclasses import dataclass
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np

from ...market.arrays import Floats, Ints
from .base import Nowcaster, Track

if TYPE_CHECKING:
    from ..arima import ArimaModel

_WINDOW_STEPS = 144
_FEWEST_STEPS = 12
_LONGEST_MATRIX = 600


@dataclass(frozen=True)
class Persistence(Nowcaster):
    """The last value."""

    name = "persistence"

    def predict(self, track: Track, origins: Ints, leads: Ints, fitted: None) -> Floats:
        return np.repeat(track.values[origins, None], len(leads), axis=1)


@dataclass(frozen=True)
class HoltWinters(Nowcaster):
    """A level and a damped trend, fitted afresh at every origin."""

    name = "holt_winters"
    window_hours: float | None = None

    def predict(self, track: Track, origins: Ints, leads: Ints, fitted: None) -> Floats:
        from ..smoothing import holt_forecasts

        return holt_forecasts(_windows(track, origins, self.window_hours), leads)


@dataclass(frozen=True)
class ModwtHoltWinters(Nowcaster):
    """The sum of Holt-Winters forecasts of each scale, analysed afresh at every origin."""

    name = "modwt_hw"
    window_hours: float | None = None
    levels: int = 3
    wavelet: str = "haar"
    drop_finest: bool = False

    def predict(self, track: Track, origins: Ints, leads: Ints, fitted: None) -> Floats:
        from ..smoothing import holt_forecasts

        parts = _analyse(_windows(track, origins, self.window_hours), self.levels, self.wavelet)
        kept = parts[1:] if self.drop_finest else parts
        return np.sum([holt_forecasts(part, leads) for part in kept], axis=0)


@dataclass(frozen=True)
class Arima(Nowcaster):
    """Estimated at each refit, and filtered up to every origin in between."""

    name = "arima"
    learns = True
    order: tuple[int, int, int] = (2, 1, 1)

    def fit(self, past: Track, leads: Ints) -> "ArimaModel":
        from ..arima import ArimaModel

        return ArimaModel.fit(past.values, self.order)

    def predict(self, track: Track, origins: Ints, leads: Ints, fitted: "ArimaModel") -> Floats:
        return fitted.forecasts(track.values, leads)[origins]


def _windows(track: Track, origins: Ints, hours: float | None) -> Floats:
    size = _WINDOW_STEPS if hours is None else max(track.steps(hours), _FEWEST_STEPS)
    return track.windows(origins, size)


def _analyse(windows: Floats, levels: int, wavelet: str) -> Floats:
    """The multiresolution analysis of each row. It is linear, so short rows share one matrix."""
    from ..wavelets import mra

    if windows.shape[1] > _LONGEST_MATRIX:
        return mra(windows, levels, wavelet)
    return windows @ _mra_matrix(windows.shape[1], levels, wavelet)


@lru_cache(maxsize=4)
def _mra_matrix(size: int, levels: int, wavelet: str) -> Floats:
    from ..wavelets import mra

    return np.ascontiguousarray(mra(np.eye(size), levels, wavelet))
