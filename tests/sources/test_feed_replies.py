"""Recorded replies, replayed through each feed by the loopback server."""
# ruff: noqa: E501

from datetime import date

import pytest

from nightwind.market.zone import Zone
from nightwind.sources.services.choice import market_services, weather_services
from nightwind.sources.services.datasets import Window
from nightwind.sources.services.feed import Call
from nightwind.sources.services.settings import FetchSettings
from nightwind.sources.services.transport import Answer, ServiceError, without_flags

from fake_services import DAY, FakeServices, Fault, at


@pytest.fixture
def replay(real_data):
    def replay(zone, name, path, day, requests=1, series=None, **more):
        zone = Zone.as_traded(zone, series)
        span = zone.day(date.fromisoformat(day))
        with FakeServices(now="2026-12-01T00:00") as services:
            services.fail(name, *[Fault(body=(real_data / path).read_bytes())] * requests)
            find = weather_services if series else market_services
            for feed in find(zone, FetchSettings(**services.settings(**more)), span.end + DAY):
                for (dataset,) in feed.chains:
                    if dataset.name.endswith(name):
                        return feed.read(dataset, Window(span.start, span.end))

    return replay


# The figures are read off the files.
@pytest.mark.parametrize(
    ("zone", "dataset", "path", "day", "requests", "series", "count", "first", "price"),
    [
        ("DE", "price", "replies/energycharts_v1_price_DE-LU.json", "2024-12-10", 1, "price_da", 24, "2024-12-09T23:00", 92.85),
        ("DE", "FCR", "replies/regelleistung_FCR_results.xlsx", "2024-02-14", 1, "price_fcr", 24, "2024-02-13T23:00", 30.0 / 4),
        ("DE", "aFRR", "cases/regelleistung/RESULT_OVERVIEW_CAPACITY_MARKET_aFRR_2026-03-01_2026-03-31_a.xlsx", "2026-03-01", 1, "price_afrr_up", 24, "2026-02-28T23:00", 2.18),
        ("GB", "INDO", "replies/elexon_indo.json", "2026-08-19", 1, "load", 3, "2026-08-19T09:30", 23803),
        ("GB", "system-prices", "replies/elexon_system_prices.json", "2026-08-01", 2, "price_rt", 1, "2026-08-01T01:00", 160),
        ("NYISO", "damlbmp", "exports/nyiso/20171105damlbmp_zone.csv", "2017-11-05", 1, "price_da", 25, "2017-11-05T04:00", 22.02),
        ("CAISO", "SLD_REN_FCST/DAM", "replies/caiso_SLD_REN_FCST_DAM.zip", "2025-02-04", 1, "wind_forecast", 24, "2025-02-04T08:00", 543.08 + 894.83 + 3.58),
    ],
)  # fmt: skip
def test_a_recorded_reply(replay, zone, dataset, path, day, requests, series, count, first, price):
    found = replay(zone, dataset, path, day, requests).series[series]
    assert (len(found), found.ts[0], found.values[0]) == (count, at(first), pytest.approx(price))


def test_energy_charts_gives_its_own_licence(replay):
    reading = replay("DE", "price", "replies/energycharts_v1_price_DE-LU.json", "2024-12-10")
    assert "CC BY 4.0" in reading.licence and "SMARD.de" in reading.licence


def test_elexons_forecasts_from_after_the_gate_are_kept_and_not_used(replay):
    reading = replay("GB", "NDF", "replies/elexon_ndf_extract.json", "2026-08-20")
    assert 21930 in reading.vintages["load_forecast"].values
    assert len(reading.series["load_forecast"]) == 0


def test_nyisos_forecast_of_a_day_is_not_that_of_its_own_file(real_data):
    from nightwind.sources.files import read_file
    from nightwind.sources.reading import ReadOptions

    path = real_data / "replies" / "nyiso_20250219isolf.csv"
    reading = read_file(path, Zone.named("NYISO"), ReadOptions())
    assert reading.vintages["load_forecast"].values[0] == 18054
    assert reading.series["load_forecast"].ts[0] == at("2025-02-20T05:00")


def test_a_run_of_open_meteo_is_read_and_its_other_endpoints_are_refused(replay, real_data):
    place = {"load": {"latitude": 52.27, "longitude": 6.82, "weather": ["temperature_2m"]}}

    def read(name, day):
        return replay("NL", "weather", f"replies/openmeteo_{name}.json", day, series=place)

    for day in ("2026-09-01", "2026-09-03"):
        with pytest.raises(ServiceError, match="does not start with the run"):
            read("single_run", day)
    (feed,) = weather_services(Zone.named("NL", place), FetchSettings(), 0)
    answer = Answer(200, (real_data / "replies" / "openmeteo_single_run.json").read_bytes())
    call = Call("", {"run": "2026-09-01T00:00"}, Window(0, 2**33))
    (reading,) = feed.readings(feed.chains[0][0], call, answer)
    assert reading.vintages["load_temperature_2m"].values == pytest.approx([14.6, 14.45])
    for name, day in (("historical_forecast", "2024-01-01"), ("forecast", "2026-03-02")):
        with pytest.raises(ServiceError, match="not the hours of GMT"):
            read(name, day)


@pytest.mark.parametrize(
    ("message", "left"),
    [
        ("it holds N.Y.C. only. Choose one with --area: A, B.", "it holds N.Y.C. only."),
        ("area A; left out 3 more, which --area can choose", "area A"),
        ("prices of -5. For one file, give ingest --exchange-rate PLN=RATE.", "prices of -5."),
        ("it holds 10YDK-1--------W, not FR.", "it holds 10YDK-1--------W, not FR."),
        ("x is energy per row, so --step cannot average it.", "x is energy per row."),
    ],
)
def test_advice_on_flags_is_left_out(message, left):
    assert without_flags(message) == left
