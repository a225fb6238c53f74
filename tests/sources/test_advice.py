# ruff: noqa: E501
"""What a file leaves open: it is read as stated, or refused with advice that gives right values."""

import json
import re
import shlex

import pytest

from nightwind.market.errors import InputError
from nightwind.market.zone import Zone
from nightwind.sources.files import read_file
from nightwind.sources.reading import ReadOptions

from reading_support import listed, read

JULY = "2024-07-15 14:00,1\n2024-07-15 15:00,2\n"
RIGHT = ["2024-07-15 12:00/60=1", "2024-07-15 13:00/60=2"]


@pytest.fixture
def file(tmp_path):
    def read_text(text, zone="DK1", **options):
        (tmp_path / "file.csv").write_text(text, encoding="utf-8")
        return read_file(tmp_path / "file.csv", Zone.named(zone), ReadOptions(**options))

    return read_text


def as_options(flags):
    flag, value = shlex.split(flags)
    name, _, item = value.rpartition("=")
    if flag in ("--unit", "--map"):
        return {"units" if flag == "--unit" else "columns": {name: item}}
    if flag == "--exchange-rate":
        return {"exchange_rates": {name: float(item)}}
    return {"step_minutes": int(value)} if flag == "--step" else {flag[2:].replace("-", "_"): value}


@pytest.mark.parametrize(
    ("text", "given", "advised", "filled_in"),
    [
        (f"time,price_da\n{JULY}", {}, "--timezone", "Europe/Copenhagen"),
        ("Time (EST),price_da\n2024-07-15 07:00,1\n2024-07-15 08:00,2", {}, "--timezone UTC-5", ""),
        ("Time (EST),price_da\n2024-07-15 08:00,1\n2024-07-15 09:00,2", {}, "--timezone America/New_York", ""),
        ("utc,price_da\n2024-07-15 12:00,1\n2024-07-15 13:00,9\n2024-07-15 13:00,2", {}, "--duplicates last", ""),
        ("utc,spot\n2024-07-15 12:00,1\n2024-07-15 13:00,2", {}, "--map", "spot=price_da"),
        ("utc,price_da (DKK/MWh)\n2024-07-15 12:00,8\n2024-07-15 13:00,16", {}, "--exchange-rate", "DKK=0.125"),
        ("utc,price_da\n2024-07-15 12:00,4\n2024-07-15 13:00,8", {"exchange_rates": {"PLN": 0.25}}, "--unit price_da=PLN/MWh", ""),
        ("utc,price_da\n2024-07-15 12:00,1\n2024-07-15 13:00,2\n2024-07-15 14:00,off", {}, "--missing", "off"),
        ("utc,price_da\n2024-07-15 12:07,1\n2024-07-15 13:02,2", {}, "--step", "60"),
        ("date,hour,tz,price_da\n2024-07-15,13,UTC,1\n2024-07-15,14,UTC,2", {"timezone": "UTC"}, "--stamps end", ""),
    ],
)  # fmt: skip
def test_following_the_advice_gives_the_right_values(file, text, given, advised, filled_in):
    with pytest.raises(InputError, match=re.escape(advised)):
        file(text, **given)
    options = as_options(f"{advised} {filled_in}")
    options |= {"missing": [options["missing"]]} if "missing" in options else {}
    assert listed(file(text, **given, **options).series["price_da"]) == RIGHT


@pytest.mark.parametrize(
    "top",
    [
        "Time zone: Europe/Berlin\ntime,price_da",
        "All times in UTC+2\ntime,price_da",
        "Prices (CET)\ntime,price_da",
        "latitude,utc_offset_seconds,timezone\n52.5,7200,Europe/Lisbon\n\ntime,price_da",
        "Start (CET),price_da",
        "time_cest,price_da",
        "StartTimeUTC+2,price_da",
    ],
)
def test_a_stated_clock_is_used_and_a_flag_that_contradicts_it_is_reported(file, top):
    assert listed(file(f"{top}\n{JULY}").series["price_da"]) == RIGHT
    reading = file(f"{top}\n{JULY}", timezone="Europe/Helsinki")
    assert listed(reading.series["price_da"]) == RIGHT
    assert "is used and not --timezone" in " ".join(reading.remarks)


def test_the_time_of_an_export_does_not_state_the_clock_of_its_rows(file):
    with pytest.raises(InputError, match="has no time zone"):
        file(f"Export time 2024-07-20 10:00 UTC\ntime,price_da\n{JULY}")


def test_cet_in_summer_may_be_said_to_be_winter_time(file):
    reading = file(f"Start (CET),price_da\n{JULY}", timezone="UTC+1")
    assert listed(reading.series["price_da"])[0] == "2024-07-15 13:00/60=1"


@pytest.mark.parametrize(
    ("options", "flag"),
    [
        ({"timezone": "Asia/Tokyo"}, "--timezone Asia/Tokyo"),
        ({"exchange_rates": {"PLN": 0.25}}, "--exchange-rate PLN=0.25"),
        ({"units": {"wind": "kW"}}, "--unit wind=kW"),
        ({"sheet": "May"}, "--sheet May"),
        ({"date_order": "ymd"}, "--date-order ymd"),
        ({"keep_steps": True}, "--keep-steps"),
    ],
)
def test_a_flag_without_effect_is_reported(file, options, flag):
    text = "time,price_da (EUR/MWh)\n2024-07-15T12:00Z,1\n2024-07-15T13:00Z,2"
    assert file(text, **options).remarks == (f"{flag} made no difference",)


def test_a_unit_that_contradicts_the_heading_is_reported(file):
    reading = file(f"utc,wind (MW)\n{JULY}", units={"wind": "kW"})
    assert "'wind (MW)' says MW, and is read in kW as --unit says" in reading.remarks


def quarters(cells, heading="load (MWh)", first=0):
    times = (f"2024-07-15 {n // 4:02}:{n % 4 * 15:02}" for n in range(first, 96))
    return "\n".join([f"utc,{heading}", *map(",".join, zip(times, cells, strict=False))])


def test_energy_in_one_quarter_of_four_is_that_of_the_hour():
    load = read(quarters(["8", "", "", ""] * 6)).series["load"]
    assert listed(load) == [f"2024-07-15 0{hour}:00/60=8" for hour in range(6)]
    ending = read(quarters(["", "", "", "8"] * 6, first=1), stamps="end").series["load"]
    assert listed(ending) == listed(load)


def test_a_few_gaps_an_hour_apart_stay_gaps():
    load = read(quarters(["1"] * 20 + ["1", "", "", ""] * 3 + ["1"] * 20, "load")).series["load"]
    assert (len(load), set(load.minutes)) == (43, {15})


@pytest.mark.parametrize("stamps", ["start", "end"])
def test_a_running_total_gives_its_rises_and_a_reset_gives_a_gap(stamps):
    text = quarters(["100", "101", "103", "106", "0", "4"], "Register (MWh)")
    load = read(text, columns={"Register": "load"}, stamps=stamps).series["load"]
    rises = {"00:00": 4, "00:15": 8, "00:30": 12, "01:00": 16}
    assert listed(load) == [f"2024-07-15 {at}/15={mw}" for at, mw in rises.items()]


def test_what_only_may_be_a_running_total_is_remarked_on_and_the_advice_works():
    text = quarters([str(2 * n) for n in range(96)])
    assert "give --totals running" in " ".join(read(text).remarks)
    assert set(read(text, totals="running").series["load"].values) == {8}


def test_labels_tell_the_repeated_hour_in_any_order():
    rows = [f"2025-10-26,{hour},{n}" for n, hour in enumerate(["1", "2", "3A", "3B", "4", "24"])]
    prices = read(
        "\n".join(["date,hour,price_da", *rows[::-2], *rows[::2]]), timezone="Europe/Oslo"
    )
    assert listed(prices.series["price_da"])[2:4] == [
        "2025-10-26 00:00/60=2",
        "2025-10-26 01:00/60=3",
    ]


def test_nested_records_take_their_area_and_unit_from_their_envelope():
    def envelope(area, factor):
        rows = [{"at": f"2024-07-15T1{n + 1}:00Z", "v": {"spot": factor * n}} for n in (1, 2)]
        return {"area": area, "unit": "ct/kWh", "peak": [{"spot": 9}], "rows": rows}

    text = json.dumps([envelope("DK2", 5), envelope("DK1", 0.1)])
    assert listed(read(text, columns={"spot": "price_da"}).series["price_da"]) == RIGHT


def test_two_spellings_of_one_zone_are_one_area():
    text = (
        "utc,area,price_da\n2024-07-15 12:00,DK1,1\n2024-07-15 13:00,DK-1,2\n2024-07-15 13:00,DK2,7"
    )
    assert listed(read(text).series["price_da"]) == RIGHT


@pytest.mark.parametrize("date", ["2204-07-15 12:00", "15.07.1924 12:00"])
def test_a_year_out_of_range_is_called_so(date):
    with pytest.raises(InputError, match="outside the years 1971 to 2099"):
        read(f"utc,price_da\n{date},1\n")
