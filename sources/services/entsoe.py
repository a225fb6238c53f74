"""The ENTSO-E Transparency Platform. entsoe-py words the requests; `Transport` sends them."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, cast

import pandas as pd
from entsoe import entsoe as client_module
from entsoe.mappings import Area, lookup_area

from ...market.calendar import as_datetime
from ...market.errors import InputError
from ...market.publication import MonthAfter
from ...market.zone import Zone
from ..files import read_bytes
from ..layouts.entsoe import LICENCE
from ..reading import Reading, ReadOptions
from .datasets import Dataset, Window, utc
from .transport import ServiceError, Transport, Unavailable

# Load and generation requests of over a month fail, and an answer holds at most 100 documents.
_dataset = partial(Dataset, window_days=28, start=utc("2015-01-04T23:00"))

DATASETS = (
    _dataset("day_ahead_prices", ("price_da",), 4, ahead=True),
    _dataset("imbalance_prices", ("price_rt", "price_up"), 6 * 24, optional=True),
    _dataset("load", ("load",), 24),
    _dataset("load_forecast", ("load_forecast",), 0, ahead=True),
    _dataset("wind_onshore", ("wind_onshore",), 48, optional=True),
    _dataset("wind_offshore", ("wind_offshore",), 48, optional=True),
    _dataset("solar", ("solar",), 48, optional=True),
    _dataset(
        "wind_and_solar_forecast",
        ("wind_onshore_forecast", "wind_offshore_forecast", "solar_forecast"),
        24,
        ahead=True,
        optional=True,
    ),
)

_PRODUCTION_TYPES = {"solar": "B16", "wind_offshore": "B18", "wind_onshore": "B19"}
_SECOND_AUCTION = (Area.DE_LU.code, Area.DE_AT_LU.code, Area.AT.code)
"""Where another exchange's prices are published beside those of the coupled auction."""
_GERMAN_SPLIT = utc("2018-09-30T22:00")
AREA_NAMES = {area.code: area.name for area in Area}
_BIDDING_ZONES = {"DE": "DE_LU", "IE": "IE_SEM"}
_IMBALANCE_AREAS = {Area.DE_LU.code: Area.DE_50HZ.code}
"""Germany has one imbalance price, which is published under each of its control areas."""
_EIC_SIGNS = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ-"


def find_area(name: str) -> str | None:
    """The EIC code of a name in entsoe-py's list, of a usual spelling such as NO1, or itself."""
    usual = re.sub(r"^([A-Z]{2})(\d)$", r"\1_\2", name.upper().replace("-", "_"))
    for spelling in (_BIDDING_ZONES.get(usual, usual), name):
        try:
            return lookup_area(spelling).code
        except ValueError:
            continue
    return name if is_eic(name) else None


def is_eic(code: str) -> bool:
    """Whether it is an area's code of 16 signs, of which the last checks the others."""
    if not re.fullmatch(r"\d\dY[0-9A-Z-]{13}", code):
        return False
    total = sum((16 - n) * _EIC_SIGNS.index(sign) for n, sign in enumerate(code[:15]))
    return code[15] == _EIC_SIGNS[36 - (total - 1) % 37]


@dataclass(frozen=True)
class Entsoe:
    zone: Zone
    area: str
    """The EIC code."""
    transport: Transport

    name = "ENTSO-E"
    licence = LICENCE

    @property
    def chains(self) -> list[tuple[Dataset]]:
        since = _GERMAN_SPLIT if self.area == Area.DE_LU.code else 0
        changes: dict[str, dict[str, Any]] = {
            "imbalance_prices": {"settlement": isinstance(self.zone.rule("price_rt"), MonthAfter)},
            # A zone without offshore wind may get some, and does not miss it until then.
            "wind_offshore": {} if self.zone.offshore_wind else {"watched": ()},
        }
        return [
            (replace(each, start=max(each.start, since), **changes.get(each.name, {})),)
            for each in DATASETS
        ]

    def read(self, dataset: Dataset, window: Window) -> Reading | None:
        transport, area = self.transport, self.area
        if dataset.name == "imbalance_prices":
            area = _IMBALANCE_AREAS.get(area, area)
        answer = transport.get(
            transport.settings.entsoe_url or client_module.URL,
            _parameters(dataset.name, area, window) | {"securityToken": transport.token},
        )
        if answer.status in (401, 403):
            raise Unavailable(f"the token in ENTSOE_API_KEY was refused (HTTP {answer.status})")
        if answer.status != 200 or b"Acknowledgement_MarketDocument" in answer.content[:1000]:
            text = answer.content.decode(errors="replace")
            if "No matching data found" in text:
                return None
            reason = re.search(r"<text>([^<]*)", text)
            raise transport.refusal(answer.status, reason[1] if reason else text)
        name = "answer.zip" if answer.content.startswith(b"PK") else "answer.xml"
        try:
            return read_bytes(answer.content, name, self.zone, ReadOptions(area=area))
        except InputError as error:
            raise transport.unreadable(error) from None


class _Worded(Exception):
    """Carries a request's parameters out of entsoe-py."""


class _Dictation:
    """Takes the place of entsoe-py's HTTP session, which has no pacing and logs the token."""

    def __init__(self) -> None:
        self.headers: dict[str, str] = {}

    def get(self, params: dict[str, str | int], **_: object) -> None:
        raise _Worded(params)


def _parameters(dataset: str, area: str, window: Window) -> dict[str, str | int]:
    client = client_module.EntsoeRawClient("withheld", cast(Any, _Dictation()))
    query: Callable[..., object]
    if dataset in _PRODUCTION_TYPES:
        query = partial(client.query_generation, psr_type=_PRODUCTION_TYPES[dataset])
    elif dataset == "day_ahead_prices" and area in _SECOND_AUCTION:
        query = partial(client.query_day_ahead_prices, sequence=1)
    else:
        query = getattr(client, f"query_{dataset}")
    try:
        # entsoe-py takes only the areas of its own list, so one of them holds the place.
        start, end = (pd.Timestamp(as_datetime(at)) for at in (window.start, window.end))
        query(Area.AT, start, end)
    except _Worded as worded:
        return {key: area if v == Area.AT.code else v for key, v in worded.args[0].items()}
    raise ServiceError("this version of entsoe-py does not send requests through its session")
