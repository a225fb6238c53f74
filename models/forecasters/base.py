"""What a day-ahead forecaster is given and what it returns."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar

from ...market.arrays import Floats
from ...market.calendar import DeliveryDay, Grid
from ...market.data import MarketData

TARGETS = ("price_da", "wind", "solar", "load")


@dataclass(frozen=True)
class Origin:
    """The moment of a forecast: the gate of `day`, and the inputs published by then."""

    series: str
    day: DeliveryDay
    grid: Grid
    known: MarketData

    def is_due(self, name: str) -> bool:
        """Whether the zone's rules have the series published for the whole day by the gate."""
        zone = self.known.zone
        return zone.rule(name).cutoff(zone.gate(self.day.date), zone.timezone) >= self.day.end


@dataclass(frozen=True)
class Prediction:
    values: Floats
    """One value for each interval of the origin's grid."""
    remark: str = ""
    """Any fallback that was taken or gap that was filled."""
    parameters: Mapping[str, float] = field(default_factory=dict)
    """Fitted parameters and diagnostics, for the table `model_parameters`."""


class Forecaster(ABC):
    """A model. Subclasses are frozen dataclasses, whose fields enter the fingerprint."""

    name: ClassVar[str]
    version: ClassVar[int] = 1
    """Raise it when a change alters the forecasts, so that stored ones go stale."""
    targets: ClassVar[tuple[str, ...]] = TARGETS

    @property
    @abstractmethod
    def history_days(self) -> int:
        """How many days before the delivery day the inputs reach back."""

    @property
    def refit_days(self) -> int:
        """`fit` runs at the gate of each day whose ordinal is a multiple of this."""
        return 1

    def inputs(self, series: str) -> tuple[str, ...]:
        """What it reads besides `series` and the operator's forecast of it."""
        return ()

    def members(self, series: str) -> tuple["Forecaster", ...]:
        """Models whose forecasts it reads, for the day itself and its `history_days`."""
        return ()

    def fit(self, origin: Origin) -> Any:
        """The costly part, shared by the days up to the next refit."""
        return None

    @abstractmethod
    def predict(self, origin: Origin, fitted: Any) -> Prediction:
        """The forecast, or `MissingData` where the model cannot make one."""
