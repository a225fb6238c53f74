"""The forecasters by name, and the settings that choose among them."""

from collections.abc import Callable

from pydantic import Field, field_validator

from ...market.settings import Settings
from .ar import Autoregression
from .arima import Arima
from .base import TARGETS, Forecaster
from .baselines import Naive, Operator
from .ensemble import Ensemble
from .holt_winters import HoltWinters
from .kernel import Kernel
from .lear import Lear
from .modwt_hw import ModwtHoltWinters
from .neural import Neural
from .regression import Regression

FORECASTERS: dict[str, Callable[["ModelChoice"], Forecaster]] = {
    "kernel": lambda choice: Kernel(),
    "neural": lambda choice: Neural(),
    "lear": lambda choice: Lear(),
    "regression": lambda choice: Regression(),
    "operator": lambda choice: Operator(),
    "ar": lambda choice: Autoregression(),
    "arima": lambda choice: Arima(),
    "holt_winters": lambda choice: HoltWinters(),
    "modwt_hw": lambda choice: ModwtHoltWinters(),
    "naive": lambda choice: Naive(),
}
"""Best first."""

_FULL_ENSEMBLE = ("kernel", "neural", "lear", "regression", "operator", "ar")


class ModelChoice(Settings):
    series: tuple[str, ...] = Field(default=TARGETS, min_length=1)
    """The series whose forecasts are stored."""
    models: tuple[str, ...] = ("naive", "operator", "ar", "lear", "ensemble")
    """The models to store. Naive and an ensemble of the others are always among them; naming
    "ensemble" adds its best members to the mix without storing them."""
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
        stored = {*self.models, "naive"}
        mixed = stored.union(_FULL_ENSEMBLE if "ensemble" in stored else ())
        built = (build(self) for name, build in FORECASTERS.items() if name in mixed)
        members = tuple(model for model in built if series in model.targets)
        chosen = {model.name: model for model in members if model.name in stored}
        return chosen | {"ensemble": Ensemble(members)}


def _among(names: tuple[str, ...], choices: tuple[str, ...]) -> tuple[str, ...]:
    for name in names:
        if name not in choices:
            raise ValueError(f"{name!r} is not one of {', '.join(choices)}")
    return tuple(dict.fromkeys(names))
