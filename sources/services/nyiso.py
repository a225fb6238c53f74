"""New York ISO's public files: one a day for the last week, and an archive for each month."""

from collections.abc import Iterator
from datetime import date, datetime, timedelta
from functools import partial
from itertools import groupby

from ...market.calendar import DAY, local_date
from ..layouts.nyiso import LICENCE, ZONES
from ..reading import Reading, ReadOptions
from ..tables import unpack
from .datasets import Dataset, Window, utc
from .feed import Call, Feed, Part
from .transport import Answer

DEFAULT_NODE = "N.Y.C."

_CLOCK = "America/New_York"
_DAILY_FILES = timedelta(6)
_dataset = partial(Dataset, window_days=92, start=utc("2005-02-01T05:00"), guarded=True)


class Nyiso(Feed):
    key = "nyiso"
    name = "NYISO"
    licence = LICENCE
    url = "http://mis.nyiso.com/public/csv"
    pace_seconds = 0.5
    datasets = (
        _dataset("damlbmp", ("price_da",), 4, ahead=True),
        _dataset("rtlbmp", ("price_rt",), 48),
        _dataset("palIntegrated", ("load",), 48),
        _dataset("rtfuelmix", ("wind",), 24, start=utc("2015-12-09T05:00")),
        _dataset("isolf", ("load_forecast",), 0, ahead=True),
    )

    def calls(self, dataset: Dataset, window: Window) -> Iterator[Call]:
        folder, today = dataset.name, local_date(self.now, _CLOCK)
        name = folder + "_zone" * folder.endswith("lbmp")
        days = [day for day in self._files(dataset, window) if day <= today + timedelta(1)]
        for month, group in groupby(days, lambda day: day.replace(day=1)):
            own = list(group)
            if own[0] < today - _DAILY_FILES:
                yield Call(f"/{folder}/{month:%Y%m%d}{name}_csv.zip", {}, window)
            for day in (day for day in own if day >= today - _DAILY_FILES):
                yield Call(f"/{folder}/{day:%Y%m%d}{name}.csv", {}, window)

    def readings(self, dataset: Dataset, call: Call, answer: Answer) -> Iterator[Reading]:
        if answer.status == 404:
            return
        self.check(answer, b"PK", b'"Time Stamp"', b"Time Stamp")
        areas = {"load": "+".join(ZONES), "load_forecast": "NYISO", "wind": "NYISO"}
        options = ReadOptions(area=areas.get(dataset.watched[0], self.area))
        files = self._files(dataset, call.window)
        recent = local_date(self.now, _CLOCK) - _DAILY_FILES
        for member in unpack(answer.content, call.path.rpartition("/")[2]):
            day = _date_of(member.name)
            has_rows = b"\n" in member.content.strip()
            if day and day in files and has_rows and not (member.inside and day >= recent):
                part = Part(member.name, member.content, files[day], options)
                yield from self.parsed(dataset, part)

    def _files(self, dataset: Dataset, window: Window) -> dict[date, Window]:
        """The dates of the files to read, and the time that is taken from each."""
        if dataset.name != "isolf":
            return window.days(_CLOCK)
        # A gate sees the file of the day before at best, and a night may see only the one before.
        return dict.fromkeys(Window(window.start - 2 * DAY, window.end).days(_CLOCK), window)


def _date_of(name: str) -> date | None:
    try:
        return datetime.strptime(name.rpartition("/")[2][:8], "%Y%m%d").date()
    except ValueError:
        return None
