"""The nowcasters by name, and the settings that choose among them."""

from collections.abc import Callable
from typing import Annotated

from pydantic import Field, field_validator

from ...market.errors import InputError
from ...market.settings import Settings
from .base import Nowcaster
from .extrapolation import Arima, HoltWinters, ModwtHoltWinters, Persistence
from .regressions import ModwtBart, Regression

NOWCASTERS: dict[str, Callable[["NowcastChoice"], Nowcaster]] = {
    "persistence": lambda choice: Persistence(),
    "holt_winters": lambda choice: HoltWinters(choice.smoothing_hours),
    "arima": lambda choice: Arima(choice.arima_order),
    "modwt_hw": lambda choice: ModwtHoltWinters(
        choice.smoothing_hours, choice.levels, choice.wavelet, choice.drop_finest
    ),
    "modwt_bart": lambda choice: ModwtBart(
        choice.bart_trees, choice.bart_lags, choice.levels, choice.wavelet
    ),
    "regression": lambda choice: Regression(),
}
MODELS = (*NOWCASTERS, "ensemble")

_Terms = Annotated[int, Field(ge=0, le=12)]
_Differences = Annotated[int, Field(ge=0, le=2)]


class NowcastChoice(Settings):
    models: tuple[str, ...] = MODELS
    """The models to run. The ensemble mixes the others, and persistence always runs."""
    training_days: int = Field(default=28, ge=4, le=90)
    """Days of history from which arima, modwt_bart and regression learn."""
    refit_days: int = Field(default=14, ge=1, le=28)
    """Days between their fits, and the days of past errors that weight the ensemble."""
    smoothing_hours: float | None = Field(default=None, ge=1, le=336)
    """Hours to which holt_winters and modwt_hw are fitted. Unset, 144 steps; never under 12."""
    wavelet: str = "haar"
    """An orthogonal wavelet of PyWavelets, such as haar, db2, sym4 or coif1."""
    levels: int = Field(default=3, ge=1, le=6)
    """Levels of the wavelet transform."""
    drop_finest: bool = False
    """Whether modwt_hw leaves out the finest detail, as noise."""
    arima_order: tuple[_Terms, _Differences, _Terms] = (2, 1, 1)
    """The autoregressive terms, differences and moving-average terms of arima."""
    bart_trees: int = Field(default=200, ge=1, le=1000)
    """Trees in modwt_bart."""
    bart_lags: int = Field(default=6, ge=1, le=48)
    """How many of the latest coefficients of each level modwt_bart reads."""

    @field_validator("models")
    @classmethod
    def _are_models(cls, names: tuple[str, ...]) -> tuple[str, ...]:
        for name in names:
            if name not in MODELS:
                raise ValueError(f"{name!r} is not one of {', '.join(MODELS)}")
        return tuple(name for name in MODELS if name in (*names, "persistence"))

    @field_validator("wavelet")
    @classmethod
    def _is_orthogonal(cls, name: str) -> str:
        from ..wavelets import orthogonal_wavelet

        try:
            orthogonal_wavelet(name)
        except InputError as error:
            raise ValueError(str(error).rstrip(".")) from None
        return name

    def nowcasters(self) -> tuple[Nowcaster, ...]:
        """The chosen models, without the ensemble."""
        return tuple(build(self) for name, build in NOWCASTERS.items() if name in self.models)
