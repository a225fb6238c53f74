"""The forecasters by name, and the settings that choose among them."""

from collections.abc import Callable

from pydantic import Field, field_validator

from ...market.settings import Settings
from .ar import Autoregression
from .base import TARGETS, Forecaster
from .baselines import Naive, Operator
from .ensemble import Ensemble
from .regression import Regression

FORECASTERS: dict[str, Callable[["ModelChoice"], Forecaster]] = {
    "regression": lambda choice: Regression(),
    "operator": lambda choice: Operator(),
    "ar": lambda choice: Autoregression(),
    "naive": lambda choice: Naive(),
}
"""Best first. The ensemble mixes those that the settings name."""


class ModelChoice(Settings):
    series: tuple[str, ...] = Field(default=TARGETS, min_length=1)
    """The series whose forecasts are stored."""
    models: tuple[str, ...] = ("naive", "operator", "ar", "regression", "ensemble")
    """The models to run. The ensemble mixes the others; it and naive always run."""
    error_days: int = Field(default=90, ge=7, le=730)
    """Days of a model's past errors from which its quantiles come."""

    @field_validator("series")
    @classmethod
    def _are_targets(cls, names: tuple[str, ...]) -> tuple[str, ...]:
        return _among(names, TARGETS)

    @field_validator("models")
    @classmethod
    def _are_models(cls, names: tuple[str, ...]) -> tuple[str, ...]:
        return _among(names, (*FORECASTERS, "ensemble"))

    def forecasters(self, series: str) -> dict[str, Forecaster]:
        """The chosen models that apply to `series`, with the ensemble last."""
        chosen = [
            build(self) for name, build in FORECASTERS.items() if name in (*self.models, "naive")
        ]
        members = tuple(model for model in chosen if series in model.targets)
        return {model.name: model for model in (*members, Ensemble(members))}


def _among(names: tuple[str, ...], choices: tuple[str, ...]) -> tuple[str, ...]:
    for name in names:
        if name not in choices:
            raise ValueError(f"{name!r} is not one of {', '.join(choices)}")
    return tuple(dict.fromkeys(names))
