"""Elexon's Insights Solution: Britain's imbalance price, load and wind. It has no auction price."""

import json
from collections.abc import Iterator
from functools import partial

from ...market.calendar import DAY, HOUR
from ..layouts.elexon import LICENCE
from ..reading import Reading, ReadOptions
from .datasets import Dataset, Window, utc, utc_text
from .feed import Call, Feed, Part
from .transport import Answer, ServiceError

_CLOCK = "Europe/London"
_dataset = partial(Dataset, window_days=7, start=utc("2016-01-01T00:00"), guarded=True)


def _between(start: int, end: int, name: str = "publishDateTime") -> dict[str, str | int]:
    return {f"{name}From": f"{utc_text(start)}Z", f"{name}To": f"{utc_text(end)}Z"}


class Elexon(Feed):
    key = "elexon"
    name = "Elexon"
    licence = LICENCE
    url = "https://data.elexon.co.uk/bmrs/api/v1"
    pace_seconds = 0.2
    datasets = (
        _dataset("system-prices", ("price_rt",), 24),
        _dataset("MID", ("price_index",), 24),
        _dataset("INDO", ("load",), 24),
        _dataset("FUELHH", ("wind",), 24),
        _dataset("WINDFOR", ("wind_forecast",), 0, ahead=True),
        _dataset("NDF", ("load_forecast",), 0, ahead=True),
    )

    def calls(self, dataset: Dataset, window: Window) -> Iterator[Call]:
        days, start, end = window.days(_CLOCK), window.start, window.end
        if dataset.name == "system-prices":
            for day, part in days.items():
                yield Call(f"/balancing/settlement/system-prices/{day}", {}, part)
            return
        queries: dict[str, dict[str, str | int]] = {
            "MID": {
                "from": f"{utc_text(start)}Z",
                "to": f"{utc_text(end)}Z",
                "dataProviders": "APXMIDP",
            },
            "INDO": _between(start, end + 6 * HOUR),
            "FUELHH": {
                "settlementDateFrom": str(min(days)),
                "settlementDateTo": str(max(days)),
                "fuelType": "WIND",
            },
            "WINDFOR": _between(start - 2 * DAY, end),
            "NDF": _between(start - 2 * DAY, end),
        }
        yield Call(f"/datasets/{dataset.name}/stream", queries[dataset.name], window)

    def readings(self, dataset: Dataset, call: Call, answer: Answer) -> Iterator[Reading]:
        self.check(answer, b"{", b"[")
        try:
            document = json.loads(answer.content)
            records = [
                dict(r) for r in (document["data"] if isinstance(document, dict) else document)
            ]
        except (ValueError, KeyError, TypeError):
            raise ServiceError("the answer is not JSON with a list of records") from None
        if any(record.get("volume") != 0 for record in records):
            options = ReadOptions(area="GB")
            yield from self.parsed(
                dataset, Part(f"{dataset.name}.json", answer.content, call.window, options)
            )
