"""The feeds that need no key, from `init` to the warehouse, against the loopback server."""

import json
import re
import time
from datetime import date
from types import SimpleNamespace

import pytest
from fake_feeds import caiso_error

from nightwind import sql
from nightwind.market.errors import InputError
from nightwind.sources.services import transport

from fake_services import DAY, HOUR, TOKEN, FakeServices, Fault, at, value
from projects import edit_config, rows, store

WEATHER = """
[series.farm]
like = "wind"
latitude = 55.5
longitude = 8.1
weather = ["wind_speed_100m", "shortwave_radiation"]
"""


@pytest.fixture
def services():
    with FakeServices(now="2025-11-04T03:00") as services:
        yield services


@pytest.fixture
def start(new_zone, services, plain_fetch):
    """Make a project of one zone, and give it and the means to fetch for it."""

    def start(zone, more="", **settings):
        project = new_zone(zone)
        services.configure(project, **settings)
        edit_config(project, new=more)

        def fetch(first=None, last=None):
            services.seen.clear()
            days = [day and date.fromisoformat(day) for day in (first, last)]
            summary = plain_fetch(project.root, *days, now=services.now)
            said = " ".join(summary.messages + summary.warnings + summary.failures)
            assert not re.search(
                r"\s--[a-z]", said + repr(rows(project, "SELECT remark FROM loads"))
            )
            return summary

        return project, fetch

    return start


def held(project, series):
    query = (
        "SELECT epoch(ts), minutes, round(value, 6) FROM series WHERE series = $name ORDER BY ts"
    )
    return rows(project, query, name=series)


def served(series, start, end, minutes, more=0):
    times = range(at(start), at(end), 60 * minutes)
    return [(ts, minutes, round(value(series, ts) + more, 6)) for ts in times]


def test_energy_charts_keeps_each_step_across_chunk_edges_and_clock_changes(start, services):
    project, fetch = start("NO1")
    assert fetch("2024-09-30").failures == []
    change = "2025-09-30T22:00"
    hours = served("price_da", "2024-09-29T22:00", change, 60)
    assert held(project, "price_da") == hours + served("price_da", change, "2025-11-04T23:00", 15)
    assert len(services.seen) == 2
    assert rows(project, "FROM revisions") == []
    assert fetch("2025-11-05", "2025-11-05").failures == []  # Not out yet: a 404.


def test_a_restricted_licence_is_recorded_and_shown(start):
    project, fetch = start("PT")
    assert "mind its licence: For private and internal" in " ".join(fetch().messages)
    ((*feed, _, licence),) = rows(project, sql.files("status")[1].read_text())
    assert feed == ["PT", "Energy-Charts", "PT", "price_da"]
    assert licence.startswith("For private and internal use only")


def test_a_night_on_portuguese_days_does_not_miss_the_hour_of_the_next_auction(start):
    project, fetch = start("PT")
    text = project.config.read_text()
    project.config.write_text(re.sub(r"\n(\w*timezone|gate_closure) = .*", "", text))
    assert fetch().failures == []


def test_a_feed_is_paced_and_sits_out_retry_after(start, services, monkeypatch):
    waits = []
    monkeypatch.setattr(transport, "_held_until", {})
    monkeypatch.setattr(transport, "_paced_until", {})
    clock = SimpleNamespace(sleep=waits.append, monotonic=time.monotonic, time=time.time)
    monkeypatch.setattr(transport, "time", clock)
    project, fetch = start("GB", pace_seconds={"elexon": 1000}, skip=ELEXON[1:], retries=1)
    assert fetch("2025-10-01", "2025-10-02").failures == []
    assert [round(wait, -2) for wait in waits if wait > 1] == [1000] * 2  # Though the paths differ.

    waits.clear()
    edit_config(project, '"elexon" = 1000', '"elexon" = 0')
    transport._paced_until.clear()
    services.fail("system-prices", Fault(429, retry_after="600"))
    assert fetch("2025-10-03", "2025-10-03").failures == []
    assert {round(wait, -2) for wait in waits if wait > 1} == {600}


def test_germany_combines_prices_and_reserves_over_a_long_day(start):
    project, fetch = start("DE")
    assert fetch("2025-10-26", "2025-10-26").failures == []
    prices = {
        name: [price for *_, price in held(project, f"price_{name}")]
        for name in ("fcr", "afrr_up", "mfrr_down")
    }
    assert prices["fcr"] == [12] * 5 + [15] * 20  # 60 for each block.
    assert prices["afrr_up"] == [10] + [10 + h // 4 * 4 for h in range(24)]
    assert prices["mfrr_down"][-1] == 25
    feeds = rows(project, sql.files("status")[1].read_text())
    assert [(feed[1], feed[3].count("price_")) for feed in feeds] == [
        ("Energy-Charts", 1),
        ("regelleistung.net", 5),
    ]
    assert fetch("2025-11-04").failures == []  # Tomorrow's sheets hold headings only.


def test_the_first_feed_named_gives_a_series(start, services, monkeypatch):
    monkeypatch.setenv("ENTSOE_API_KEY", TOKEN)
    project, fetch = start("AT", service=["energy_charts", "entsoe", "regelleistung"])
    assert fetch("2025-10-20", "2025-10-20").failures == []
    assert services.asked("price") and services.asked("load")
    assert not services.asked("price_da") + services.asked("aFRR")
    assert {price for *_, price in held(project, "price_fcr")} == {12}


def test_a_failing_feed_stops_no_other_and_stores_no_part_of_a_window(start, services):
    project, fetch = start("DE", retries=0)
    with FakeServices() as closed:
        edit_config(project, f"{services.url}/energy_charts", closed.url)
    services.fail("aFRR", Fault(), Fault(body="<html>Maintenance</html>"))
    services.fail("mFRR", Fault(), Fault(cut_short=True))
    down, page, broken = fetch("2025-10-20", "2025-10-22").failures
    assert "Energy-Charts: cannot reach" in down
    assert "aFRR" in page and "not data: '<html>Maintenance" in page
    assert "mFRR" in broken and "broke off" in broken
    assert rows(project, "SELECT series, count(*) FROM series GROUP BY 1") == [("price_fcr", 72)]


ELEXON = ["system-prices", "MID", "INDO", "FUELHH", "WINDFOR", "NDF"]


def test_elexon_gives_the_issues_that_each_gate_saw(start, services):
    project, fetch = start("GB")
    assert fetch("2025-10-20", "2025-10-28").failures == []
    span = "2025-10-19T22:00", "2025-10-28T23:00"
    for series in ("price_rt", "load", "wind", "load_forecast"):
        assert held(project, series) == served(series, *span, 30)
    assert held(project, "price_index") == served("index", *span, 30)
    assert held(project, "wind_forecast") == served("wind_forecast", *span, 60)
    issues = "SELECT count(*) FROM vintages WHERE ts = '2025-10-26 12:00Z' GROUP BY series"
    assert rows(project, issues) == [(4,), (4,)]


def test_a_market_index_without_trades_is_missing_and_not_zero(start, services):
    project, fetch = start("GB", skip=[name for name in ELEXON if name != "MID"])
    record = {"dataset": "MID", "dataProvider": "APXMIDP"}
    records = [
        record | {"startTime": f"2025-10-20T{clock}:00Z", "price": price, "volume": volume}
        for clock, price, volume in (("10:00", 0, 0), ("10:30", 0, 0.5), ("11:00", 70, 100))
    ]
    services.fail("MID", Fault(body=json.dumps(records)))
    fetch("2025-10-20", "2025-10-20")
    assert [price for *_, price in held(project, "price_index")] == [0, 70]


def test_nyiso_joins_archives_and_daily_files_over_the_repeated_hour(start, services):
    project, fetch = start("NYISO")
    services.now = at("2025-11-06T08:00")
    assert fetch("2025-10-30").failures == []
    begin, end = "2025-10-30T04:00", "2025-11-06T07:00"
    assert held(project, "price_da") == served("price_da", begin, "2025-11-07T05:00", 60)
    assert held(project, "price_rt") == served("price_rt", begin, end, 60)
    assert held(project, "load") == served("load", begin, end, 60)
    assert held(project, "wind") == served("wind", begin, end, 5)
    # A day's own file comes after its gate, so it has the forecast of the file before.
    forecast = served("load_forecast", begin, "2025-11-08T05:00", 60, more=1)
    assert held(project, "load_forecast") == forecast
    assert [seen.path[15:] for seen in services.asked("damlbmp")[:2]] == [
        "20251001damlbmp_zone_csv.zip",
        "20251031damlbmp_zone.csv",
    ]


def test_a_feed_leaves_alone_what_came_from_files_until_it_is_named(start, services, plain_fetch):
    from nightwind.flows.fetch import fetch_zone
    from nightwind.market.timeseries import TimeSeries
    from nightwind.runtime.session import open_session

    project, fetch = start("NYISO", node="HUD VL", skip=["rtfuelmix", "isolf", "palIntegrated"])
    store(project, {"price_da": TimeSeries.of([at("2025-11-02T12:00")], 60, [7])}, "NYISO")
    with open_session(project, "run", {}) as session:
        fetch_zone(session, "NYISO", now=services.now)
    assert services.seen == []
    assert "damlbmp is left alone" in fetch("2025-11-02", "2025-11-02").messages[-1]
    assert [price for *_, price in held(project, "price_da")] == [7]
    edit_config(project, "\n[fetch]\n", '\n[fetch]\nservice = "nyiso"\n')
    fetch("2025-11-02", "2025-11-02")
    day = "2025-11-02T04:00", "2025-11-03T05:00"
    assert held(project, "price_da") == served("price_da", *day, 60, more=5)


def test_caiso_gives_a_whole_night_and_its_errors_come_as_http_200(start, services):
    project, fetch = start("CAISO")
    services.fail("SLD_FCST/ACTUAL", Fault(body=caiso_error(1015, "GroupZip is in processing")))
    (failure,) = fetch("2025-11-01", "2025-11-02").failures
    assert "SLD_FCST/ACTUAL" in failure and "error 1015: GroupZip" in failure
    assert held(project, "load") == []
    assert fetch("2025-11-01", "2025-11-02").failures == []
    span = "2025-11-01T07:00", "2025-11-03T08:00"
    for series in ("price_da", "load", "load_forecast", "wind", "solar_forecast"):
        assert held(project, series) == served(series, *span, 60)
    assert held(project, "price_rt") == served("price_rt", *span, 5)
    assert fetch("2025-11-05", "2025-11-05").failures == []  # Error 1000: no data yet.


def test_weather_is_that_of_the_newest_run_out_by_the_gate(start, services):
    project, fetch = start("DK1", WEATHER, service="none")
    summary = fetch("2025-11-04")
    assert summary.failures == [] and "non-commercial" in " ".join(summary.messages)
    assert [seen.query["run"] for seen in services.seen] == ["2025-11-03T00:00", "2025-11-03T12:00"]
    assert {seen.query["timezone"] for seen in services.seen} == {"GMT"}
    wind, sun = (
        held(project, f"farm_{name}") for name in ("wind_speed_100m", "shortwave_radiation")
    )
    # Each value is its hours since the run: wind at its stamp, radiation over the hour before.
    assert wind[0] == (at("2025-11-03T23:00"), 60, 23.5)
    assert (sun[0][2], wind[24][2], len(wind)) == (24, 35.5, 48)

    services.now += DAY + HOUR
    services.fail("weather", Fault(), Fault(), Fault(400, '{"reason": "The run is not available"}'))
    assert fetch("2025-11-04").failures == []
    wind = held(project, "farm_wind_speed_100m")
    assert (wind[24][2], wind[48][2]) == (23.5, 47.5)


def test_the_weather_key_is_sent_and_never_shown(start, services, monkeypatch, caplog):
    monkeypatch.setenv("OPEN_METEO_API_KEY", TOKEN)
    caplog.set_level("INFO", "httpx")
    project, fetch = start("DK1", WEATHER, service="none")
    said = [fetch("2025-11-03", "2025-11-03")]
    assert services.seen[0].query["apikey"] == TOKEN
    assert rows(project, "SELECT licence FROM loads") == [("CC BY 4.0, Open-Meteo.com",)]
    for fault in (Fault(400), Fault(403), Fault(body=f'{{"error": true, "reason": "{TOKEN}"}}')):
        services.fail("weather", fault)
        said.append(fetch("2025-11-03", "2025-11-03"))
        assert said[-1].failures
    assert TOKEN not in repr(said) + caplog.text + repr(rows(project, "FROM runs"))


def test_weather_needs_a_place_and_a_known_variable(start):
    _, fetch = start("DK1", WEATHER.replace("speed_100m", "speed_10"))
    with pytest.raises(InputError, match=r"series\.farm\.weather.*wind_speed_10m"):
        fetch()


def test_prices_in_zloty_wait_for_their_rates(start, services, monkeypatch):
    monkeypatch.setenv("ENTSOE_API_KEY", TOKEN)
    services.currency = "PLN"
    project, fetch = start("PL")
    summary = fetch("2025-10-20", "2025-10-21")
    assert summary.failures == []
    assert "{ PLN = { 2025-10-20 = RATE } }" in summary.warnings[0]
    assert held(project, "wind") == served(
        "wind_onshore", "2025-10-19T22:00", "2025-10-21T22:00", 60
    )

    edit_config(project, "# exchange_rates = {}", "exchange_rates.PLN.2025-10-21 = 0.25")
    assert "before the first of" in fetch("2025-10-20", "2025-10-21").warnings[0]
    edit_config(
        project, "exchange_rates.PLN", "exchange_rates.PLN.2025-10-01 = 0.5\nexchange_rates.PLN"
    )
    assert fetch("2025-10-20", "2025-10-21").warnings == []
    zloty = served("price_rt", "2025-10-19T22:00", "2025-10-21T22:00", 60)
    rates = [
        price / given[2]
        for (*_, price), given in zip(held(project, "price_rt"), zloty, strict=True)
    ]
    assert rates == pytest.approx([0.5] * 24 + [0.25] * 24)


def test_entsoe_takes_an_eic_code_that_its_library_lacks(start, services, monkeypatch):
    monkeypatch.setenv("ENTSOE_API_KEY", TOKEN)
    project, fetch = start("FR", area="10YDOM-REGION-1V")
    assert fetch("2025-10-20", "2025-10-20").failures == []
    assert services.asked("price_da")[0].query["in_Domain"] == "10YDOM-REGION-1V"
    assert len(held(project, "price_da")) == 96


def test_german_imbalance_prices_are_awaited_for_months(start, services, monkeypatch):
    monkeypatch.setenv("ENTSOE_API_KEY", TOKEN)
    others = ["day_ahead_prices", "load", "load_forecast", "wind_onshore", "wind_offshore", "solar"]
    project, fetch = start("DE", service="entsoe", skip=[*others, "wind_and_solar_forecast"])
    services.stops["price_rt"] = at("2025-09-30T22:00")
    assert fetch("2025-09-29").failures == []
    assert services.seen[0].query["controlArea_Domain"] == "10YDE-VE-------2"
    services.now += 40 * DAY
    assert "is due up to 2025-11-01" in fetch().failures[0]
    del services.stops["price_rt"]
    assert fetch().failures == []
    assert rows(project, "FROM data_issues WHERE kind = 'gap'") == []
