"""A service that is a few declared requests, whose answers the file readers take."""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import ClassVar

from ...market.errors import InputError
from ...market.timeseries import TimeSeries
from ...market.vintages import Vintages
from ...market.zone import Zone
from ..files import read_bytes
from ..reading import Reading, ReadOptions
from .datasets import Dataset, Window
from .settings import FeedName, FetchSettings
from .transport import Answer, ServiceError, Transport


@dataclass(frozen=True)
class Call:
    path: str
    parameters: Mapping[str, str | int]
    window: Window
    """The time that is taken from its answer."""


@dataclass(frozen=True)
class Part:
    """A file of an answer."""

    name: str
    content: bytes
    window: Window
    options: ReadOptions = field(default_factory=ReadOptions)


@dataclass(frozen=True)
class Feed(ABC):
    zone: Zone
    area: str
    settings: FetchSettings
    now: int

    key: ClassVar[FeedName]
    """Its name in the settings."""
    name: ClassVar[str]
    licence: ClassVar[str]
    url: ClassVar[str]
    pace_seconds: ClassVar[float]
    datasets: ClassVar[tuple[Dataset, ...]] = ()

    @abstractmethod
    def calls(self, dataset: Dataset, window: Window) -> Iterable[Call]:
        """The requests that cover `window`."""

    @abstractmethod
    def readings(self, dataset: Dataset, call: Call, answer: Answer) -> Iterable[Reading]:
        """What an answer holds: nothing if it has no values, and `ServiceError` if it is wrong."""

    @property
    def chains(self) -> Sequence[Sequence[Dataset]]:
        return [(dataset,) for dataset in self.datasets]

    @property
    def transport(self) -> Transport:
        return Transport(self.settings, self.settings.pace_seconds.get(self.key, self.pace_seconds))

    def ask(self, call: Call) -> Answer:
        url = self.settings.urls.get(self.key, self.url)
        return self.transport.get(url, call.parameters, call.path)

    def read(self, dataset: Dataset, window: Window) -> Reading | None:
        """All of the window, or `ServiceError` if any of its requests fails."""
        try:
            found = [
                reading
                for call in self.calls(dataset, window)
                for reading in self.readings(dataset, call, self.ask(call))
            ]
        except InputError as error:
            raise self.transport.unreadable(error) from None
        return self._joined(found) if found else None

    def parsed(self, dataset: Dataset, part: Part) -> Iterator[Reading]:
        """The part through the file readers, with the dataset's series alone."""
        reading = read_bytes(part.content, part.name, self.zone, part.options)
        if lacking := [name for name in dataset.watched if name not in reading.series]:
            raise ServiceError(f"the answer has no {' or '.join(lacking)}")
        yield replace(reading.within(part.window.start, part.window.end), licence=None)

    def check(self, answer: Answer, *starts: bytes) -> None:
        """Refuse an answer that is an error, or is not of the format that `starts` tells."""
        text = answer.content[:2000].decode(errors="replace")
        if answer.status != 200:
            raise self.transport.refusal(answer.status, text)
        if not answer.content.lstrip(b"\xef\xbb\xbf \t\r\n").startswith(starts):
            raise ServiceError(f"the answer is not data: {self.transport.excerpt(text)!r}")

    def _joined(self, readings: Sequence[Reading]) -> Reading:
        undated, dated = defaultdict(list), defaultdict(list)
        for reading in readings:
            for name, series in reading.series.items():
                if name in reading.vintages:
                    dated[name].append(reading.vintages[name])
                else:
                    undated[name].append(series)
        vintages = {name: Vintages.joined(parts) for name, parts in dated.items()}
        series = {name: TimeSeries.joined(parts) for name, parts in undated.items()} | {
            name: issues.gated(self.zone.catalog[name], self.zone).newest()
            for name, issues in vintages.items()
        }
        licences = dict.fromkeys(reading.licence or self.licence for reading in readings)
        remarks = dict.fromkeys(
            remark
            for reading in readings
            for remark in reading.remarks
            if "gate closure only" not in remark  # Another part may have the earlier issue.
        )
        licence = "; ".join(licences)
        return Reading(self.name, "", series, licence, remarks=tuple(remarks), vintages=vintages)
