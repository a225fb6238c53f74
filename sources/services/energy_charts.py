"""Energy-Charts, of Fraunhofer ISE: the day-ahead prices of most of Europe."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import replace

from ..reading import Reading
from .datasets import Dataset, Window, utc
from .feed import Call, Feed, Part
from .transport import Answer, ServiceError

_ITALY = {
    "NORD": "North",
    "CNOR": "Centre-North",
    "CSUD": "Centre-South",
    "SUD": "South",
    "CALA": "Calabria",
    "SICI": "Sicily",
    "SARD": "Sardinia",
}
_PLAIN = (
    "AT BE BG CH CZ DE-LU DK1 DK2 EE ES FI FR GR HR HU LT LV ME NL NO1 NO2 NO3 NO4 NO5 PL PT RO RS "
    "SE1 SE2 SE3 SE4 SI SK"
)
AREAS = {
    **{name: name for name in _PLAIN.split()},
    "DE": "DE-LU",
    **{f"IT-{code}": f"IT-{name}" for code, name in _ITALY.items()},
    **{f"IT-{name.upper()}": f"IT-{name}" for name in _ITALY.values()},
}
"""Its own spelling of each zone, by the usual ones in capitals."""

_STARTS = {"DE-LU": utc("2018-09-30T22:00"), "IT-Calabria": utc("2020-12-31T23:00")}


class EnergyCharts(Feed):
    key = "energy_charts"
    name = "Energy-Charts"
    licence = "Energy-Charts.info; some zones' prices are for private and internal use only"
    url = "https://api.energy-charts.info"
    pace_seconds = 31
    datasets = (Dataset("price", ("price_da",), 4, 366, utc("2014-12-31T23:00"), ahead=True),)

    @property
    def chains(self) -> Sequence[Sequence[Dataset]]:
        return [(replace(d, start=_STARTS.get(self.area, d.start)),) for d in self.datasets]

    def calls(self, dataset: Dataset, window: Window) -> Iterator[Call]:
        yield Call("/price", {"bzn": self.area, "start": window.start, "end": window.end}, window)

    def readings(self, dataset: Dataset, call: Call, answer: Answer) -> Iterator[Reading]:
        if answer.status == 404 and b"no content" in answer.content.lower():
            return
        self.check(answer, b"{")
        try:
            document = json.loads(answer.content)
            prices, licence = list(document["price"]), document.get("license_info")
        except (ValueError, KeyError, TypeError):
            raise ServiceError("the answer is not JSON with a list of prices") from None
        if any(price is not None for price in prices):
            for reading in self.parsed(dataset, Part("price.json", answer.content, call.window)):
                yield replace(reading, licence=licence and f"{licence}, via Energy-Charts.info")
