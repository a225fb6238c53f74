from datetime import date, timedelta

import numpy as np
import pytest

from nightwind.analyses.scheduling.fleet import seeded_fleet
from nightwind.analyses.scheduling.settings import SchedulingSettings
from nightwind.market.errors import InputError

from support import ORDINARY_DAY, run_day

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


@pytest.fixture
def cluster(steady_market):
    """10 MW of load that is 13 at 09:00, and 2 MW of wind that is 4 from 15:00 to 17:00."""

    def run(prices=None, **settings):
        surprises = {"load": {9: 130}, "wind": {15: 80, 16: 80}}
        data = steady_market({"load": 100, "wind": 40} | (prices or {}), surprises, minutes=30)
        return run_day("scheduling", data, peak_load_mw=10, wind_mw=2, solar_mw=0, **settings)

    return run


@pytest.mark.parametrize(
    ("storage_mwh", "expected"), [(0, [3, 3, 4, 2, 930]), (1, [2.5, 2.5, 3, 1.5, 765])]
)
def test_reserve_and_its_cost_by_hand(cluster, storage_mwh, expected):
    # Energy costs 30, and the largest reserve 240 a MW. Storage takes 0.5 MW off each surprise.
    result = cluster(deferrable_share=0, storage_mwh=storage_mwh)
    names = "up_mwh", "up_mw", "down_mwh", "down_mw", "cost"
    found = [result.outcome.metric_values["edf", f"reserve_{name}"] for name in names]
    assert found == pytest.approx(expected)


def test_the_fleet_takes_its_share_out_of_the_static_load(cluster):
    result = cluster(deferrable_share=0.2, fleet_tasks=10, storage_mwh=1)
    assert result.outcome.metric_values["rhc", "served_mwh"] == pytest.approx(48)
    reserve, bulk, flexible, storage = (
        profile(result, "rhc", f"{name}_mw") for name in ("reserve", "bulk", "flexible", "storage")
    )
    static_less_wind = np.repeat([6, 8.4, 6, 4, 6], [18, 2, 10, 4, 14])
    assert reserve + bulk - flexible - storage == pytest.approx(static_less_wind)
    assert storage.any()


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


def test_reserve_takes_the_zones_own_prices(cluster):
    prices = {"price_da": 50, "price_rt": [57, 43] * 12, "price_mfrr_up": 5}
    metrics = cluster(prices, deferrable_share=0).outcome.metric_values
    # 7 MWh at a spread of 7, and 3 MW for 24 hours at 5.
    assert (metrics["edf", "energy_cost"], metrics["edf", "market_cost"]) == pytest.approx(
        (49, 360)
    )
