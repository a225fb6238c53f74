"""Energi Data Service, where Energinet publishes the Danish zones."""

import json
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...market.errors import InputError
from ...market.known_zones import QUARTER_HOUR_AUCTION
from ...market.timeseries import TimeSeries
from ...market.zone import Zone
from ..files import read_bytes
from ..layouts.energinet import LICENCE
from ..reading import Reading, ReadOptions
from .datasets import Dataset, Window, utc, utc_text
from .transport import ServiceError, Transport

AREAS = ("DK1", "DK2")

_WIND = ("wind_onshore", "wind_offshore")
_REAL_TIME = "ElectricityProdex5MinRealtime"
_SETTLEMENT = "ProductionConsumptionSettlement"
# A null imbalance price follows on the next working day, and Easter has five days without one.
_IMBALANCE_HOURS = 6 * 24

CHAINS = (
    (
        Dataset("Elspotprices", ("price_da",), 4, 1830, end=QUARTER_HOUR_AUCTION, ahead=True),
        Dataset("DayAheadPrices", ("price_da",), 4, 732, QUARTER_HOUR_AUCTION, ahead=True),
    ),
    (
        # The change came in the middle of an hour, whose quarters replace its hourly price.
        Dataset(
            "RegulatingBalancePowerdata",
            ("price_rt",),
            _IMBALANCE_HOURS,
            1830,
            end=utc("2025-03-04T12:00"),
        ),
        Dataset("ImbalancePrice", ("price_rt",), _IMBALANCE_HOURS, 366, utc("2025-03-04T11:15")),
    ),
    (
        Dataset(
            "Forecasts_Hour",
            ("wind_onshore_forecast", "wind_offshore_forecast"),
            0,
            732,
            utc("2019-10-31T23:00"),
            ahead=True,
        ),
    ),
    (
        Dataset(
            _SETTLEMENT, (*_WIND, "load"), 20 * 24, 1098, utc("2004-12-31T23:00"), settlement=True
        ),
        Dataset(_REAL_TIME, _WIND, 6, 92, stands_in_for=_SETTLEMENT),
    ),
    *(
        (Dataset(name, (series,), 24, 1830, utc(start), ahead=True, optional=True),)
        for name, series, start in (
            ("mFRRCapacityMarket", "price_mfrr_up", "2023-06-20T22:00"),
            ("AfrrReservesNordic", "price_afrr_up", "2022-12-07T23:00"),
        )
    ),
)

_COLUMNS = {
    "Elspotprices": "HourUTC SpotPriceEUR",
    "DayAheadPrices": "TimeUTC DayAheadPriceEUR",
    "RegulatingBalancePowerdata": (
        "HourUTC ImbalancePriceEUR BalancingPowerPriceUpEUR BalancingPowerPriceDownEUR"
    ),
    "ImbalancePrice": "TimeUTC ImbalancePriceEUR",
    "Forecasts_Hour": "HourUTC ForecastDayAhead",
    _SETTLEMENT: (
        "HourUTC GrossConsumptionMWh OffshoreWindLt100MW_MWh OffshoreWindGe100MW_MWh "
        "OnshoreWindLt50kW_MWh OnshoreWindGe50kW_MWh"
    ),
    _REAL_TIME: (
        "Minutes5UTC OffshoreWindPower OnshoreWindPower SolarPower ProductionLt100MW "
        "ProductionGe100MW"
    ),
    "mFRRCapacityMarket": "TimeUTC UpPriceEUR DownPriceEUR",
    "AfrrReservesNordic": "TimeUTC UpPriceEUR DownPriceEUR",
}
"""Each dataset's time column, then the values that must be there."""


@dataclass(frozen=True)
class Energinet:
    zone: Zone
    area: str
    transport: Transport

    name = "Energi Data Service"
    licence = LICENCE
    chains = CHAINS

    def read(self, dataset: Dataset, window: Window) -> Reading | None:
        stamp, *values = _COLUMNS[dataset.name].split()
        answer = self.transport.get(
            f"{self.transport.settings.energinet_url}/dataset/{dataset.name}",
            {
                "start": utc_text(window.start),
                "end": utc_text(window.end),
                "timezone": "UTC",
                "filter": json.dumps({"PriceArea": [self.area]}, separators=(",", ":")),
                "sort": f"{stamp} ASC",
                "limit": 0,
            },
        )
        if answer.status != 200:
            raise self.transport.refusal(answer.status, answer.content.decode(errors="replace"))
        records = _records(answer.content)
        if records and (lacking := [name for name in (stamp, *values) if name not in records[0]]):
            raise ServiceError(
                f"the answer has no column {', '.join(lacking)}; it has {', '.join(records[0])}"
            )
        if all(record.get(name) is None for record in records for name in values):
            return None
        options = ReadOptions(area=self.area)
        try:
            reading = read_bytes(answer.content, f"{dataset.name}.json", self.zone, options)
            if dataset.stands_in_for is None:
                return reading
            return replace(
                reading,
                series={**reading.series, "load": balance_load(records)},
                remarks=(*reading.remarks, "provisional; load is production plus net imports"),
            )
        except InputError as error:
            raise self.transport.unreadable(error) from None
        except ValueError as error:
            raise ServiceError(str(error)) from None


def balance_load(records: list[dict[str, Any]]) -> TimeSeries:
    """Consumption in MW from real-time records: all production, plus imports less exports.

    A link that is null throughout is one that the area lacks. Any other null leaves a gap.
    """
    stamp, *production = _COLUMNS[_REAL_TIME].split()
    links = [
        name
        for name in records[0]
        if name.startswith("Exchange") and any(record.get(name) is not None for record in records)
    ]
    by_time = {record[stamp]: record for record in records} if links else {}
    parts = [[record.get(name) for name in production + links] for record in by_time.values()]
    load_mw = np.array(parts, dtype=np.float64, ndmin=2).sum(axis=1)[: len(parts)]
    return TimeSeries.of([utc(text) for text in by_time], 5, load_mw.round(3))


def _records(content: bytes) -> list[dict[str, Any]]:
    try:
        document = json.loads(content)
        records = [dict(record) for record in document["records"]]
        total = int(document.get("total") or 0)
    except (ValueError, KeyError, TypeError):
        raise ServiceError("the answer is not JSON with a list of records") from None
    if total > len(records):
        raise ServiceError(f"the answer holds only {len(records):,} of {total:,} records")
    return records
