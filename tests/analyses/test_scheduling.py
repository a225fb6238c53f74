from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pytest

from nightwind.analyses.scheduling.fleet import seeded_fleet
from nightwind.analyses.scheduling.settings import SchedulingSettings
from nightwind.market.errors import InputError
from nightwind.market.timeseries import TimeSeries

from support import ORDINARY_DAY, prepare, run_day, synthetic_market

HEADER = "id,arrival,departure,energy_kwh,rate_kw\n"
ROWS = """week before,2024-03-20 10:00,2024-03-20 14:00,8,11
plain,2024-03-27 08:00,2024-03-27 16:00,20,11
hurried,2024-03-27 12:10,2024-03-27 12:40,10,6
overnight,2024-03-27 20:00,2024-03-28 06:00,30,
"""


@pytest.fixture
def with_file(tmp_path):
    def run(day=ORDINARY_DAY, rows=ROWS, **settings):
        (tmp_path / "cars.csv").write_text(HEADER + rows)
        return run_day("scheduling", day=day, root=tmp_path, sessions="cars.csv", **settings)

    return run


def profile(result, policy, variable):
    return result.outcome.profile_values[policy, variable][1]


def test_the_seeded_fleet_has_the_energy_and_laxity_asked_for():
    tasks = seeded_fleet(np.random.default_rng(0), 50, 7.0, 16, 23)
    assert tasks.energy_mwh.sum() == pytest.approx(7)
    assert tasks.laxity_h == pytest.approx(16)
    assert tasks.arrival_h.min() >= 0
    assert tasks.departure_h.max() <= 23


def test_available_generation_and_reserve_follow_from_the_series():
    data = synthetic_market()
    sizes = {"peak_load_mw": 10, "wind_mw": 3, "solar_mw": 0, "storage_mwh": 1}
    result = run_day("scheduling", reserve_energy_price=30, **sizes)
    known, grid = data.as_of(data.zone.gate(ORDINARY_DAY)), data.zone.day(ORDINARY_DAY).grid(60)
    case, _ = prepare("scheduling", data, ORDINARY_DAY)
    wind, load = (data[name].on(grid) / known[name].values.max() for name in ("wind", "load"))
    generation = 3 * wind - (1 - case.settings.deferrable_share) * 10 * load
    generation += profile(result, "rhc", "bulk_mw")
    used = profile(result, "rhc", "flexible_mw") + profile(result, "rhc", "storage_mw")
    reserve, metrics = used - generation, result.outcome.metric_values
    assert profile(result, "rhc", "reserve_mw") == pytest.approx(reserve)
    assert metrics["rhc", "reserve_up_mwh"] == pytest.approx(reserve[reserve > 0].sum())
    assert metrics["rhc", "reserve_down_mw"] == pytest.approx(max(-reserve.min(), 0))
    cost = 30 * np.abs(reserve).sum() + 240 * np.abs(reserve).max()
    assert metrics["rhc", "reserve_cost"] == pytest.approx(cost)
    assert metrics["rhc", "served_mwh"] == pytest.approx(0.2 * 10 * load.sum(), rel=0.05)
    assert np.abs(profile(result, "rhc", "storage_mw")).max() > 0


@pytest.mark.parametrize("setting", ["laxity_hours", "deferrable_share"])
def test_without_flexibility_every_policy_costs_the_same(setting):
    metrics = run_day("scheduling", **{setting: 0}).outcome.metric_values
    costs = [value for (_, name), value in metrics.items() if name == "reserve_cost"]
    assert costs == pytest.approx([costs[0]] * 7)


def test_an_impossible_session_is_served_in_part_and_named(with_file):
    result = with_file()
    assert result.outcome.metric_values["edf", "unserved_mwh"] == pytest.approx(0.007)
    assert "1 of 3 sessions cannot be met" in result.reason
    assert {tuple(rows["item"]) for _, rows in result.outcome.other_rows} == {("hurried",)}


def test_an_overnight_session_is_served_over_both_its_days(with_file):
    days = [with_file(ORDINARY_DAY + timedelta(later)) for later in (0, 1)]
    served = [day.outcome.metric_values["rhc", "served_mwh"] for day in days]
    assert served == pytest.approx([0.020 + 0.003 + 0.012, 0.018])


def test_bulk_power_is_bought_for_earlier_weeks_and_not_for_the_day_itself(with_file):
    bulk = profile(with_file(), "edf", "bulk_mw")
    other_day = profile(with_file(rows=ROWS.replace(",20,", ",60,")), "edf", "bulk_mw")
    other_past = profile(with_file(rows=ROWS.replace(",8,", ",12,")), "edf", "bulk_mw")
    assert other_day.tolist() == bulk.tolist()
    assert other_past - bulk == pytest.approx(0.001 * np.isin(np.arange(24), [10, 11, 12, 13]))


def test_days_without_sessions_say_so(with_file):
    lull, after, before = (with_file(date(2024, 3, day)) for day in (24, 30, 18))
    assert (lull.status, after.status, before.status) == ("settled", "planned", "skipped")
    assert "no sessions on this day" in lull.reason
    assert "covers 2024-03-20 to 2024-03-28. Set replay_sessions" in before.reason


def test_a_file_of_another_year_can_be_replayed(with_file):
    rows = "a,2019-05-01 08:00-07:00,2019-05-01 10:00-07:00,8,11\n"
    result = with_file(rows=rows, replay_sessions=True, session_scale=10)
    assert "replayed from 2019-05-01" in result.reason
    flexible = profile(result, "nominal", "flexible_mw")
    assert flexible == pytest.approx(0.04 * np.isin(np.arange(24), [8, 9]))


@pytest.mark.parametrize(
    "values",
    [
        {"deferrable_share": 1.2},
        {"laxity_hours": 20},
        {"control_minutes": 7},
        {"sessions": "cars.csv", "laxity_hours": 2},
        {"session_timezone": "Pacific"},
        {"session_columns": {"arival": "In"}},
        {"reserve_energy_price": 0, "reserve_capacity_price": 0},
    ],
)
def test_impossible_settings_are_refused(values):
    with pytest.raises(InputError):
        SchedulingSettings.parse(values, "scheduling")


def test_reserve_takes_the_zones_own_prices():
    data = synthetic_market()
    ts, price = data["price_da"].ts, data["price_da"].values
    spread = 7.0 * (-1) ** np.arange(len(ts))
    given = {"price_rt": price + spread, "price_mfrr_up": 0 * price + 3}
    series = {name: TimeSeries.of(ts, 60, values) for name, values in given.items()}
    found = run_day("scheduling", replace(data, series={**data.series, **series})).outcome
    reserve, metrics = np.abs(found.profile_values["edf", "reserve_mw"][1]), found.metric_values
    assert metrics["edf", "market_cost"] == pytest.approx(3 * 24 * reserve.max())
    assert metrics["edf", "energy_cost"] == pytest.approx(7 * reserve.sum())
