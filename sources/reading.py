"""What every source returns, and the options with which a file is read."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from hashlib import blake2b
from shlex import quote
from typing import Any

from ..market.timeseries import TimeSeries
from ..market.vintages import Vintages

_FLAGS = {
    "columns": "--map",
    "units": "--unit",
    "exchange_rates": "--exchange-rate",
    "step_minutes": "--step",
}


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
    units: Mapping[str, str] = field(default_factory=dict)
    """The unit that each series was converted from, where the file or the user named one."""
    needed: "ReadOptions" = field(default_factory=lambda: ReadOptions())
    """The options that a file was read with, without those that made no difference."""

    def within(self, start: int, end: int) -> "Reading":
        """Only the intervals that start from the instant `start` and before `end`."""
        series = {name: s[(s.ts >= start) & (s.ts < end)] for name, s in self.series.items()}
        vintages = {name: each.overlapping(start, end) for name, each in self.vintages.items()}
        return replace(self, series=series, vintages=vintages)

    def digests(self) -> list[str]:
        """For each series, its name and a hash of its values."""
        found = []
        for name, series in self.series.items():
            issued = self.vintages.get(name)
            parts = [series] if issued is None else [issued, issued.undated]
            digest = blake2b(b"" if issued is None else issued.issued.tobytes(), digest_size=8)
            for part in parts:
                for column in (part.ts, part.minutes, part.values):
                    digest.update(column.astype(float).tobytes())
            found.append(f"{name}:{digest.hexdigest()}")
        return sorted(found)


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
    totals: str | None = None
    """Whether energy is a meter's `running` total, or that of each `interval`."""

    def given(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if value}

    def each(self) -> Iterator[tuple[str, "ReadOptions"]]:
        """Each flag as it is typed, with the options that are left without it."""
        for name, value in self.given().items():
            flag = _FLAGS.get(name, f"--{name.replace('_', '-')}")
            if isinstance(value, dict):
                for key, item in value.items():
                    rest = {other: value[other] for other in value if other != key}
                    yield f"{flag} {quote(f'{key}={item}')}", replace(self, **{name: rest})
            elif isinstance(value, list):
                for item in value:
                    rest = [other for other in value if other != item]
                    yield f"{flag}={quote(item)}", replace(self, **{name: rest})
            else:
                text = flag if value is True else f"{flag} {quote(str(value))}"
                yield text, replace(self, **{name: getattr(ReadOptions(), name)})

    def flags(self) -> str:
        return " ".join(flag for flag, _ in self.each())

    def describe(self) -> str:
        """The options that were given, in a form that is the same whenever they are."""
        return ", ".join(f"{name}={value!r}" for name, value in sorted(vars(self).items()) if value)
