"""The `ensemble` forecast, which the analyses use."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import nnls

from ...market.arrays import Floats
from ...market.errors import MissingData
from ...market.series import model_forecast
from .base import Forecaster, Origin, Prediction

_FEWEST_DAYS = 3


@dataclass(frozen=True)
class Ensemble(Forecaster):
    """The mix of its members that would have erred least over the last weeks."""

    name = "ensemble"
    models: tuple[Forecaster, ...]
    """Best first: without past errors to learn from, the first that has a forecast is used."""
    window_days: int = 56

    @property
    def history_days(self) -> int:
        return self.window_days

    def members(self, series: str) -> tuple[Forecaster, ...]:
        return tuple(model for model in self.models if series in model.targets)

    def predict(self, origin: Origin, fitted: None) -> Prediction:
        known, past = origin.known, origin.day.past(self.window_days, origin.grid.minutes)
        actual = known[origin.series].on(past)
        today, errors, absent = {}, {}, []
        for member in self.members(origin.series):
            forecasts = known[model_forecast(origin.series, member.name)]
            values = forecasts.on(origin.grid)
            if np.isnan(values).any():
                absent += [member.name] if len(forecasts) else []
                continue
            today[member.name] = values
            error = forecasts.on(past) - actual
            if np.count_nonzero(~np.isnan(error)) * past.dt >= 24 * _FEWEST_DAYS:
                errors[member.name] = error
        if not today:
            raise MissingData(f"too little {origin.series} data before the gate")

        remark = f"without {', '.join(absent)}" if absent else ""
        matrix = np.column_stack([*errors.values(), actual])
        matrix = matrix[~np.isnan(matrix).any(axis=1), :-1]
        if not matrix.size:
            name = next(iter(today))
            return Prediction(today[name], f"{name} alone, for want of past errors")
        weights = dict(zip(errors, _least_squares_weights(matrix).tolist(), strict=True))
        return Prediction(
            np.sum([weight * today[name] for name, weight in weights.items()], axis=0),
            remark,
            {f"weight_{name}": weight for name, weight in weights.items()},
        )


def _least_squares_weights(errors: Floats) -> Floats:
    """Non-negative weights that sum to one and minimise the squared error of the mix."""
    scaled = errors / (np.linalg.norm(errors) + 1e-12)
    system = np.vstack([scaled, np.ones(errors.shape[1])])
    weights = nnls(system, np.append(np.zeros(len(errors)), 1))[0]
    return weights / weights.sum()
