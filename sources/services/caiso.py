"""California ISO's OASIS."""

import re
from collections.abc import Iterator
from functools import partial

from ...market.calendar import as_datetime
from ..layouts.caiso import LICENCE
from ..reading import Reading, ReadOptions
from ..tables import unpack
from .datasets import Dataset, Window
from .feed import Call, Feed, Part
from .transport import Answer, ServiceError

DEFAULT_NODE = "TH_SP15_GEN-APND"

_NO_DATA = "1000"
_VERSIONS = {"PRC_LMP": 12, "PRC_INTVL_LMP": 3}
_AREAS = {"SLD_FCST": "CA ISO-TAC", "SLD_REN_FCST": "NP15+SP15+ZP26"}
_dataset = partial(Dataset, window_days=30, guarded=True)


class Caiso(Feed):
    key = "caiso"
    name = "CAISO"
    licence = LICENCE
    url = "https://oasis.caiso.com/oasisapi"
    pace_seconds = 5
    datasets = (
        _dataset("PRC_LMP/DAM", ("price_da",), 4, ahead=True),
        _dataset("PRC_INTVL_LMP/RTM", ("price_rt",), 24),
        _dataset("SLD_FCST/ACTUAL", ("load",), 24),
        _dataset("SLD_FCST/DAM", ("load_forecast",), 0, ahead=True),
        _dataset("SLD_REN_FCST/ACTUAL", ("wind", "solar"), 48),
        _dataset("SLD_REN_FCST/DAM", ("wind_forecast", "solar_forecast"), 0, ahead=True),
    )

    def calls(self, dataset: Dataset, window: Window) -> Iterator[Call]:
        report, run = dataset.name.split("/")
        query = {
            "resultformat": 6,
            "queryname": report,
            "version": _VERSIONS.get(report, 1),
            "market_run_id": run,
            "startdatetime": f"{as_datetime(window.start):%Y%m%dT%H:%M}-0000",
            "enddatetime": f"{as_datetime(window.end):%Y%m%dT%H:%M}-0000",
        }
        yield Call("/SingleZip", query | ({} if report in _AREAS else {"node": self.area}), window)

    def readings(self, dataset: Dataset, call: Call, answer: Answer) -> Iterator[Reading]:
        self.check(answer, b"PK")
        options = ReadOptions(area=_AREAS.get(dataset.name.partition("/")[0], self.area))
        for member in unpack(answer.content, "answer.zip"):
            if member.content.lstrip().startswith(b"<"):
                code, reason = (_tag(member.content, name) for name in ("ERR_CODE", "ERR_DESC"))
                if code != _NO_DATA:
                    raise ServiceError(f"error {code or 'without a code'}: {reason[:200]}")
            elif b"\n" in member.content.strip():
                part = Part(member.name, member.content, call.window, options)
                yield from self.parsed(dataset, part)


def _tag(content: bytes, name: str) -> str:
    found = re.search(rf"<(?:\w+:)?{name}>([^<]*)", content.decode(errors="replace"))
    return found[1].strip() if found else ""
