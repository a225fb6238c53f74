"""How an analysis describes itself. Views, comments, reports and docs derive from this."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date
from typing import TYPE_CHECKING, Any, Generic, Literal, TypeVar

from ...market.errors import InputError
from ...market.rules import Role
from ...market.settings import Settings

if TYPE_CHECKING:
    from .outcome import Outcome
    from .situation import Delivery, Gate
    from .state import State

PERFECT = "perfect"
IMBALANCE_PRICES = "imbalance prices"
"""In `Analysis.needs`: the series that the zone's settlement rule reads."""


@dataclass(frozen=True)
class Policy:
    name: str
    description: str
    title: str = ""
    """What the report calls it, where the name is jargon."""

    @property
    def label(self) -> str:
        return self.title or self.name.replace("_", " ")


@dataclass(frozen=True)
class Metric:
    """One figure per day and policy, in the table `results`."""

    name: str
    unit: str
    """`currency` stands for the zone's."""
    description: str
    aggregate: Literal["sum", "mean", "max"] = "sum"
    """How days combine into a period."""
    better: Literal["higher", "lower"] | None = None

    @property
    def label(self) -> str:
        """The name in words, without its unit."""
        return self.name.removesuffix("_mw").removesuffix("_mwh").replace("_", " ")


@dataclass(frozen=True)
class Variable:
    """One value per interval and policy, in the table `profiles`."""

    name: str
    unit: str
    description: str


@dataclass(frozen=True)
class Resource:
    """An input besides the series, such as a fleet. `sources.resources` reads each kind."""

    kind: str
    path: str | None
    """Relative to the project. None asks for the kind's default."""
    options: tuple[tuple[str, str], ...] = ()


class AnalysisSettings(Settings):
    enabled: bool = True
    """Whether backfill and run compute it without being asked through --only."""
    every: Literal["day", "week", "month"] = "day"
    """Run on every day, on Wednesdays, or on the 15th of each month."""

    def is_due(self, day: date) -> bool:
        due = {"day": True, "week": day.weekday() == 2, "month": day.day == 15}
        return self.enabled and due[self.every]

    def forecasts(self) -> tuple[str, ...]:
        """The series that these settings name, whose forecasts the analysis reads as well."""
        return ()

    def needs(self) -> tuple[str, ...]:
        """The series that these settings add to `Analysis.needs`."""
        return ()

    def resources(self) -> Mapping[str, Resource]:
        """The resources that these settings name. They arrive as `gate.resources`."""
        return {}


S = TypeVar("S", bound=AnalysisSettings)
P = TypeVar("P")


@dataclass(frozen=True)
class Analysis(Generic[S, P]):
    """An analysis: `plan` returns a decision of type `P`, which `settle` replays.

    Either half raises `MissingData` for a day that it cannot do. They are shown only the series
    and forecasts named here, so nothing else can make a stored day stale.
    """

    name: str
    title: str
    question: str
    version: int
    """Raise it when a change alters the results, so that stored days go stale."""
    settings: type[S]
    plan: Callable[["Gate", S, "Outcome"], P]
    settle: Callable[["Delivery", S, P, "Outcome"], None]
    series: tuple[str, ...] = ()
    forecasts: tuple[str, ...] = ()
    """Series whose ensemble forecast it reads, or SERIES@MODEL. `series` need not repeat them."""
    policies: tuple[Policy, ...] = ()
    """The baseline first. No policy may beat one named `perfect`."""
    metrics: tuple[Metric, ...] = ()
    """The headline first."""
    variables: tuple[Variable, ...] = ()
    assumptions: tuple[str, ...] = ()
    """What always flatters its results, one sentence each. `Outcome.assume` adds a day's own."""
    history_days: int = 365
    lookahead_days: int = 0
    """Days after the delivery day that `settle` reads, as an overnight session needs."""
    tables: tuple[str, ...] = ()
    """Warehouse tables of its own, written through `Outcome.rows`."""
    has_variants: bool = True
    """False for one that all variants share; its own tables then have no variant or analysis."""
    is_study: bool = False
    """Costly enough that each day is a task of its own."""
    carries_state: bool = False
    """Whether each day starts from what the day before passed to `Outcome.carry`. It then runs on
    every day from its setting `start`, if it has one, or else from the first day of its data."""
    foresee: Callable[["Delivery", S, P], "State"] | None = None
    """The state that a day is expected to leave, from what the next day's gate knows of it.
    Without this, or if it lacks data, that is the state which `plan` carried."""
    perfect_is_bound: bool = True
    """False where luck can beat `perfect` on a day, which then fails nothing."""
    key_column: str = "analysis"
    """The column that names it in its own tables."""
    source: str = ""
    """A hash of its code, where that is a user's."""
    needs: tuple[str, ...] = ()
    """It is not due in a zone that lacks one of these series altogether; "a or b" takes either."""
    takes_stand_in: bool = False
    """Whether another price may stand in for `price_da` where a zone has none. It must then not
    read that price ahead of delivery, as it may an auction's."""
    role: Role = "production"
    """The side as which its imbalances settle, where a market has had a rule for each."""
    market_metric: str | None = None
    """The metric that is the headline's cash at observed prices, which gives `market_gain`."""
    reliability: tuple[str, str] | None = None
    """A metric that should reach a target, and the metric that holds the target."""
    beside: tuple[str, ...] = ()
    """Metrics without which the headline would mislead. The report quotes them with it."""

    def __post_init__(self) -> None:
        declared = {metric.name: metric for metric in self.metrics}
        for name in {*self.roles, *self.beside} - declared.keys():
            raise InputError(f"{self.name} names the metric {name}, which it does not declare.")
        if self.market_metric and declared[self.market_metric].better is None:
            raise InputError(f"{self.name} must say which way {self.market_metric} is better.")

    @property
    def roles(self) -> dict[str, str]:
        """The metrics that the scoreboard shows beside the headline, and as what."""
        roles = dict(zip(self.reliability or (), ("reliability", "target"), strict=False))
        return roles | ({self.market_metric: "market"} if self.market_metric else {})


AnyAnalysis = Analysis[Any, Any]
