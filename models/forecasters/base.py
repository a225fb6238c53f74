"""What a day-ahead forecaster is given and what it returns."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar

from ...market.arrays import Floats
from ...market.calendar import DeliveryDay, Grid
from ...market.data import MarketData
from ...market.fallback import NO_FALLBACK, Fallback
from ...market.series import SeriesSpec

TARGETS = ("price_da", "wind", "solar", "load")


@dataclass(frozen=True)
class Origin:
    """The moment of a forecast: the gate of `day`, and the inputs published by then."""

    series: str
    day: DeliveryDay
    grid: Grid
    known: MarketData
    remark: str = ""
    """What was left out of `known`."""

    @property
    def spec(self) -> SeriesSpec:
        return self.known.zone.catalog[self.series]

    @property
    def reference(self) -> str:
        """The series that holds someone else's forecast of it."""
        return self.known.zone.catalog.reference(self.series)

    def is_due(self, name: str) -> bool:
        """Whether the zone's rules have the series published for the whole day by the gate."""
        zone = self.known.zone
        if name in self.known.vintages:
            return True
        return zone.rule(name).cutoff(zone.gate(self.day.date), zone.timezone) >= self.day.end


@dataclass(frozen=True)
class Prediction:
    values: Floats
    """One value for each interval of the origin's grid."""
    remark: str = ""
    """For people to read, such as a gap that was filled."""
    parameters: Mapping[str, float] = field(default_factory=dict)
    """Fitted parameters and diagnostics, for the table `model_parameters`."""
    fallback: Fallback = NO_FALLBACK
    """Any usual inputs that it lacked, which widens its quantiles."""


class Forecaster(ABC):
    """A model. Subclasses are frozen dataclasses, whose fields enter the fingerprint."""

    name: ClassVar[str]
    version: ClassVar[int] = 1
    """Raise it when a change alters the forecasts, so that stored ones go stale."""
    targets: ClassVar[tuple[str, ...] | None] = None
    """The series that it forecasts, with those that are like them. None: any."""
    source: str = ""
    """A hash of its code, where that is a user's."""

    def __repr__(self) -> str:
        return f"{self.name}({vars(self)})"

    def suits(self, spec: SeriesSpec) -> bool:
        return self.targets is None or not {spec.name, spec.kind}.isdisjoint(self.targets)

    @property
    def history_days(self) -> int:
        """How many days before the delivery day the inputs reach back."""
        return 28

    @property
    def refit_days(self) -> int:
        """`fit` runs at the gate of each day whose ordinal is a multiple of this."""
        return 1

    def inputs(self, series: str) -> tuple[str, ...]:
        """What it reads besides `series`, its reference forecast and its declared inputs."""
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
