"""Every service on a loopback port, following its contract, faults included.

    with FakeServices(now="2025-10-20T02:00") as services:
        services.configure(project)
        services.fail("DayAheadPrices", Fault(429, retry_after="1"))
        fetch(project.root, now=services.now)

For ENTSO-E, put `TOKEN` in `ENTSOE_API_KEY`. `value` gives every number that is served.
"""

import json
import os
import threading
import time
from collections import defaultdict, deque
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from io import BytesIO
from urllib.parse import parse_qsl, urlsplit
from zipfile import ZipFile
from zoneinfo import ZoneInfo

from fake_feeds import DAY, FEEDS, HOUR, at, stamp, value

from nightwind.runtime.scaffold import toml_value

os.environ["NIGHTWIND_OFFLINE"] = "1"

TOKEN = "5ecre7-70ken-0f-7he-7e575"
DANISH = ZoneInfo("Europe/Copenhagen")


@dataclass(frozen=True)
class Fault:
    """What to do with one request. A status of 200 without a body gives the ordinary answer."""

    status: int = 200
    body: str | bytes | None = None
    retry_after: str | None = None
    delay: float = 0
    cut_short: bool = False
    trickle: bool = False


@dataclass(frozen=True)
class Seen:
    dataset: str
    query: dict
    clock: float
    path: str


QUARTERS, NEW_IMBALANCE = at("2025-09-30T22:00"), at("2025-03-04T11:15")
_RESERVES = {"UpPriceEUR": ("price_mfrr_up", 0.1), "DownPriceEUR": ("price_mfrr_down", 0.05)}
_FORECAST_TYPES = {
    "Onshore Wind": "wind_onshore",
    "Offshore Wind": "wind_offshore",
    "Solar": "solar",
}

# By dataset: time column, minutes, first instant, and each column as a share of a series.
_ENERGINET = {
    "Elspotprices": ("Hour", 60, 0, {"SpotPriceEUR": ("price_da", 1)}),
    "DayAheadPrices": ("Time", 15, QUARTERS, {"DayAheadPriceEUR": ("price_da", 1)}),
    "RegulatingBalancePowerdata": ("Hour", 60, 0, {
        "ImbalancePriceEUR": ("price_rt", 1),
        "BalancingPowerPriceUpEUR": ("price_da", 1.25),
        "BalancingPowerPriceDownEUR": ("price_da", 0.75),
    }),
    "ImbalancePrice": ("Time", 15, NEW_IMBALANCE, {
        "ImbalancePriceEUR": ("price_rt", 1),
        "DominatingDirection": ("price_rt", 0),
        "mFRRMarginalPriceUpEUR": ("price_da", 1.25),
        "mFRRMarginalPriceDownEUR": ("price_da", 0.75),
    }),
    "Forecasts_Hour": ("Hour", 60, at("2019-10-31T23:00"), {}),
    "ProductionConsumptionSettlement": ("Hour", 60, 0, {
        "GrossConsumptionMWh": ("load", 1),
        "OffshoreWindLt100MW_MWh": ("wind_offshore", 0.25),
        "OffshoreWindGe100MW_MWh": ("wind_offshore", 0.75),
        "OnshoreWindLt50kW_MWh": ("wind_onshore", 0.25),
        "OnshoreWindGe50kW_MWh": ("wind_onshore", 0.75),
        "SolarPowerLt10kW_MWh": ("solar", 0.25),
        "SolarPowerGe10Lt40kW_MWh": ("solar", 0.25),
        "SolarPowerGe40kW_MWh": ("solar", 0.25),
        "SolarPowerSelfConMWh": ("solar", 0.25),
    }),
    "ElectricityProdex5MinRealtime": ("Minutes5", 5, 0, {
        "ProductionLt100MW": ("load", 0.25),
        "ProductionGe100MW": ("load", 0.25),
        "OffshoreWindPower": ("wind_offshore", 1),
        "OnshoreWindPower": ("wind_onshore", 1),
        "SolarPower": ("solar", 1),
        "ExchangeGreatBelt": ("load", 0.5),
        "ExchangeGermany": ("wind_onshore", -1),
        "ExchangeNetherlands": ("wind_offshore", -1),
        "ExchangeGreatBritain": ("solar", -1),
        "ExchangeNorway": ("load", 0.1),
        "ExchangeSweden": ("load", -0.1),
        "BornholmSE4": ("load", 0),
    }),
    "mFRRCapacityMarket": ("Time", 60, at("2023-06-20T22:00"), _RESERVES),
    "AfrrReservesNordic": ("Time", 60, at("2022-12-07T23:00"), _RESERVES),
}  # fmt: skip
_PRODUCTION = {"B16": "solar", "B18": "wind_offshore", "B19": "wind_onshore"}
_NO_OFFSHORE = ("10YPL-AREA-----S", "10Y1001A1001A73I")
_DOCUMENTS = {"A44": "price_da", "A85": "price_rt", "A65": "load", "A69": "wind_forecast"}


class FakeServices:
    def __init__(self, now="2025-10-20T02:00"):
        self.now = at(now)
        """What has been published follows from this instant."""
        self.seen = []
        self.stops = {}
        """By dataset, an instant at which its values stop."""
        self.renamed = {}
        self.revision = 0
        """Added to every value."""
        self.unequal = set()
        """ENTSO-E's areas in which the price for a shortfall is 10 above that for a surplus."""
        self.currency = "EUR"
        """That of ENTSO-E's imbalance prices."""
        self._faults = defaultdict(deque)

    def __enter__(self):
        self._server = ThreadingHTTPServer(("127.0.0.1", 0), _Handler)
        self._server.services = self
        self.url = f"http://127.0.0.1:{self._server.server_port}"
        threading.Thread(target=self._server.serve_forever, args=(0.01,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self._server.shutdown()
        self._server.server_close()

    def settings(self, **more):
        """A `[fetch]` section that points here and never waits."""
        addresses = {"energinet_url": self.url, "entsoe_url": f"{self.url}/api"}
        waits = {"energinet_pace_seconds": 0, "entsoe_pace_seconds": 0, "retry_seconds": 0}
        feeds = {
            "urls": {name: f"{self.url}/{name}" for name in FEEDS},
            "pace_seconds": dict.fromkeys(FEEDS, 0),
        }
        return addresses | waits | feeds | more

    def configure(self, project, **more):
        """Put `settings` into the project's `nightwind.toml`."""
        lines = "".join(f"{k} = {toml_value(v)}\n" for k, v in self.settings(**more).items())
        before, _, after = project.config.read_text().partition("\n[fetch]\n")
        project.config.write_text(f"{before}\n[fetch]\n{lines}{after}")

    def fail(self, dataset, *faults):
        """The dataset's next requests meet these. ENTSO-E's datasets go by their series here."""
        self._faults[dataset].extend(faults)

    def asked(self, dataset):
        return [seen for seen in self.seen if seen.dataset == dataset]

    def _answer(self, target):
        parts = urlsplit(target)
        query, dataset = dict(parse_qsl(parts.query)), parts.path.rpartition("/")[2]
        if entsoe := parts.path == "/api":
            dataset = _DOCUMENTS.get(query["documentType"]) or _PRODUCTION[query["psrType"]]
            dataset += "_forecast" * (dataset == "load" and query["processType"] == "A01")
        if feed := FEEDS.get(parts.path.split("/")[1]):
            dataset = feed.dataset(parts.path, query)
        self.seen.append(Seen(dataset, query, time.monotonic(), parts.path))
        fault = self._faults[dataset].popleft() if self._faults[dataset] else Fault()
        if fault.status != 200 or fault.body is not None:
            return fault, fault.status, f"Failed: {target}" if fault.body is None else fault.body
        if feed:
            return fault, *feed.answer(self.now, parts.path, query)
        return fault, *(self._entsoe if entsoe else self._energinet)(dataset, query)

    def _published(self, dataset):
        def day_ahead(hour):
            midnight = at(stamp(self.now + DAY, "%Y-%m-%d", DANISH), DANISH)
            later = at(stamp(midnight + DAY + 2 * HOUR, "%Y-%m-%d", DANISH), DANISH)
            return later if int(stamp(self.now, "%H", DANISH)) >= hour else midnight

        ends = {
            "Elspotprices": min(QUARTERS, day_ahead(13)),
            "RegulatingBalancePowerdata": min(NEW_IMBALANCE, self.now - HOUR),
            "ProductionConsumptionSettlement": at(
                stamp(self.now - 10 * DAY, "%Y-%m-%d", DANISH), DANISH
            ),
            **dict.fromkeys(["DayAheadPrices", "price_da"], day_ahead(13)),
            **dict.fromkeys(["mFRRCapacityMarket", "AfrrReservesNordic"], day_ahead(9)),
            **dict.fromkeys(["Forecasts_Hour", "wind_forecast", "load_forecast"], day_ahead(18)),
        }
        return min(
            ends.get(dataset, self.now // HOUR * HOUR - HOUR), self.stops.get(dataset, 2**40)
        )

    def _value(self, series, ts):
        return value(series, ts) + self.revision

    def _energinet(self, dataset, query):
        if dataset not in _ENERGINET:
            return 404, "Dataset not found"
        column, minutes, first, columns = _ENERGINET[dataset]
        if any(len(query[edge]) != len("yyyy-MM-ddTHH:mm") for edge in ("start", "end")):
            return 400, "Invalid date"
        zone, step = UTC if query.get("timezone") == "UTC" else DANISH, 60 * minutes
        start = -(-max(at(query["start"], zone), first) // step) * step
        records = []
        for ts in range(start, min(at(query["end"], zone), self._published(dataset)), step):
            values = [{c: share * self._value(s, ts) for c, (s, share) in columns.items()}]
            if dataset == "Forecasts_Hour":
                values = [
                    {"ForecastType": kind, "ForecastDayAhead": self._value(f"{name}_forecast", ts)}
                    for kind, name in _FORECAST_TYPES.items()
                ]
            times = {f"{column}UTC": stamp(ts), f"{column}DK": stamp(ts, zone=DANISH)}
            for area in json.loads(query.get("filter", "{}")).get("PriceArea", ["DK1", "DK2"]):
                records += [
                    times
                    | {"PriceArea": area}
                    | {self.renamed.get(c, c): v for c, v in row.items()}
                    for row in values
                ]
        shown = records[: int(query.get("limit", 100)) or None]
        return 200, json.dumps({"total": len(records), "dataset": dataset, "records": shown})

    def _entsoe(self, dataset, query):
        if query.get("securityToken") != TOKEN:
            return 401, f"<html>Unauthorized: {query.get('securityToken')}</html>"
        start, end = (at(f"{query[k][:8]}T{query[k][8:]}") for k in ("periodStart", "periodEnd"))
        if end - start > 31 * DAY:
            return 400, _acknowledgement("The amount of requested data exceeds allowed limit")
        # The real service includes the end instant too.
        end = min(end + HOUR, self._published(dataset))
        if start >= end:
            return 200, _acknowledgement("No matching data found for Data item")
        if "offshore" in dataset and query["in_Domain"] in _NO_OFFSHORE:
            return 200, _acknowledgement("No matching data found for Data item")
        if dataset == "price_rt":
            return 200, self._imbalance_archive(query["controlArea_Domain"], start, end)
        area = query.get("in_Domain") or query["outBiddingZone_Domain"]
        if dataset == "price_da":
            body = "".join(
                f"<TimeSeries><businessType>A62</businessType><in_Domain.mRID>{area}"
                f"</in_Domain.mRID><out_Domain.mRID>{area}</out_Domain.mRID>"
                f"<contract_MarketAgreement.type>{contract}</contract_MarketAgreement.type>"
                "<currency_Unit.name>EUR</currency_Unit.name><price_Measure_Unit.name>MWH"
                f"</price_Measure_Unit.name>{self._period(series, *span, 'price.amount')}"
                "</TimeSeries>"
                for contract, series in (("A01", "price_da"), ("A07", "load"))
                for span in ((start, min(end, QUARTERS), 60), (max(start, QUARTERS), end, 15))
                if span[0] < span[1]
            )
            return 200, _document("Publication", f"<type>A44</type>{body}")
        body = f"<type>{query['documentType']}</type>"
        body += f"<process.processType>{query['processType']}</process.processType>"
        kinds = {"": dataset} if "load" in dataset else {query.get("psrType"): dataset}
        if dataset == "wind_forecast":
            kinds = {code: f"{name}_forecast" for code, name in _PRODUCTION.items()}
        for code, series in kinds.items():
            domain = f"{'in' if code else 'out'}BiddingZone_Domain.mRID"
            kind = f"<MktPSRType><psrType>{code}</psrType></MktPSRType>" if code else ""
            body += (
                f"<TimeSeries><{domain}>{area}</{domain}>{kind}"
                "<quantity_Measure_Unit.name>MAW</quantity_Measure_Unit.name>"
                f"{self._period(series, start, end, 60, 'quantity')}</TimeSeries>"
            )
        return 200, _document("GL", body)

    def _imbalance_archive(self, area, start, end):
        body = f"<type>A85</type><area_Domain.mRID>{area}</area_Domain.mRID>"
        for category in ("A04", "A05"):
            more = 10 * (area in self.unequal and category == "A05")
            period = self._period("price_rt", start, end, 60, "imbalance_Price.amount", more)
            period = period.replace(
                "</Point>",
                f"<imbalance_Price.category>{category}</imbalance_Price.category></Point>",
            )
            money = f"<currency_Unit.name>{self.currency}</currency_Unit.name>"
            body += f"<TimeSeries>{money}{period}</TimeSeries>"
        with ZipFile(packed := BytesIO(), "w") as archive:
            archive.writestr("001.xml", _document("Balancing", body))
        return packed.getvalue()

    def _period(self, series, start, end, minutes, tag, more=0):
        values = [self._value(series, ts) + more for ts in range(start, end, 60 * minutes)]
        points = "".join(
            f"<Point><position>{index + 1}</position><{tag}>{number}</{tag}></Point>"
            for index, number in enumerate(values)
            if not index or number != values[index - 1]
        )
        first, last = (stamp(ts, "%Y-%m-%dT%H:%MZ") for ts in (start, end))
        return (
            f"<curveType>A03</curveType><Period><timeInterval><start>{first}</start><end>{last}"
            f"</end></timeInterval><resolution>PT{minutes}M</resolution>{points}</Period>"
        )


def _document(kind, body):
    return (
        f'<?xml version="1.0" encoding="utf-8"?><{kind}_MarketDocument'
        f' xmlns="urn:iec62325.351:tc57wg16:451">{body}</{kind}_MarketDocument>'
    )


def _acknowledgement(reason):
    return _document("Acknowledgement", f"<Reason><code>999</code><text>{reason}</text></Reason>")


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        fault, status, text = self.server.services._answer(self.path)
        body, pause = text if isinstance(text, bytes) else text.encode(), threading.Event().wait
        pause(fault.delay)
        with suppress(OSError):  # The client has given up.
            self.send_response(status)
            self.send_header("Content-Length", str(len(body)))
            self.send_header("Content-Location", self.path)
            if fault.retry_after:
                self.send_header("Retry-After", fault.retry_after)
            self.end_headers()
            while fault.trickle and body:
                self.wfile.write(body[:1])
                body = body[1:]
                pause(0.02)
            self.wfile.write(body[: len(body) // 2] if fault.cut_short else body)

    def log_message(self, *_):
        pass
