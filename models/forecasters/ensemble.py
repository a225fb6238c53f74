"""The `ensemble` forecast, which the analyses use."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ...market.arrays import Floats
from ...market.errors import MissingData
from ...market.fallback import Fallback
from ...market.series import model_forecast
from ..hindsight import hindsight_sign
from ..linear import huber_weights
from .base import Forecaster, Origin, Prediction
from .baselines import Operator, Verbatim

_FEWEST_DAYS = 3
_AMPLE_DAYS = 7
_SHRINKAGE = 0.3
_LEAST_SAY = 0.02


@dataclass(frozen=True)
class Ensemble(Forecaster):
    """The mix of its members that would have erred least over the last weeks."""

    name = "ensemble"
    version = 5
    models: tuple[Forecaster, ...]
    """Best first: without past errors to learn from, the first that has a forecast is used."""
    window_days: int = 56

    @property
    def history_days(self) -> int:
        return self.window_days

    def members(self, series: str) -> tuple[Forecaster, ...]:
        return self.models

    def predict(self, origin: Origin, fitted: None) -> Prediction:
        known, past = origin.known, origin.day.past(self.window_days, origin.grid.minutes)
        keys = {m.name: model_forecast(origin.series, m.name) for m in self.members(origin.series)}
        today = {name: known[key].on(origin.grid) for name, key in keys.items()}
        today = {name: values for name, values in today.items() if not np.isnan(values).any()}
        if not today:
            raise MissingData(f"too little {origin.series} data before the gate")
        fallbacks = {name: known.fallback(keys[name], origin.day.date) for name in today}

        actual = known[origin.series].on(past)
        errors = {name: known[key].on(past) - actual for name, key in keys.items()}
        days = {name: np.isfinite(error).sum() * past.dt / 24 for name, error in errors.items()}
        needed = max(_FEWEST_DAYS, min(_AMPLE_DAYS, max(days.values()) / 2))
        errors = {name: error for name, error in errors.items() if days[name] >= needed}
        absent = [name for name in keys if name not in today and len(known[keys[name]])]
        weights = _weights({name: errors[name] for name in errors if name in today})
        if not weights:
            name = next(iter(today))
            remark = f"{name} alone, for want of past errors"
            return Prediction(today[name], remark, fallback=fallbacks[name])

        # What the members lack, they lack together, so their added errors add up.
        added = sum(weight * fallbacks[name].added_error for name, weight in weights.items())
        usual = _weights(errors) if absent else {}
        # To do without a member that had next to no say is no fallback.
        absent = [name for name in absent if usual.get(name, 1) >= _LEAST_SAY]
        if absent and usual:
            loss = np.nanmean(_mix(errors, weights) ** 2 - _mix(errors, usual) ** 2)
            added = np.sqrt(added**2 + max(loss, 0))
        lacking = [series for name in weights for series in fallbacks[name].lacking] + absent
        reasons = [known.remark(keys[name], origin.day.date) for name in absent]
        parameters = {f"weight_{name}": weight for name, weight in weights.items()}
        for name, sign in self._hindsight(origin).items():
            reasons.append(f"{name} looks like hindsight, which flatters the results: {sign}")
            parameters[f"hindsight_{name}"] = 1
        return Prediction(
            _mix(today, weights),
            "; ".join(dict.fromkeys(filter(None, reasons))),
            parameters,
            fallback=Fallback(tuple(dict.fromkeys(lacking)), float(added)),
        )

    def _hindsight(self, origin: Origin) -> dict[str, str]:
        """The members that were loaded and not made here, of which there is reason to doubt."""
        known, past = origin.known, origin.day.past(self.window_days, 60)
        actual = known[origin.series].on(past)
        signs = {
            m.name: hindsight_sign(known[model_forecast(origin.series, m.name)].on(past), actual)
            for m in self.models
            if isinstance(m, Verbatim | Operator)
        }
        return {name: sign for name, sign in signs.items() if sign}


def mixing_weights(errors: Floats) -> Floats:
    """Non-negative weights that sum to one and make the mix of these columns of errors small.

    Large errors count by their size, not its square. A penalty on weights keeps members that have
    done about equally well about equal, since a few weeks cannot tell them apart. It grows steeply
    with a member's own error, so that a poor one does not get in by luck.
    """
    from scipy.optimize import nnls

    count = errors.shape[1]
    weights = np.full(count, 1 / count)
    for _ in range(3):
        products = (errors.T * huber_weights(errors @ weights)) @ errors
        products += (1e-9 * np.trace(products) + 1e-300) * np.eye(count)
        products /= np.diag(products).min()
        penalties = _SHRINKAGE * np.minimum(np.diag(products), 100) ** 4
        root = np.linalg.cholesky(products + np.diag(penalties)).T
        weights = nnls(np.vstack([root, np.ones(count)]), np.append(np.zeros(count), 1))[0]
        weights /= weights.sum()
    return weights


def _weights(errors: Mapping[str, Floats]) -> dict[str, float]:
    """From the steps that all have; none if there is no such step."""
    if not errors:
        return {}
    matrix = np.column_stack(list(errors.values()))
    matrix = matrix[~np.isnan(matrix).any(axis=1)]
    return dict(zip(errors, mixing_weights(matrix).tolist(), strict=True)) if len(matrix) else {}


def _mix(values: Mapping[str, Floats], weights: dict[str, float]) -> Floats:
    return np.sum([weight * values[name] for name, weight in weights.items()], axis=0)
