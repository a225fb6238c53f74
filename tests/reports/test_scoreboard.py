"""What the scoreboard and the standings claim, on days whose figures are set by hand."""

from dataclasses import replace
from datetime import UTC, date, datetime, timedelta

import numpy as np
import pytest

from nightwind.analyses.core import Analysis, AnalysisSettings, Metric, Policy
from nightwind.market.errors import InputError
from nightwind.market.series import SERIES
from nightwind.market.zone import Zone
from nightwind.reports.scope import Scope
from nightwind.reports.standings import standings
from nightwind.runtime.session import open_session
from nightwind.warehouse import catalog
from nightwind.warehouse.reader import open_published

from projects import PERIOD, edit_config, new_project, one, rows, store
from support import synthetic_market

DAYS = [date(2024, 1, 1) + timedelta(n) for n in range(20)]
STUDY = Analysis(
    name="study",
    title="Study",
    question="?",
    version=1,
    settings=AnalysisSettings,
    plan=print,
    settle=print,
    policies=tuple(Policy(name, name) for name in ("practice", "steady", "lucky", "twin")),
    metrics=(
        Metric("cost", "currency", "", better="lower"),
        Metric("cash", "currency", "", better="lower"),
        Metric("met", "share", "", "mean"),
        Metric("aim", "share", "", "mean"),
    ),
    market_metric="cash",
    reliability=("met", "aim"),
)


def figures(number):
    """`lucky` gains most, all of it on one day. `twin` is `steady` but for noise."""
    return {
        "practice": (100, 80, 1, 0.99),
        "steady": (90, 77, 0.95, 0.99),
        "lucky": (101 - 500 * (number == 3), 80, 1, 0.99),
        "twin": (90.1 + 3 * (-1) ** (number // 4) * (number < 16), 80, 1, 0.99),
    }


def ranked(project, analysis, assumed=()):
    key = {"zone": "DK1", "variant": "base", "analysis": "study"}
    results = [
        {"day": day, "policy": policy, "metric": metric.name, "value": float(value)}
        for number, day in enumerate(DAYS)
        for policy, values in figures(number).items()
        for metric, value in zip(STUDY.metrics, values, strict=True)
    ]
    with open_session(project, "test", {}) as session:
        writer = session.writer
        catalog.sync_declarations(writer, catalog.declarations([analysis], SERIES))
        writer.insert("days", [{"day": day} for day in DAYS], status="settled", run_id="", **key)
        writer.insert("results", results, unit="EUR", **key)
        writer.insert("internal.day_assumptions", list(assumed), day=DAYS[0], **key)
    with open_published(project) as reader:
        return standings(reader, Scope(Zone.named("DK1"), DAYS[0], DAYS[-1], None), analysis)


def test_assumed_money_and_a_missed_target_stand_beside_the_gain(project):
    found = ranked(project, STUDY, [{"assumption": "Ours", "illustrative": True}])
    query = "SELECT gain, market_gain, illustrative, misses_target FROM scoreboard"
    assert rows(project, query)[:2] == [(0, 0, True, False), (200, 60, True, True)]
    assert found.sentence() == (
        "Illustrative, on default assets or costs. The best policy, steady, cut cost by 200 EUR"
        " (10%) against practice over 20 days. It cannot be told from lucky or twin. In cash at"
        " observed prices the gain is +60.0 EUR; the rest is at assumed prices. The policy steady"
        " met the need 95.00% of the time, against a target of 99.00%."
    )
    assert (found.verdict, found.advised) == ("illustrative", "twin")
    assert [found.one_day(row) for row in found.rows] == [
        "",
        "",
        "Without one day, 2024-01-04, there is no gain.",
        "",
    ]
    shared = replace(found.rows[2], gain=998)
    assert found.one_day(shared) == "One day, 2024-01-04, brought 50% of the gain."


def test_an_analysis_that_declares_nothing_is_not_illustrative(project):
    plain = replace(STUDY, market_metric=None, reliability=None)
    found = ranked(project, plain, [{"assumption": "A fee", "illustrative": False}])
    query = "SELECT DISTINCT illustrative, market_gain, misses_target FROM scoreboard"
    assert rows(project, query) == [(False, None, None)]
    assert (found.verdict, found.advised) == ("gain", "steady")


def test_a_peak_is_that_of_the_period(project):
    peak = replace(STUDY.metrics[0], aggregate="max")
    found = ranked(project, replace(STUDY, metrics=(peak, *STUDY.metrics[1:]), beside=("cash",)))
    assert [row.gain for row in found.rows] == pytest.approx([0, 10, -1, 6.9])
    assert "the period's cost" in found.sentence()
    assert "Cash: 1,540 EUR under steady, against 1,600 EUR under practice." in found.sentence()


def test_an_outcome_is_the_mean_of_a_whole_step_on_the_zone_s_own_clock(project):
    """Local hours begin at half past in UTC. The second lacks its last quarter."""
    edit_config(project, "[zones.DK1]", '[zones.IN]\ntimezone = "Asia/Kolkata"\ncurrency = "INR"')
    start = datetime(2024, 1, 1, 18, 30, tzinfo=UTC)
    quarters = int(start.timestamp()) + 900 * np.arange(-1, 7)
    values = np.array([99.0, 1, 2, 3, 6, 5, 5, 5])
    load = replace(synthetic_market()["load"], ts=quarters, minutes=np.full(8, 15), values=values)
    store(project, {"load": load}, zone="IN")
    key = {"zone": "IN", "day": DAYS[1], "series": "load", "model": "naive", "issued_at": start}
    steps = [{"ts": start + timedelta(hours=n), "minutes": 60, "value": 10.0} for n in (0, 1)]
    with open_session(project, "test", {}) as session:
        session.writer.insert("forecasts", steps, **key)
    assert rows(project, "SELECT ts, hour, actual, error FROM forecast_errors") == [
        (start, 0, 3, 7)
    ]


def test_a_role_needs_a_declared_metric():
    with pytest.raises(InputError, match="profit, which it does not declare"):
        replace(STUDY, market_metric="profit")


def test_a_study_whose_series_the_zone_lacks_is_not_due(plain_flows, tmp_path):
    from nightwind.flows.backfill import backfill

    enabled = ("forecast", "nowcast", "wind_bidding", "thermostats", "tariff")
    project = new_project(tmp_path / "project", enabled)
    edit_config(project, new="[nowcast]\nenabled = true\n")
    store(project, {name: synthetic_market()[name] for name in ("load", "price_da")})
    assert backfill(project.root, PERIOD[0], PERIOD[0]).messages == [
        "Not due in DK1: nowcast (no wind or wind_speed); wind_bidding (no price_rt or wind);"
        " thermostats (no wind)."
    ]
    assert one(project, "SELECT list_sort(list(analysis)) FROM days") == ["forecast", "tariff"]
    with pytest.raises(InputError, match=r"thermostats \(no wind\)"):
        backfill(project.root, only=["thermostats"])
