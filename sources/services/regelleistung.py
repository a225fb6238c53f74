"""regelleistung.net: capacity prices of Germany's reserve auctions and of the joint one for FCR."""

from collections.abc import Iterator, Sequence
from functools import partial

from ..layouts.regelleistung import LICENCE
from ..reading import Reading, ReadOptions
from ..tables import tables_of
from .datasets import Dataset, Window, utc
from .feed import Call, Feed, Part
from .transport import Answer

AREAS = {
    **dict.fromkeys(("DE", "DE-LU"), "DE"),
    **{name: name for name in ("AT", "BE", "CH", "CZ", "DK1", "FR", "NL", "SI")},
}

_dataset = partial(Dataset, late_hours=24, window_days=14, ahead=True, guarded=True)
_FOUR_HOUR_BLOCKS = utc("2018-07-11T22:00")


class Regelleistung(Feed):
    key = "regelleistung"
    name = "regelleistung.net"
    licence = LICENCE
    url = "https://www.regelleistung.net/apps/cpp-publisher/api/v1"
    pace_seconds = 0.5
    datasets = (
        _dataset("FCR", ("price_fcr",), start=utc("2020-06-30T22:00")),
        _dataset("aFRR", ("price_afrr_up", "price_afrr_down"), start=_FOUR_HOUR_BLOCKS),
        _dataset("mFRR", ("price_mfrr_up", "price_mfrr_down"), start=_FOUR_HOUR_BLOCKS),
    )

    @property
    def chains(self) -> Sequence[Sequence[Dataset]]:
        return [(each,) for each in self.datasets if self.area == "DE" or each.name == "FCR"]

    def calls(self, dataset: Dataset, window: Window) -> Iterator[Call]:
        query = {"exportFormat": "xlsx", "market": "CAPACITY", "productTypes": dataset.name}
        for day, part in window.days("Europe/Berlin").items():
            yield Call("/download/tenders/resultsoverview", {"date": str(day), **query}, part)

    def readings(self, dataset: Dataset, call: Call, answer: Answer) -> Iterator[Reading]:
        self.check(answer, b"PK")
        if any(map(len, tables_of(answer.content))):
            options = ReadOptions(area=self.area)
            yield from self.parsed(
                dataset, Part("results.xlsx", answer.content, call.window, options)
            )
