"""What every source returns, and the options with which a file is read."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from ..market.timeseries import TimeSeries
from ..market.vintages import Vintages


@dataclass(frozen=True)
class Reading:
    """The series of one file or request, in the warehouse's units and the zone's currency."""

    source: str
    layout: str
    series: Mapping[str, TimeSeries]
    licence: str | None = None
    sha256: str | None = None
    request: str = ""
    """The request made to a service, or the options that a file was read with."""
    remarks: tuple[str, ...] = ()
    """What was assumed, converted or left out, for the user to see."""
    vintages: Mapping[str, Vintages] = field(default_factory=dict)
    """Every issue of the series that have issue times. `series` holds what each gate saw."""


@dataclass(frozen=True)
class ReadOptions:
    columns: dict[str, str] = field(default_factory=dict)
    """Series by column heading: `--map`."""
    timezone: str | None = None
    """Of timestamps that carry no offset."""
    area: str | None = None
    """The area or node to take, or several joined by `+` to add them up."""
    units: dict[str, str] = field(default_factory=dict)
    """The file's unit by series."""
    exchange_rates: dict[str, float] = field(default_factory=dict)
    """What one unit of another currency is worth in the zone's."""
    date_order: str | None = None
    """`dmy`, `mdy` or `ymd`."""
    stamps: str | None = None
    """Whether a timestamp marks the `start` or the `end` of its interval."""
    step_minutes: int | None = None
    duplicates: str | None = None
    """Which of two different values for one interval to keep: `first` or `last`."""
    decimal: str | None = None
    """The decimal mark: `point` or `comma`."""
    missing: list[str] = field(default_factory=list)
    """Markers of a missing value, besides the usual ones."""
    sheet: str | None = None
    encoding: str | None = None
    keep_steps: bool = False
    """Keep a series' changes of step. Otherwise a file is read at its finest step."""

    def describe(self) -> str:
        """The options that were given, in a form that is the same whenever they are."""
        return ", ".join(f"{name}={value!r}" for name, value in sorted(vars(self).items()) if value)
