"""Files that were once misread or refused, against answers computed from them independently."""

import csv
import os
from datetime import datetime
from pathlib import Path

import numpy as np
import pytest

from nightwind.market.errors import InputError
from nightwind.market.zone import Zone
from nightwind.sources.files import read_file
from nightwind.sources.reading import ReadOptions

from reading_support import listed

ZLOTY = {"exchange_rates": {"PLN": 0.25}}


def expected_rows():
    path = Path(os.environ.get("NIGHTWIND_TEST_DATA", "")) / "cases" / "expected.csv"
    if not path.exists():
        return [pytest.param(None, id="no data")]
    rows = csv.DictReader(path.read_text(encoding="utf-8").splitlines())
    return [pytest.param(row, id=f"{row['file']} {row['series']}") for row in rows]


def instant(text):
    return int(datetime.fromisoformat(text).timestamp())


@pytest.fixture
def case(real_data):
    def read(name, zone="DK1", **options):
        zone = Zone.named(zone, currency="EUR") if isinstance(zone, str) else zone
        return read_file(real_data / "cases" / name, zone, ReadOptions(**options))

    return read


@pytest.mark.parametrize("told_the_zone", [False, True])
@pytest.mark.parametrize("row", expected_rows())
def test_a_case_gives_its_expected_series(case, row, told_the_zone):
    zone = Zone.named(row["zone"], timezone=row["timezone"], currency=row["currency"])
    series = case(
        row["file"],
        zone,
        columns=dict([row["map"].rsplit("=", 1)] if row["map"] else []),
        area=row["area"] or None,
        timezone=row["timezone"] if told_the_zone else None,
    ).series[row["series"]]
    assert (len(series), set(series.minutes)) == (int(row["count"]), {int(row["minutes"])})
    assert (series.ts[0], series.ts[-1]) == (instant(row["first_ts"]), instant(row["last_ts"]))
    assert series.values.mean() == pytest.approx(float(row["mean"]), abs=6e-5)
    at = instant(row["probe_ts"])
    assert series.overlapping(at, at + 1).values == pytest.approx([float(row["probe_value"])])


@pytest.mark.parametrize(
    ("name", "series", "count", "mean"),
    [
        ("imbalance_PL_a.csv", "price_rt", 96, 115.7209),
        ("heading_eur_rows_pln_a.csv", "price_da", 48, 41.5),
        ("changes_midway_a.csv", "price_da", 48, 41.5),
        ("changes_midway_b.xml", "price_da", 48, 41.5),
    ],
)
def test_prices_in_another_currency_are_converted_row_by_row(case, name, series, count, mean):
    prices = case(f"currency/{name}", "PL", **ZLOTY).series[series]
    assert (len(prices), prices.values.mean()) == (count, pytest.approx(mean, abs=6e-5))


def test_cells_in_zloty_under_a_heading_in_euro_need_a_rate(case):
    with pytest.raises(InputError, match="--exchange-rate PLN=RATE"):
        case("currency/heading_eur_rows_pln_a.csv", "PL")


def test_elia_is_not_taken_for_entsoe(case):
    reading = case("elia/generation_a.json", "BE")
    assert reading.layout == "Elia"
    for name in ("wind_offshore", "wind_onshore"):
        starts = [text[:19] for text in listed(reading.series[name])]
        assert starts == [f"2024-01-01 01:{minute}/15" for minute in ("00", "30", "45")]


def test_a_meter_register_is_differenced(case):
    load = case("meter/register_a.csv", columns={"Meter reading": "load"}).series["load"]
    assert np.allclose(load.values, 0.0015)
    assert load.ts[0] == instant("2024-01-08T00:00Z")


def test_a_document_of_another_auction_says_so(case):
    with pytest.raises(InputError, match="only auction sequence 2"):
        case("entsoe/sequence2_only_a.xml", "DE_LU")


def test_hours_3a_and_3b(case):
    options = {"columns": {"value": "price_da"}, "timezone": "Europe/Berlin"}
    prices = listed(case("hours_ab/hours_across_a.csv", "DE_LU", **options).series["price_da"])
    assert len(prices) == 49
    assert prices[2:4] == ["2025-10-26 00:00/60=2", "2025-10-26 01:00/60=3"]


def test_a_date_in_the_columns_year_m_and_d(case):
    zone = Zone.named("FI", {"air": {"unit": "degC"}})
    air = case("fmi/weather_a.csv", zone, columns={"Air temperature": "air"}).series["air"]
    assert listed(air)[:2] == ["2014-12-31 00:00/60=1.8", "2014-12-31 01:00/60=1.9"]


def test_stamps_at_ten_past_are_remarked_on_and_the_advice_mends_them(case):
    options = {"columns": {"P": "solar"}, "units": {"solar": "W"}, "timezone": "UTC"}
    assert "give --step 60" in " ".join(case("pvgis/Timeseries_a.csv", **options).remarks)
    solar = case("pvgis/Timeseries_a.csv", step_minutes=60, **options).series["solar"]
    assert (len(solar), solar.ts[0]) == (72, instant("2023-01-01T00:00Z"))


def test_a_forecast_report_counts_only_for_gates_after_its_publication(case):
    forecast = case("miso/20250310_df_al_a.xls", Zone.named("MISO")).series["load_forecast"]
    assert (len(forecast), forecast.ts[0]) == (5 * 24, instant("2025-03-11T05:00Z"))


def test_a_price_per_block_is_shared_among_its_hours(real_data):
    path = real_data / "replies/regelleistung_FCR_results.xlsx"
    prices = read_file(path, Zone.named("DE_LU"), ReadOptions()).series["price_fcr"]
    assert (len(prices), listed(prices)[0]) == (24, f"2024-02-13 23:00/60={30 / 4}")


@pytest.mark.parametrize(("version", "start"), [(1, "2024-12-09 23:00"), (2, "2025-08-31 22:00")])
def test_energy_charts_replies(real_data, version, start):
    path = real_data / f"replies/energycharts_v{version}_price_DE-LU.json"
    prices = read_file(path, Zone.named("DE_LU"), ReadOptions()).series["price_da"]
    assert listed(prices)[0].startswith(f"{start}/60=")
