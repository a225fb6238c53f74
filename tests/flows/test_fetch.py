import logging
from datetime import date

import pytest

from nightwind.market.errors import InputError
from nightwind.runtime.session import open_session

from fake_services import DAY, HOUR, TOKEN, FakeServices, Fault, at, value
from projects import empty_project, rows

SETTLEMENT, REAL_TIME = "ProductionConsumptionSettlement", "ElectricityProdex5MinRealtime"


@pytest.fixture
def services(project):
    with FakeServices(now="2025-10-28T02:00") as services:
        services.configure(project, trailing_days=3, settlement_trailing_days=21)
        yield services


@pytest.fixture
def fetch(project, services, plain_fetch):
    from nightwind.flows import fetch as flow

    def run(first=None, last=None, zone="DK1"):
        services.seen.clear()
        days = [day and date.fromisoformat(day) for day in (first, last)]
        with open_session(project, "fetch", {}) as session:
            flow.fetch_zone(session, session.config.zones[zone], *days, now=services.now)
        return session.summary

    return run


@pytest.fixture
def germany(project, monkeypatch):
    project.config.write_text(
        '[zones.DE-LU]\nfetch.service = "entsoe"\n' + project.config.read_text()
    )
    monkeypatch.setenv("ENTSOE_API_KEY", TOKEN)


def assert_whole(project, series, *parts):
    """The series is exactly what the service has, in parts of (start, end, minutes)."""
    expected = [
        (ts, minutes, round(value(series, ts), 6))
        for start, end, minutes in parts
        for ts in range(at(start), at(end), 60 * minutes)
    ]
    held = f"SELECT epoch(ts), minutes, round(value, 6) FROM series WHERE series = '{series}'"
    assert rows(project, f"{held} ORDER BY ts") == expected


def test_each_side_of_the_2025_changes_comes_from_its_own_dataset(project, services, fetch):
    assert fetch("2025-03-04", "2025-03-04").failures == []
    change = "2025-03-04T11:15"
    hours, quarters = ("2025-03-03T23:00", "2025-03-04T11:00", 60), "2025-03-04T11:00"
    assert_whole(
        project, "price_rt", hours, (quarters, change, 15), (change, "2025-03-04T23:00", 15)
    )
    assert not services.asked("DayAheadPrices") + services.asked(REAL_TIME)

    assert fetch("2025-09-30", "2025-10-01").failures == []
    assert_whole(
        project,
        "price_da",
        ("2025-03-03T23:00", "2025-03-04T23:00", 60),
        ("2025-09-29T22:00", "2025-09-30T22:00", 60),
        ("2025-09-30T22:00", "2025-10-01T22:00", 15),
    )
    assert not services.asked("RegulatingBalancePowerdata")


def test_real_time_values_stand_in_until_settlement_arrives(project, services, fetch):
    start = "2025-10-15T22:00"
    assert fetch("2025-10-16").failures == []
    settled = "2025-10-17T22:00"
    assert_whole(project, "wind_onshore", (start, settled, 60), (settled, "2025-10-28T01:00", 5))
    assert_whole(project, "price_da", (start, "2025-10-28T23:00", 15))  # With a 25-hour day.

    services.now += 2 * DAY
    assert fetch().failures == []
    settled = "2025-10-19T22:00"
    assert_whole(project, "wind_onshore", (start, settled, 60), (settled, "2025-10-30T01:00", 5))
    assert_whole(project, "load", (start, settled, 60), (settled, "2025-10-30T01:00", 5))
    reserves = "SELECT count(*) FROM coverage WHERE series LIKE 'price__frr_%'"
    assert rows(project, reserves) == [(4,)]
    assert rows(project, "FROM data_issues") == []
    assert rows(project, "SELECT DISTINCT licence[:9] FROM loads") == [("CC BY 4.0",)]


def test_real_time_values_never_replace_those_of_a_file(project, services, fetch):
    from nightwind.market.timeseries import TimeSeries
    from nightwind.sources.reading import Reading
    from nightwind.warehouse.observations import store_reading

    final = {"wind_onshore": TimeSeries.of([at("2025-10-27T10:00")], 60, [1234.5])}
    with open_session(project, "ingest", {}) as session:
        reading = Reading("settlement.csv", "energinet", final)
        store_reading(session.writer, session.config.zones["DK1"], reading, session.run_id)
    fetch("2025-10-27")
    around = "ts BETWEEN '2025-10-27 09:55Z' AND '2025-10-27 11:00Z' AND series = 'wind_onshore'"
    found = rows(project, f"SELECT minutes, value = 1234.5 FROM series WHERE {around} ORDER BY ts")
    assert found == [(5, False), (60, True), (5, False)]


def test_a_night_picks_up_revisions_and_makes_up_for_a_pause(project, services, fetch):
    services.now = at("2025-10-08T02:00")
    fetch("2025-10-02")
    services.revision = 1
    fetch()
    revised = "SELECT min(epoch(ts)) FROM revisions WHERE series = 'price_da'"
    assert rows(project, revised) == [(at("2025-10-04T22:00"),)]
    services.now += 8 * DAY
    assert fetch().failures == []
    assert rows(project, "FROM data_issues WHERE kind IN ('gap', 'stale')") == []


def test_a_stale_or_renamed_dataset_fails_and_the_others_go_on(project, services, fetch):
    services.stops["DayAheadPrices"] = at("2025-10-24T22:00")
    services.renamed["ForecastDayAhead"] = "DayAheadMWh"
    services.fail("mFRRCapacityMarket", Fault(404))
    services.fail("AfrrReservesNordic", Fault(body="<html>Maintenance</html>"))
    summary = fetch("2025-10-24")
    renamed, broken, stale = summary.failures
    assert "Forecasts_Hour" in renamed and "no column ForecastDayAhead" in renamed
    assert "AfrrReservesNordic" in broken and "not JSON" in broken
    assert "DayAheadPrices is stale: price_da ends at 2025-10-25 00:00 CEST" in stale
    assert any("mFRRCapacityMarket: not offered" in message for message in summary.messages)
    assert rows(project, "SELECT series, kind FROM data_issues") == [("price_da", "stale")]
    assert_whole(project, "price_rt", ("2025-10-23T22:00", "2025-10-28T01:00", 15))


def test_entsoe_resumes_and_its_windows_add_up_to_the_whole(project, services, fetch, germany):
    services.fail("price_da", Fault(), *[Fault(503)] * 4)
    (failure,) = fetch("2025-08-01", "2025-10-02", "DE-LU").failures
    assert "day_ahead_prices, 2025-08-28T22:00Z/2025-09-25T22:00Z: HTTP 503" in failure

    assert fetch("2025-08-01", "2025-10-02", "DE-LU").failures == []
    assert [s.query["periodStart"] for s in services.asked("price_da")] == [
        "202508282200",
        "202509252200",
    ]
    assert not services.asked("load")
    start, change, end = "2025-07-31T22:00", "2025-09-30T22:00", "2025-10-02T22:00"
    assert_whole(project, "price_da", (start, change, 60), (change, end, 15))
    for series in (
        "price_rt",
        "load",
        "load_forecast",
        "wind_offshore",
        "solar",
        "wind_onshore_forecast",
    ):
        assert_whole(project, series, (start, end, 60))
    assert rows(project, "FROM revisions") == []

    services.revision = 1  # Once a fetch has completed, naming days asks for them again.
    fetch("2025-08-01", "2025-08-01", "DE-LU")
    assert rows(project, "SELECT count(*) FROM revisions WHERE series = 'load'") == [(24,)]
    sequence = "classificationSequence_AttributeInstanceComponent.position"
    assert services.asked("price_da")[0].query[sequence] == "1"


def test_a_refused_token_is_tried_once(services, fetch, germany, monkeypatch):
    monkeypatch.setenv("ENTSOE_API_KEY", "expired")
    assert fetch(zone="DE-LU").failures == [
        "DE-LU: ENTSO-E: the token in ENTSOE_API_KEY was refused (HTTP 401)."
    ]
    assert len(services.seen) == 1


def test_zones_without_a_service_are_left_alone(project, services, fetch):
    zones = '[zones.IE]\n[zones.ERCOT]\n[zones.FARM]\ninherit = "DK1"\n'
    project.config.write_text(zones + project.config.read_text())
    for zone in ("IE", "ERCOT", "FARM"):
        summary = fetch(zone=zone)
        assert summary.failures + summary.messages + services.seen == []


def test_the_token_reaches_no_log_error_table_or_flow_run(
    prefect, project, services, germany, caplog, capfd, monkeypatch
):
    from prefect.client.orchestration import get_client
    from prefect.client.schemas.sorting import FlowRunSort

    from nightwind.flows.fetch import fetch

    services.fail("price_da", Fault(400))
    services.fail("load", Fault(body=f"<GL_MarketDocument><type>{TOKEN}</type>"))
    for name in ("httpx", "httpcore", "entsoe", "prefect"):
        caplog.set_level(logging.DEBUG, name)
    summary = fetch(project.root, date(2025, 10, 27), zone="DE-LU", now=services.now + HOUR)
    assert len(summary.failures) == 2
    assert "securityToken=***" in caplog.text
    with get_client(sync_client=True) as client:
        runs = client.read_flow_runs(sort=FlowRunSort.START_TIME_DESC, limit=1)
    assert runs[0].parameters["zone"] == "DE-LU"
    recorded = repr(runs[0].model_dump())
    tables = repr([rows(project, f"FROM {table}") for table in ("loads", "runs")])
    assert TOKEN not in repr(summary) + caplog.text + repr(capfd.readouterr()) + recorded + tables

    monkeypatch.delenv("ENTSOE_API_KEY")
    with pytest.raises(InputError, match="put your token in ENTSOE_API_KEY"):
        fetch(project.root, zone="DE-LU")


def test_init_fetch_and_backfill_set_up_a_danish_zone(prefect, tmp_path, services):
    from nightwind.flows.backfill import backfill
    from nightwind.flows.fetch import fetch
    from nightwind.runtime.scaffold import add_zone

    project = add_zone(empty_project(tmp_path / "new").root, "DK2", {})
    services.configure(project)
    quick = '\n[forecast]\nmodels = ["operator"]\nerror_days = 14\n'
    project.config.write_text(project.config.read_text().replace("\n[forecast]\n", quick))
    assert fetch(project.root, date(2025, 9, 20), now=services.now).failures == []
    backfill(project.root, date(2025, 10, 27), date(2025, 10, 28), only=["wind_bidding"])
    assert rows(project, "SELECT status FROM days ORDER BY day") == [("settled",), ("planned",)]
