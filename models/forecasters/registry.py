"""The forecasters by name, and the settings that choose among them."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, Self

from pydantic import Field, PrivateAttr, ValidationInfo, field_validator, model_validator

from ...market.errors import unknown
from ...market.series import SERIES, Catalog
from ...market.settings import Settings
from .ar import Autoregression
from .arima import Arima
from .base import TARGETS, Forecaster
from .baselines import Naive, Operator, Verbatim
from .boosted import Boosted
from .ensemble import Ensemble
from .holt_winters import HoltWinters
from .kernel import Kernel
from .lear import Lear
from .modwt_hw import ModwtHoltWinters
from .neural import Neural
from .power_curve import PowerCurveForecast
from .regression import Regression

FORECASTERS: dict[str, Callable[["ModelChoice"], Forecaster]] = {
    "kernel": lambda choice: Kernel(),
    "neural": lambda choice: Neural(),
    "lear": lambda choice: Lear(),
    "boosted": lambda choice: Boosted(),
    "power_curve": lambda choice: PowerCurveForecast(),
    "regression": lambda choice: Regression(),
    "operator": lambda choice: Operator(),
    "ar": lambda choice: Autoregression(),
    "arima": lambda choice: Arima(),
    "holt_winters": lambda choice: HoltWinters(),
    "modwt_hw": lambda choice: ModwtHoltWinters(),
    "naive": lambda choice: Naive(),
}
"""Best first."""

_FULL_ENSEMBLE = (
    "kernel",
    "neural",
    "lear",
    "boosted",
    "power_curve",
    "regression",
    "operator",
    "ar",
)
_CLASSICAL = ("arima", "holt_winters", "modwt_hw")
"""They add nothing to the full ensemble, and would slow down all that reads it."""


class ModelChoice(Settings):
    """`parse` takes a `catalog` and the user's `forecasters` as its context."""

    series: tuple[str, ...] = Field(default=TARGETS, min_length=1)
    """The series whose forecasts are stored. Unset, it has your own too: those with inputs, with a
    forecast of yours, or like one of these."""
    models: tuple[str, ...] = (
        "naive",
        "operator",
        "ar",
        *_CLASSICAL,
        "lear",
        "boosted",
        "power_curve",
        "ensemble",
    )
    """The models to store. Naive, the forecasts that you supply and an ensemble of the others are
    always among them; naming "ensemble" mixes its best members, stored or not, in place of arima,
    holt_winters and modwt_hw. Unset, it has the forecasters of your plug-ins too."""
    error_days: int = Field(default=90, ge=7, le=730)
    """Days of a model's past errors from which its quantiles come."""

    _catalog: Catalog = PrivateAttr(default_factory=lambda: SERIES)
    _own: Mapping[str, Forecaster] = PrivateAttr(default_factory=dict)

    @model_validator(mode="before")
    @classmethod
    def _with_the_user_s(cls, values: Any, info: ValidationInfo) -> Any:
        catalog, own = _context(info)
        series = [
            spec.name
            for spec in catalog.values()
            if not spec.is_forecast
            and (spec.inputs or spec.like in TARGETS or catalog.supplied(spec.name))
        ]
        models = (*cls.model_fields["models"].default, *own)
        return {"series": (*TARGETS, *series), "models": models} | dict(values)

    @field_validator("series")
    @classmethod
    def _are_measured(cls, names: tuple[str, ...], info: ValidationInfo) -> tuple[str, ...]:
        return _among(names, [s.name for s in _context(info)[0].values() if not s.is_forecast])

    @field_validator("models")
    @classmethod
    def _are_models(cls, names: tuple[str, ...], info: ValidationInfo) -> tuple[str, ...]:
        catalog, own = _context(info)
        supplied = dict.fromkeys(spec.model for spec in catalog.values() if spec.model)
        return _among(names, [*FORECASTERS, "ensemble", *own, *supplied])

    @model_validator(mode="after")
    def _keep_the_context(self, info: ValidationInfo) -> Self:
        self._catalog, self._own = _context(info)
        return self

    def available(self, series: str) -> dict[str, Forecaster]:
        """Every model that can forecast `series`, the user's first, but for the ensemble."""
        supplied = self._catalog.supplied(series)
        models: list[Forecaster] = [Verbatim(name, each.point) for name, each in supplied.items()]
        models += [*self._own.values(), *(build(self) for build in FORECASTERS.values())]
        return {model.name: model for model in models if model.suits(self._catalog[series])}

    def forecasters(self, series: str) -> dict[str, Forecaster]:
        """The chosen models that apply to `series`, with the ensemble last."""
        stored = {*self.models, "naive", *self._catalog.supplied(series)}
        mixed = stored.union(_FULL_ENSEMBLE) - {*_CLASSICAL} if "ensemble" in stored else stored
        models = self.available(series)
        members = tuple(model for name, model in models.items() if name in mixed)
        chosen = {name: model for name, model in models.items() if name in stored}
        return chosen | {"ensemble": Ensemble(members)}

    def forecaster(self, series: str, model: str = "ensemble") -> Forecaster:
        """Any model of `series`, whether or not it is among those stored."""
        models = self.available(series) | self.forecasters(series)
        if model not in models:
            raise unknown(f"forecast of {series}", model, models)
        return models[model]


def _context(info: ValidationInfo) -> tuple[Catalog, Mapping[str, Forecaster]]:
    context = info.context or {}
    return context.get("catalog", SERIES), context.get("forecasters", {})


def _among(names: tuple[str, ...], choices: Sequence[str]) -> tuple[str, ...]:
    for name in names:
        if name not in choices:
            raise ValueError(f"{name!r} is not one of {', '.join(choices)}")
    return tuple(dict.fromkeys(names))
