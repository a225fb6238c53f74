"""Users' own files, saved in the ways that people and spreadsheets save them."""

import gzip
import io
import json
import zipfile
from datetime import datetime, time
from decimal import Decimal

import pandas as pd
import pyarrow as pa
import pyarrow.parquet
import pytest
import xlsxwriter

from nightwind.market.errors import InputError

from reading_support import firsts, listed, read

PLAIN = "time,load\n2024-01-31 22:00,1234.5\n2024-01-31 23:00,-2\n2024-02-01 01:00,3\n"
EXPECTED = ["2024-01-31 21:00/60=1234.5", "2024-01-31 22:00/60=-2", "2024-02-01 00:00/60=3"]
FRAME = pd.read_csv(io.StringIO(PLAIN), parse_dates=["time"])
AWARE = FRAME.set_index("time").tz_localize("Europe/Copenhagen")
LOCAL = {"timezone": "Europe/Copenhagen"}


def spelled(*formats, header="time", separator=","):
    rows = [
        separator.join([*(f'"{at:{form}}"' for form in formats), str(mw)])
        for at, mw in zip(FRAME.time, FRAME.load, strict=True)
    ]
    return "\n".join([f"{header}{separator}load", *rows])


def zipped(**members):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return packed.getvalue()


def workbook(**sheets):
    packed = io.BytesIO()
    with xlsxwriter.Workbook(packed, {"default_date_format": "dd/mm/yy hh:mm"}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    return packed.getvalue()


def parquet(**columns):
    packed = io.BytesIO()
    pyarrow.parquet.write_table(pa.table(columns), packed)
    return packed.getvalue()


LINES = PLAIN.splitlines()
CELLS = [["time", "load"], *FRAME.astype(object).to_numpy().tolist()]
SAME = {
    "byte-order mark": PLAIN.encode("utf-8-sig"),
    "UTF-16 with tabs": PLAIN.replace(",", "\t").encode("utf-16"),
    "UTF-16 unmarked": PLAIN.encode("utf-16-le"),
    "Windows-1252 title": f"Måler, Ærø\n\n{PLAIN}".encode("cp1252"),
    "old Mac lines": PLAIN.replace("\n", "\r"),
    "decimal comma": PLAIN.replace(",", ";").replace("1234.5", "1.234,5"),
    "spaced thousands": PLAIN.replace(",", ";").replace("1234.5", "1\xa0234,5"),
    "accountant": PLAIN.replace("1234.5", '"1,234.5"').replace(",-2", ",(2)"),
    "notes and total": f"Meter,17\nFrom,2024-01-31\n{PLAIN},\n\nTotal,1235.5\nSource: us",
    "row of units": PLAIN.replace("load", "load\n,MW"),
    "capitals and spaces": PLAIN.replace("time,load", " TIME , Load (MW) "),
    "missing markers": PLAIN + "2024-02-01 00:00,n/a\n2024-02-01 02:00,-9999\n",
    "unsorted, duplicated, joined": "\n".join([LINES[0], *LINES[:0:-1], *LINES]),
    "day first": spelled("%d/%m/%Y %H:%M"),
    "month first": spelled("%m/%d/%y %I:%M:%S %p"),
    "points": spelled("%d.%m.%Y %H.%M"),
    "month names": spelled("%a, %d %B %Y %H:%M"),
    "short month": spelled("%d-%b-%y %H:%M"),
    "compact": spelled("%Y%m%d%H%M"),
    "offsets": spelled("%Y-%m-%dT%H:%M:%S.000+0100"),
    "date and time": spelled("%d.%m.%Y", "%H:%M", header="Datum,Uhrzeit"),
    "date and hour": spelled("%Y-%m-%d", "%H", header="date,hour") + "\n2024-02-01,0,",
    "date in parts": spelled("%Y", "%m", "%d", "%H", "%M", header="year,month,day,hour,minute"),
    "hour ending": "date,hour\t,load\n2024-01-31,23,1234.5\n2024-01-31,24,-2\n2024-02-01,2,3",
    "ends by heading": "Period ending,load\n2024-01-31 23:00,1234.5\n2024-01-31 24:00,-2\n"
    "2024-02-01 02:00,3",
    "ranges": "day,time,load\n31.1.24,22-23,1234.5\n31.1.24,23-00,-2\n1.2.24,01-02,3",
    "Unix time": "ts,load\n1706734800,1234.5\n1706738400,-2\n1706745600,3",
    "serial numbers": "date,load\n45322.91667,1234.5\n45322.95833,-2\n45323.04167,3",
    "gzip": gzip.compress(PLAIN.encode()),
    "zip": zipped(a="\n".join(LINES[:3]), b=PLAIN, readme="Our meter."),
    "workbook": workbook(Notes=[["Our meter"]], Jan=CELLS[:3], Feb=[CELLS[0], CELLS[3]]),
    "workbook, date and time": workbook(
        A=[
            ["Date", "Time", "load"],
            *([datetime(*at.timetuple()[:3]), time(at.hour), mw] for at, mw in CELLS[1:]),
        ]
    ),
    "Parquet": AWARE.rename_axis(None).to_parquet(),
    "JSON records": FRAME.to_json(orient="records", date_format="iso"),
    "Parquet with bytes": FRAME.assign(raw=b"\xff").to_parquet(),
    "Parquet with views of text": parquet(
        time=pa.array(list(map(str, FRAME.time)), pa.string_view()), load=FRAME.load
    ),
    "Parquet with durations": parquet(
        date=FRAME.time.dt.date, time=FRAME.time - FRAME.time.dt.normalize(), load=FRAME.load
    ),
    "JSON rows": json.dumps(CELLS, default=str),
    "JSON lines": FRAME.to_json(orient="records", date_format="iso", lines=True),
    "JSON columns": AWARE.to_json(date_format="iso"),
    "JSON split": AWARE.to_json(orient="split", date_format="iso"),
    "series down the rows": "series,ts,minutes,value,unit\n"
    + "\n".join(f"load,{line[:16]},60,{line[17:]},MW" for line in LINES[1:]),
}


@pytest.mark.parametrize("name", SAME)
def test_every_way_of_saving_gives_the_same_series(name):
    assert listed(read(SAME[name], **LOCAL).series["load"]) == EXPECTED


def quarters(heading, value):
    return f"ts,{heading}\n2024-01-01T00:00Z,{value}\n2024-01-01T00:15Z,0\n2024-01-01T01:00Z,0"


@pytest.mark.parametrize(
    ("heading", "series", "value", "unit", "expected"),
    [
        ("Output (kW)", "wind", 500, None, 0.5),
        ("Output [kWh]", "wind", 500, None, 2),
        ("outputkwh", "wind", 500, None, 2),
        ("Output (K W)", "wind", 500, None, 0.5),
        ("output_mwh", "wind", 5, None, 20),
        ("Output (MWh/h)", "wind", 5, None, 5),
        ("Output (W)", "wind", 2e6, None, 2),
        ("Output (MW)", "wind", 5, "GWh", 20000),
        ("Price (EUR/kWh)", "price_da", 0.05, None, 50),
        ("Preis ct/kWh", "price_da", -5, None, -50),
        ("price_eur_per_kwh", "price_da", 0.05, None, 50),
        ("Price", "price_da", 0.05, "EUR/kWh", 50),
        ("Reserve €/MW", "price_afrr_up", 7, None, 7),
        ("Speed km/h", "wind_speed", 36, None, 10),
    ],
)
def test_units_are_converted(heading, series, value, unit, expected):
    units = {series: unit} if unit else {}
    reading = read(quarters(heading, value), columns={heading: series}, units=units)
    assert firsts(reading) == {series: f"2024-01-01 00:00/15={expected:g}"}


TWO_HOURS = "time,load\n{0} 05:00,1\n{0} 06:00,2\n"
HOURS = TWO_HOURS.format("2024-01-15")
UTC = {"timezone": "UTC"}


@pytest.mark.parametrize(
    ("content", "given", "flag", "settled", "expected"),
    [
        (HOURS, {}, "--timezone", {"timezone": "UTC+2"}, "2024-01-15 03:00/60=1"),
        (
            TWO_HOURS.format("03/04/2024"),
            UTC,
            "--date-order dmy or --date-order mdy",
            {"date_order": "mdy"},
            "2024-03-04 05:00/60=1",
        ),
        (
            HOURS + "2024-01-15 05:00,7",
            UTC,
            "row 2 and row 4.*--duplicates",
            {"duplicates": "last"},
            "2024-01-15 05:00/60=7",
        ),
        (
            HOURS.replace(",", ";").replace(";1", ";1.500"),
            UTC,
            "--decimal",
            {"decimal": "comma"},
            "2024-01-15 05:00/60=1500",
        ),
        (
            HOURS.replace(",1", ',"1,500"'),
            UTC,
            "--decimal",
            {"decimal": "comma"},
            "2024-01-15 05:00/60=1.5",
        ),
        (
            HOURS.replace(",1", ",off"),
            UTC,
            "row 2.*--missing",
            {"missing": ["OFF"]},
            "2024-01-15 06:00/60=2",
        ),
        (
            HOURS.replace(" 0", ",").replace(":00", "").replace("time", "date,hour"),
            UTC,
            "--stamps",
            {"stamps": "end"},
            "2024-01-15 04:00/60=1",
        ),
        (
            HOURS.replace("06:00", "09:00"),
            UTC,
            "--step",
            {"step_minutes": 240},
            "2024-01-15 05:00/240=1",
        ),
        (
            HOURS.replace("06:00", "05:00:10"),
            UTC,
            "--step",
            {"step_minutes": 5},
            "2024-01-15 05:00/5=1.5",
        ),
        (
            HOURS.replace("load", "Site"),
            UTC,
            "--map",
            {"columns": {"site": "load"}},
            "2024-01-15 05:00/60=1",
        ),
        (
            HOURS.replace("load", "load (%)"),
            UTC,
            "--unit",
            {"units": {"load": "GW"}},
            "2024-01-15 05:00/60=1000",
        ),
        (
            TWO_HOURS.format("2024-07-15").replace(",1", " CET,1").replace(",2", " CET,2"),
            {},
            "winter time in summer",
            LOCAL,
            "2024-07-15 03:00/60=1",
        ),
        (
            workbook(A=CELLS, B=[CELLS[0], [CELLS[1][0], 8], CELLS[2]]),
            UTC,
            "sheet 'A', row 2 and sheet 'B', row 2.*--sheet",
            {"sheet": "b"},
            "2024-01-31 22:00/60=8",
        ),
    ],
    ids=range(13),
)
def test_an_ambiguous_file_names_the_flag_that_settles_it(content, given, flag, settled, expected):
    with pytest.raises(InputError, match=flag):
        read(content, **given)
    assert firsts(read(content, **given | settled)) == {"load": expected}


def test_the_utc_column_is_preferred_to_a_local_one():
    rows = [f"2024-01-15 0{hour + 1}:00,2024-01-15 0{hour}:00,1" for hour in (5, 6)]
    content = "\n".join(["local,time_utc,load", *rows])
    assert firsts(read(content)) == {"load": "2024-01-15 05:00/60=1"}


def test_hours_across_the_page():
    hours = ",".join(map(str, range(1, 25)))
    reading = read(f"date,{hours}\n2024-01-15,{hours}", columns={"value": "load"}, **UTC)
    assert listed(reading.series["load"]) == [f"2024-01-15 {n:02}:00/60={n + 1}" for n in range(24)]


@pytest.mark.parametrize(
    ("day", "numbers", "start"),
    [
        ("2024-03-31", range(1, 24), "2024-03-30 23:00"),
        ("2024-03-31", [1, 2, *range(4, 25)], "2024-03-30 23:00"),
        ("2024-10-27", range(1, 26), "2024-10-26 22:00"),
        ("2024-10-27", [1, 2, 3, *range(3, 25)], "2024-10-26 22:00"),
    ],
)
def test_hours_may_count_from_midnight_or_follow_the_clock(day, numbers, start):
    rows = [f"{day},{number},{n}" for n, number in enumerate(numbers)]
    load = read("\n".join(["date,hour ending,load", *rows]), **LOCAL).series["load"]
    hours = pd.date_range(start, periods=len(rows), freq="h")
    assert listed(load) == [f"{at:%Y-%m-%d %H:%M}/60={n}" for n, at in enumerate(hours)]


def test_a_shuffled_repeated_hour_is_left_out_and_not_guessed():
    rows = [f"2024-10-27 0{hour}:00,{n}" for n, hour in enumerate([2, 0, 4, 2, 1, 3])]
    reading = read("\n".join(["time,load", *rows]), **LOCAL)
    assert list(reading.series["load"].values) == [1, 4, 5, 2]
    assert any("left out 2 rows" in remark for remark in reading.remarks)


@pytest.mark.parametrize(
    "heading", ["Price ISK/MWh", "Preis [Rp./kWh]", "Fiyat (tl/MWh)", "pricedkk"]
)
def test_no_other_currency_passes_for_the_zones(heading):
    with pytest.raises(InputError, match="--exchange-rate"):
        read(quarters(heading, 1), columns={heading: "price_da"})


def test_a_typed_decimal_has_no_mark_to_misread():
    content = parquet(ts=AWARE.index, load=[Decimal("1.125")] * 3)
    assert read(content, decimal="comma").series["load"].values.tolist() == [1.125] * 3


def test_a_date_saved_as_the_instant_of_its_midnight_stays_that_date():
    content = parquet(date=AWARE.index.normalize(), hour=[22, 23, 1], load=FRAME.load)
    reading = read(content, stamps="start", **LOCAL)
    assert listed(reading.series["load"]) == EXPECTED


def test_each_sheet_is_read_in_the_unit_that_it_or_the_one_before_states():
    def sheet(title, day, value):
        return [[title], [], CELLS[0], *([datetime(2024, 1, day, hour), value] for hour in (0, 1))]

    sheets = {
        "A": sheet("Unit: kW", 1, 5000),
        "B": sheet("Tuesday", 2, 6000),
        "C": sheet("Unit: MW", 3, 7),
    }
    assert read(workbook(**sheets), **UTC).series["load"].values.tolist() == [5, 5, 6, 6, 7, 7]


def test_days_of_hours_among_days_of_quarters_are_not_read_as_quarters():
    def periods(*counts):
        days = enumerate(counts, 1)
        rows = [f"2024-01-0{day},{n + 1},1" for day, count in days for n in range(count)]
        return "\n".join(["date,period,load", *rows])

    with pytest.raises(InputError, match=r"row 25, .* 60-minute periods.*--step 15"):
        read(periods(24, 96), **UTC)
    for content, options in ((periods(24, 96), {"step_minutes": 15}), (periods(96, 24), {})):
        assert read(content, **UTC, **options).series["load"].minutes.tolist() == [15] * 120


def test_a_number_cut_by_the_separator_is_refused_whatever_its_row_starts_with():
    content = "area,ts,load\nFR,2024-01-01T00:00Z,999\nFR,2024-01-01T01:00Z,1,234.5\n"
    with pytest.raises(InputError, match="row 3 has 4 cells under 3 headings"):
        read(content, "FR")


@pytest.mark.parametrize(("issued", "told"), [("2024-01-14", True), ("2024-01-14 00:00", False)])
def test_an_issue_with_a_date_alone_is_remarked_on(issued, told):
    rows = [f"2024-01-15 0{hour}:00,{issued},1" for hour in (5, 6)]
    reading = read("\n".join(["time,issued,load_forecast", *rows]), **UTC)
    assert any("known from midnight" in remark for remark in reading.remarks) == told
