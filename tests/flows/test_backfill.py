import subprocess
import sys
from datetime import date

import numpy as np
import pytest

from nightwind.market.errors import InputError, NightwindError
from nightwind.market.timeseries import TimeSeries

from projects import PERIOD, contents, edit_config, one, rows, store
from shortcuts import without_processes
from support import synthetic_market

DAYS = (PERIOD[1] - PERIOD[0]).days + 1


@pytest.fixture
def backfill(plain_flows):
    from nightwind.flows.backfill import backfill

    return lambda project, *arguments, **options: backfill(project.root, *arguments, **options)


def recomputed(project, summary):
    query = "SELECT analysis, min(day), count(*) FROM days WHERE run_id = $id GROUP BY 1 ORDER BY 1"
    return rows(project, query, id=summary.run_id)


def test_every_day_is_settled_and_the_short_day_has_23_hours(filled):
    assert rows(filled, "SELECT status, count(*) FROM days GROUP BY 1") == [("settled", 3 * DAYS)]
    hours = "SELECT DISTINCT sum(minutes) / 60 FROM profiles WHERE day = '2024-03-31'"
    assert rows(filled, f"{hours} GROUP BY analysis, policy, variable") == [(23,)]


@pytest.mark.parametrize("rule", ["single_price", "two_price"])
def test_revenue_recomputed_in_sql_equals_results(filled, backfill, rule):
    up, down = ("price_up", "price_down") if rule == "two_price" else ("price_rt", "price_rt")
    if rule == "two_price":
        edit_config(filled, "[zones.DK1]", '[zones.DK1]\nsettlement = "two_price"')
        backfill(filled, *PERIOD, only=["wind_bidding"])
    compared = rows(
        filled,
        f"""
        WITH steps AS (
            PIVOT (FROM profiles WHERE analysis = 'wind_bidding')
            ON variable IN ('bid_mw', 'output_mw') USING first(value)
            GROUP BY day, policy, ts, minutes
        ), prices AS (
            PIVOT series ON series IN ('price_da', 'price_rt', 'price_up', 'price_down')
            USING first(value) GROUP BY ts
        )
        SELECT any_value(revenue), sum(minutes / 60 * (
            price_da * bid_mw + {down} * greatest(output_mw - bid_mw, 0)
            - {up} * greatest(bid_mw - output_mw, 0)))
        FROM steps JOIN prices USING (ts) JOIN wind_bidding USING (day, policy) GROUP BY day, policy
        """,
    )
    assert len(compared) == 5 * DAYS
    np.testing.assert_allclose(*zip(*compared, strict=True), atol=1e-6)
    assert one(filled, "SELECT max(gain - perfect_gain) FROM daily_gains") == 0


def test_two_halves_on_one_thread_equal_one_range_on_two_workers(loaded, filled, backfill):
    with without_processes():
        backfill(loaded, date(2024, 3, 29), PERIOD[1], workers=1)
        backfill(loaded, PERIOD[0], date(2024, 3, 28), workers=1)
    assert contents(loaded) == contents(filled)


def test_a_second_backfill_computes_nothing(filled, backfill):
    summary = backfill(filled, *PERIOD)
    assert (summary.days.total(), summary.forecasts, summary.current) == (0, 0, 3 * DAYS)


def test_a_revised_value_recomputes_only_the_days_and_analyses_that_read_it(filled, backfill):
    noon = synthetic_market().zone.day(date(2024, 4, 2)).start + 12 * 3600
    assert store(filled, {"load": TimeSeries.of([noon], 60, [2000])}).revised == 1
    assert recomputed(filled, backfill(filled, *PERIOD)) == [
        ("forecast", date(2024, 4, 2), 3),
        ("procurement", date(2024, 4, 2), 3),
    ]


def test_a_changed_setting_recomputes_only_its_analysis(filled, backfill):
    edit_config(filled, new="[wind_bidding]\ncapacity_mw = 20\n")
    summary = backfill(filled, *PERIOD)
    assert recomputed(filled, summary) == [("wind_bidding", PERIOD[0], DAYS)]
    assert summary.forecasts == 0


def test_days_without_history_or_actuals_say_why(loaded, backfill):
    with pytest.raises(NightwindError, match="Nothing could be done"):
        backfill(loaded, date(2024, 3, 1), date(2024, 3, 1), only=["wind_bidding"])
    backfill(loaded, date(2024, 4, 11), date(2024, 4, 11), only=["wind_bidding"])
    early, late = rows(loaded, "SELECT status, reason FROM days ORDER BY day")
    assert early == ("skipped", "no wind data before the gate")
    assert late[0] == "planned"
    assert late[1].startswith("no wind data")
    assert one(loaded, "SELECT count(*) FROM profiles WHERE variable = 'bid_mw'") == 4 * 24
    assert rows(loaded, "FROM scoreboard") == []


def test_a_connection_held_by_another_process_does_not_block(loaded, backfill):
    hold = "import duckdb, sys; held = duckdb.connect(sys.argv[1], read_only=True); input('\\n')"
    command = [sys.executable, "-c", hold, loaded.warehouse]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
        holder.stdout.readline()
        backfill(loaded, PERIOD[0], PERIOD[0], only=["forecast"])
        assert holder.poll() is None
        holder.communicate(b"\n")
    assert one(loaded, "SELECT count(*) FROM days") == 1


def test_a_variant_shares_forecasts_and_leaves_base_alone(filled, backfill):
    before = rows(filled, "FROM results ORDER BY ALL")
    summary = backfill(filled, *PERIOD, variant="big", settings={"wind_bidding.capacity_mw": 100})
    assert (summary.forecasts, summary.days.total()) == (0, DAYS)
    assert rows(filled, "FROM results WHERE variant = 'base' ORDER BY ALL") == before
    for value, base, improvement in rows(
        filled, "SELECT value, base_value, improvement FROM variant_comparison"
    ):
        assert (value, improvement) == pytest.approx((2 * base, base))
    assert backfill(filled, *PERIOD, variant="big").current == DAYS

    backfill(filled, PERIOD[0], PERIOD[0], variant="big", settings={"wind_bidding.capacity_mw": 9})
    assert one(filled, "SELECT count(*) FROM days WHERE variant = 'big'") == 1


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"zone": "SE3"}, "no zone 'SE3'"),
        ({"only": ["wind_biding"]}, "Did you mean 'wind_bidding'"),
        ({"first": date(2024, 4, 2), "last": date(2024, 4, 1)}, "range is empty"),
        ({"first": date(2030, 1, 1)}, "its data runs from 2024-03-01 to 2024-04-10"),
        ({"settings": {"procurement.eta": 0.9}}, "--set needs --variant"),
        ({"variant": "x", "settings": {"procurement.etta": 0.9}}, "Did you mean 'procurement.eta'"),
        ({"variant": "x", "settings": {"procurement.eta": 2}}, "procurement.eta = 2"),
        ({"variant": "x", "settings": {"forecast.error_days": 9}}, "All variants share forecast"),
        ({"variant": "../<b>'", "settings": {"procurement.eta": 0.9}}, "cannot name a variant"),
    ],
)
def test_a_mistake_is_named_and_changes_nothing(loaded, backfill, options, message):
    before = loaded.warehouse.read_bytes()
    with pytest.raises(InputError, match=message):
        backfill(loaded, **options)
    assert loaded.warehouse.read_bytes() == before


def test_real_danish_days_settle_with_and_without_a_wind_forecast(project, backfill, real_data):
    from nightwind.flows.ingest import ingest

    edit_config(project, new="[zones.DK2]\n")
    for zone, name, day in (
        ("DK1", "dk1_2023_2024", "2024-10-27"),
        ("DK2", "dk2_2019", "2019-03-31"),
    ):
        ingest(project.root, [real_data / "markets" / f"{name}.csv"], zone)
        day = date.fromisoformat(day)
        backfill(project, day, day, zone, ["forecast", "wind_bidding", "procurement"])
    assert rows(project, "SELECT status, count(*) FROM days GROUP BY 1") == [("settled", 6)]
    hours = "SELECT DISTINCT zone, count(*) FROM profiles GROUP BY zone, analysis, policy, variable"
    assert dict(rows(project, hours)) == {"DK1": 25, "DK2": 23}
