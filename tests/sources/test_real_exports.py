"""Operators' real files, against answers that were computed from them independently."""

import csv
import os
from datetime import datetime
from functools import cache
from pathlib import Path

import pytest

from nightwind.market.errors import InputError
from nightwind.market.zone import Zone
from nightwind.sources.files import read_file
from nightwind.sources.reading import ReadOptions


def expected_rows():
    path = Path(os.environ.get("NIGHTWIND_TEST_DATA", "")) / "exports" / "expected.csv"
    if not path.exists():
        return [pytest.param(None, id="no data")]
    rows = csv.DictReader(path.read_text(encoding="utf-8").splitlines())
    return [pytest.param(row, id=f"{row['file']} {row['area']} {row['series']}") for row in rows]


def instant(text):
    return int(datetime.fromisoformat(text).timestamp())


@cache
def reading(path, zone, timezone, currency, area):
    zone = Zone.named(zone, timezone=timezone, currency=currency)
    return read_file(path, zone, ReadOptions(area=area or None))


@pytest.mark.parametrize("row", expected_rows())
def test_an_export_gives_its_expected_series(real_data, row):
    settings = (row[name] for name in ("zone", "timezone", "currency", "area"))
    series = reading(real_data / "exports" / row["file"], *settings).series[row["series"]]
    assert len(series) == int(row["count"])
    assert (series.ts[0], series.ts[-1]) == (instant(row["first_ts"]), instant(row["last_ts"]))
    assert set(series.minutes) == {int(row["note"].split()[1])}
    assert series.values.mean() == pytest.approx(float(row["mean"]), abs=6e-5)
    probe = series.values[series.ts == instant(row["probe_ts"])]
    assert probe == pytest.approx([float(row["probe_value"])])


def test_a_turbine_log_in_kilowatts(real_data):
    columns = {"LV ActivePower (kW)": "wind", "Wind Speed (m/s)": "wind_speed"}
    options = ReadOptions(columns, "Europe/Istanbul")
    zone = Zone.named("T1", timezone="Europe/Istanbul", currency="TRY")
    wind = read_file(real_data / "wind/turkey_scada_2018_T1.csv", zone, options).series["wind"]
    assert len(wind) == 365 * 144 - 2030
    assert set(wind.minutes) == {10}
    assert wind.ts[0] == instant("2018-01-01T00:00+03:00")
    assert wind.values[0] == pytest.approx(0.3800477905)


def test_prices_with_24_hours_in_every_day_need_a_fixed_clock(real_data):
    path, zone = real_data / "epf/NP.csv", Zone.named("NO1")
    prices = read_file(path, zone, ReadOptions({"OT": "price_da"}, "UTC")).series["price_da"]
    assert (len(prices), prices.values[0]) == (2184 * 24, 31.05)
    with pytest.raises(InputError, match=r"row 2140.*does not exist in Europe/Oslo"):
        read_file(path, zone, ReadOptions({"OT": "price_da"}, "Europe/Oslo"))
