"""Made-up answers of the feeds that need no key, in the shapes of their recorded ones."""

import json
import math
from collections.abc import Callable
from datetime import UTC, date, datetime, timedelta
from io import BytesIO
from typing import NamedTuple
from zipfile import ZipFile
from zoneinfo import ZoneInfo

from xlsxwriter import Workbook

HOUR, DAY = 3600, 86400
BERLIN, LONDON = ZoneInfo("Europe/Berlin"), ZoneInfo("Europe/London")
NEW_YORK, PACIFIC = ZoneInfo("America/New_York"), ZoneInfo("America/Los_Angeles")
NEW_YORK_ZONES = "CAPITL,CENTRL,DUNWOD,GENESE,HUD VL,LONGIL,MHK VL,MILLWD,N.Y.C.,NORTH,WEST"


def at(text, zone=UTC):
    return int(datetime.fromisoformat(text).replace(tzinfo=zone).timestamp())


def stamp(ts, form="%Y-%m-%dT%H:%M:%S", zone=UTC):
    return datetime.fromtimestamp(ts, zone).strftime(form)


def value(series, ts):
    """A smooth, positive figure for any series at any instant."""
    name = series.removesuffix("_forecast")
    level = {"load": 2500, "wind_onshore": 1200, "wind_offshore": 700, "solar": 300}.get(name, 80)
    wave = 0.2 * math.sin(2 * math.pi * ts / DAY) + 0.3 * math.sin(ts / 50_000 + level)
    error = 0.05 * math.sin(ts / 9000) if name != series or name == "price_rt" else 0
    return round(level * (1 + wave + error), 2)


def _midnight(day, zone, later=0):
    return at(str(day + timedelta(later)), zone)


def _out_until(now, hour, zone):
    """The end of what is published for each day at that hour of the day before."""
    local = datetime.fromtimestamp(now, zone)
    return _midnight(local.date(), zone, 1 + (local.hour >= hour))


def zipped(files):
    with ZipFile(packed := BytesIO(), "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return packed.getvalue()


def _energy_charts(now, path, query):
    change, end = at("2025-09-30T22:00"), min(int(query["end"]) + 1, _out_until(now, 13, BERLIN))
    start = -(-int(query["start"]) // 900) * 900
    times = [ts for ts in range(start, end, 900) if ts >= change or ts % HOUR == 0]
    if not times:
        return 404, "no content available"
    free = "CC BY 4.0 (creativecommons.org/licenses/by/4.0) from Bundesnetzagentur | SMARD.de"
    document = {
        "license_info": "For private and internal use only" if query["bzn"] == "PT" else free,
        "unix_seconds": times,
        "price": [value("price_da", ts) for ts in times],
        "unit": "EUR / MWh",
        "deprecated": False,
    }
    return 200, json.dumps(document)


def _regelleistung(now, path, query):
    day, kind = date.fromisoformat(query["date"]), query["productTypes"]
    headings = ["DATE_FROM", "DATE_TO", "TYPE_OF_RESERVES", "PRODUCT"]
    if kind == "FCR":
        headings = ["DATE_FROM", "DATE_TO", "PRODUCT_TYPE", "PRODUCTNAME", "TENDER_NUMBER"]
        headings += [f"{c}_SETTLEMENTCAPACITY_PRICE_[EUR/MW]" for c in ("AUSTRIA", "GERMANY")]
        rows = [[f"NEGPOS_{h:02}_{h + 4:02}", 1, 48, 60] for h in range(0, 24, 4)]
    else:
        headings += [
            f"{area}_{which}_CAPACITY_PRICE_[(EUR/MW)/h]"
            for area, which in (
                ("TOTAL", "AVERAGE"),
                ("GERMANY", "AVERAGE"),
                ("GERMANY", "MARGINAL"),
            )
        ]
        rows = [
            [f"{way}_{h:02}_{h + 4:02}", 1, price + h, 99]
            for way, price in (("POS", 10), ("NEG", 5))
            for h in range(0, 24, 4)
        ]
    with Workbook(packed := BytesIO(), {"in_memory": True}) as book:
        sheet, dated = book.add_worksheet("001"), book.add_format({"num_format": "dd.mm.yyyy"})
        sheet.write_row(0, 0, headings)
        for number, row in enumerate(
            rows * (_midnight(day, BERLIN) < _out_until(now, 10, BERLIN)), 1
        ):
            sheet.write_row(number, 0, [day, day], dated)
            sheet.write_row(number, 2, [kind, *row])
    return 200, packed.getvalue()


def _elexon(now, path, query):
    def period(ts, **more):
        day = datetime.fromtimestamp(ts, LONDON).date()
        number = (ts - _midnight(day, LONDON)) // 1800 + 1
        times = {"startTime": f"{stamp(ts)}Z", "settlementDate": str(day)}
        return times | {"settlementPeriod": number} | more

    def past(start, end):
        return range(-(-start // 1800) * 1800, min(end, now - HOUR), 1800)

    def days(first, last):
        return past(at(first, LONDON), _midnight(date.fromisoformat(last), LONDON, 1))

    def issue(ts):
        return {"dataset": name, "publishTime": f"{stamp(ts)}Z"}

    name = _elexon_dataset(path, query)
    if name == "system-prices":
        prices = ("systemSellPrice", "systemBuyPrice")
        rows = [
            period(ts, **dict.fromkeys(prices, value("price_rt", ts)))
            for ts in days(path[-10:], path[-10:])
        ]
        return 200, json.dumps({"metadata": {"datasets": ["DISEBSP"]}, "data": rows})
    if name == "FUELHH":
        rows = [
            issue(ts + 1800) | period(ts, fuelType="WIND", generation=value("wind", ts))
            for ts in days(query["settlementDateFrom"], query["settlementDateTo"])
        ]
        return 200, json.dumps(rows[::-1])
    edges = ("from", "to") if name == "MID" else ("publishDateTimeFrom", "publishDateTimeTo")
    start, end = (at(query[edge]) for edge in edges)
    if name == "MID":
        rows = [
            period(ts, dataset=name, dataProvider="APXMIDP", price=value("index", ts), volume=900)
            for ts in past(start, end + 1)
        ]
    elif name == "INDO":
        rows = [
            issue(ts + 1800) | period(ts, demand=value("load", ts))
            for ts in past(start - 1800, end - 1799)
        ]
    else:
        # The evening's issue, which comes after the gate, is one higher than the morning's.
        times = range(start // DAY * DAY + 5 * HOUR, min(end, now), 12 * HOUR)
        issues = [(ts, ts % DAY > 12 * HOUR) for ts in times if ts >= start]
        rows = [
            issue(made)
            | {"startTime": f"{stamp(ts)}Z", "generation": value("wind_forecast", ts) + late}
            if name == "WINDFOR"
            else issue(made) | period(ts, demand=value("load_forecast", ts) + late, boundary="N")
            for made, late in issues
            for ts in range(made, made + 2 * DAY, HOUR if name == "WINDFOR" else 1800)
        ]
    return 200, json.dumps(rows[::-1])


def _elexon_dataset(path, query):
    return path.split("/")[-2]


def _nyiso_day(now, folder, day):
    start, end = _midnight(day, NEW_YORK), _midnight(day, NEW_YORK, 6 if folder == "isolf" else 1)
    ahead = folder in ("damlbmp", "isolf")
    if start >= (_out_until(now, 11, NEW_YORK) if ahead else now):
        return None
    hours, zones = range(start, end if ahead else min(end, now - HOUR), HOUR), NEW_YORK_ZONES

    def time(ts, form='"%m/%d/%Y %H:%M"'):
        return stamp(ts, form, NEW_YORK)

    marked = '"%m/%d/%Y %H:%M:%S","%Z"'
    if folder == "isolf":  # Each day's file is off by how far it looks ahead.
        heading = f"{zones.title()},NYISO"
        lead = [(datetime.fromtimestamp(ts, NEW_YORK).date() - day).days for ts in hours]
        rows = [
            f"{time(ts)}{',1' * 11},{value('load_forecast', ts) + more}"
            for ts, more in zip(hours, lead, strict=True)
        ]
    elif folder == "palIntegrated":
        heading = "Time Zone,Name,PTID,Integrated Load"
        rows = [
            f"{time(ts, marked)},{zone},1,{value('load', ts) / 11}"
            for ts in hours
            for zone in zones.split(",")
        ]
    elif folder == "rtfuelmix":
        heading = "Time Zone,Fuel Category,Gen MW"
        rows = [
            f"{time(ts + 300, marked)},{fuel},{value(fuel.lower(), ts)}"
            for ts in range(start, hours.stop, 300)
            for fuel in ("Wind", "Load")
        ]
    else:
        heading, series = "Name,PTID,LBMP ($/MWHr)", "price_da" if ahead else "price_rt"
        rows = [
            f"{time(ts)},{zone},1,{value(series, ts) + more}"
            for ts in hours
            for zone, more in (("HUD VL", 5), ("N.Y.C.", 0))
        ]
    return "\n".join([f'"Time Stamp",{heading}', *rows])


def _nyiso(now, path, query):
    *_, folder, name = path.split("/")
    first = datetime.strptime(name[:8], "%Y%m%d").date()
    if name.endswith(".csv"):
        kept = now - _midnight(first, NEW_YORK) < 8 * DAY
        content = kept and _nyiso_day(now, folder, first)
    else:
        days = [day for n in range(31) if (day := first + timedelta(n)).month == first.month]
        files = {f"{d:%Y%m%d}{name[8:-8]}.csv": _nyiso_day(now, folder, d) for d in days}
        content = zipped({name: text for name, text in files.items() if text})
    return (200, content) if content else (404, "<html>Not Found</html>")


def caiso_error(code, reason):
    error = f"<m:ERROR><m:ERR_CODE>{code}</m:ERR_CODE><m:ERR_DESC>{reason}</m:ERR_DESC></m:ERROR>"
    return zipped({"INVALID_REQUEST.xml": f'<?xml version="1.0"?><m:OASISReport>{error}'})


def _caiso(now, path, query):
    report, run = query["queryname"], query["market_run_id"]
    start, end = (
        at(query[edge][:14].replace(":", "")) for edge in ("startdatetime", "enddatetime")
    )
    if end - start > 31 * DAY:
        return 200, caiso_error(1004, "Data can be requested for period of 31 days only")
    out = _out_until(now, 13 if report == "PRC_LMP" else 9, PACIFIC)
    step = 300 if run == "RTM" else HOUR
    times = range(start, min(end, out if run == "DAM" else now - HOUR), step)
    suffix = "_forecast" * (run == "DAM")
    if report == "SLD_FCST":
        heading, kinds = "TAC_AREA_NAME,MW", [("CA ISO-TAC", f"load{suffix}", 1), ("AVA", "", 1)]
    elif report == "SLD_REN_FCST":
        heading = "TRADING_HUB,RENEWABLE_TYPE,MW"
        kinds = [
            (f"{hub},{kind.title()}", kind + suffix, share)
            for hub, share in (("NP15", 0.25), ("SP15", 0.5), ("ZP26", 0.25))
            for kind in ("wind", "solar")
        ]
    else:
        heading, price = "NODE,LMP_TYPE,MW", "price_da" if run == "DAM" else "price_rt"
        kinds = [(f"{query['node']},LMP", price, 1), (f"{query['node']},MCC", price, 0.1)]
    rows = [
        f"{stamp(ts)}-00:00,{stamp(ts + step)}-00:00,{run},{cells},{share * value(series, ts)}"
        for cells, series, share in kinds
        for ts in reversed(times)
    ]
    if not rows:
        return 200, caiso_error(1000, "No data returned for the specified selection")
    heading = f"INTERVALSTARTTIME_GMT,INTERVALENDTIME_GMT,MARKET_RUN_ID,{heading}"
    return 200, zipped({f"{report}_{run}.csv": "\n".join([heading, *rows])})


def _open_meteo(now, path, query):
    """Every variable is the number of hours since the run."""
    if (run := at(query["run"])) > now - 6 * HOUR:
        return 400, json.dumps(
            {"error": True, "reason": "The requested model run is not available"}
        )
    times = range(run // DAY * DAY, run + 3 * DAY, HOUR)
    speed = "m/s" if query.get("wind_speed_unit") == "ms" else "km/h"
    units = {"wind_speed_100m": speed, "temperature_2m": "°C", "shortwave_radiation": "W/m²"}
    values = [(ts - run) / HOUR if ts >= run else None for ts in times]
    hourly = dict.fromkeys(query["hourly"].split(","), values)
    hourly["time"] = [stamp(ts, "%Y-%m-%dT%H:%M") for ts in times]
    return 200, json.dumps({"utc_offset_seconds": 0, "hourly_units": units, "hourly": hourly})


class FakeFeed(NamedTuple):
    answer: Callable
    dataset: Callable


FEEDS = {
    "energy_charts": FakeFeed(_energy_charts, lambda path, query: "price"),
    "regelleistung": FakeFeed(_regelleistung, lambda path, query: query["productTypes"]),
    "elexon": FakeFeed(_elexon, _elexon_dataset),
    "nyiso": FakeFeed(_nyiso, lambda path, query: path.split("/")[-2]),
    "caiso": FakeFeed(_caiso, lambda path, query: f"{query['queryname']}/{query['market_run_id']}"),
    "open_meteo": FakeFeed(_open_meteo, lambda path, query: "weather"),
}
