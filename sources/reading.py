"""What every source returns, and the options with which a file is read."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from ..market.timeseries import TimeSeries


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


@dataclass(frozen=True)
class ReadOptions:
    columns: dict[str, str] = field(default_factory=dict)
    """Series by column heading: `--map`."""
    timezone: str | None = None
    """Of timestamps that carry no offset."""

    def describe(self) -> str:
        """The options that were given, in a form that is the same whenever they are."""
        return ", ".join(f"{name}={value!r}" for name, value in sorted(vars(self).items()) if value)
