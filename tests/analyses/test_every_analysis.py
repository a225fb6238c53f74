"""What must hold for each daily analysis, whatever it computes."""

from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest

from nightwind.analyses.core.case import Case
from nightwind.analyses.registry import all_analyses
from nightwind.market.timeseries import TimeSeries

from support import (
    AUTUMN_DAY,
    ORDINARY_DAY,
    SPRING_DAY,
    prepare,
    run_day,
    synthetic_market,
)

DAILY = [analysis for analysis in all_analyses() if not analysis.is_study]
QUICK = {"nowcast": {"bart_trees": 10, "training_days": 6, "refit_days": 4}}
every_analysis = pytest.mark.parametrize("analysis", DAILY, ids=lambda analysis: analysis.name)
with_policies = pytest.mark.parametrize(
    "analysis", [each for each in DAILY if each.variables], ids=lambda analysis: analysis.name
)


def settled(analysis, data, day):
    result = run_day(analysis.name, data, day, **QUICK.get(analysis.name, {}))
    assert result.status == "settled", result.reason
    return result.outcome


@every_analysis
@pytest.mark.parametrize(
    ("day", "hours", "minutes", "settlement"),
    [
        (SPRING_DAY, 23, 15, "single_price"),
        (AUTUMN_DAY, 25, 60, "two_price"),
        (ORDINARY_DAY, 24, 5, "single_price"),
    ],
)
def test_settles_every_policy_over_the_whole_day(analysis, day, hours, minutes, settlement):
    data = synthetic_market(day - timedelta(21), day + timedelta(2), minutes, settlement=settlement)
    outcome = settled(analysis, data, day)
    assert outcome.metric_values or outcome.other_rows
    for policy in analysis.policies:
        assert (policy.name, analysis.metrics[0].name) in outcome.metric_values
    for grid, _ in outcome.profile_values.values():
        assert grid.size * grid.dt == pytest.approx(hours)


@every_analysis
def test_settles_a_windless_day_of_negative_prices(analysis):
    data, day = synthetic_market(), synthetic_market().zone.day(ORDINARY_DAY)
    series = dict(data.series)
    for name, old in data.series.items():
        today = (old.ts >= day.start) & (old.ts < day.end)
        if name.startswith(("wind", "price")):
            new = 0 if name.startswith("wind") else old.values - 250
            series[name] = TimeSeries(old.ts, old.minutes, np.where(today, new, old.values))
    settled(analysis, replace(data, series=series), ORDINARY_DAY)


@every_analysis
def test_a_day_is_the_same_alone_and_after_others(analysis):
    before = ORDINARY_DAY.replace(day=26)
    case, data = prepare(analysis.name, synthetic_market(), before, ORDINARY_DAY)
    alone = case.run(data, [ORDINARY_DAY])
    together = case.run(data, [before, ORDINARY_DAY])
    assert alone["days"]["status"].to_pylist() == ["settled"]
    for name in alone.keys() - {"solves"}:
        rows = [row for row in together[name].to_pylist() if row["day"] == ORDINARY_DAY]
        assert rows == alone[name].to_pylist()


@with_policies
def test_tomorrow_can_be_planned(analysis):
    data = synthetic_market()
    result = run_day(analysis.name, data.as_of(data.zone.gate(ORDINARY_DAY)))
    assert result.status == "planned", result.reason


def having(*names):
    data = synthetic_market()
    return replace(data, series={name: data[name] for name in names})


@pytest.mark.parametrize(
    ("names", "one_due"),
    [
        ("price_da", "market_survey"),
        ("price_rt", None),
        ("load", "scheduling"),
        ("load price_da", "tariff"),
        ("wind price_da price_rt", "wind_bidding"),
    ],
)
def test_with_few_series_a_study_settles_or_is_not_due(names, one_due):
    data = having(*names.split())
    due = [
        analysis.name
        for analysis in DAILY
        if analysis.has_variants
        and not Case(analysis, analysis.settings()).lacking(data, [ORDINARY_DAY])
    ]
    assert one_due in due if one_due else not due
    for name in due:
        result = run_day(name, data)
        assert result.status == "settled", result.reason


@pytest.mark.parametrize(
    ("name", "series", "settings", "remedy"),
    [
        ("ev_charging", "price_da", {}, "base_peak_mw"),
        ("scheduling", "load", {"wind_mw": 1}, "wind_mw"),
        ("scheduling", "load", {"solar_mw": 1}, "solar_mw"),
    ],
)
def test_the_setting_that_a_skipped_day_names_lets_it_settle(name, series, settings, remedy):
    skipped = run_day(name, having(series), **settings)
    assert skipped.status == "skipped"
    assert skipped.reason.endswith(f"ingest it, or set {remedy} = 0")
    assert run_day(name, having(series), **{remedy: 0}).status == "settled"


def test_commitment_says_which_series_it_lacks():
    case, data = prepare("commitment", having("load", "price_da"), ORDINARY_DAY)
    assert case.lacking(data, [ORDINARY_DAY]) == ["price_rt or price_up", "wind"]
    assert case.run_day(data, ORDINARY_DAY).reason.startswith("no wind data for net load")
