from dataclasses import replace
from datetime import timedelta
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog

from nightwind.analyses.ev_charging import Feeder, Site, charge, cheapest_schedule
from nightwind.analyses.ev_charging.settings import EvChargingSettings
from nightwind.analyses.scheduling import Tasks
from nightwind.market.errors import InputError
from nightwind.market.timeseries import TimeSeries

from support import ORDINARY_DAY, SPRING_DAY, altered, run_day, synthetic_market

NEXT_DAY = ORDINARY_DAY + timedelta(1)
START = synthetic_market().zone.day(ORDINARY_DAY).start
OVERNIGHT = "2024-03-27 18:00,2024-03-28 07:00,15,10\n"


@pytest.fixture
def with_file(tmp_path):
    def run(rows, data=None, day=ORDINARY_DAY, **settings):
        (tmp_path / "cars.csv").write_text("arrival,departure,energy_kwh,rate_kw\n" + rows)
        result = run_day("ev_charging", data, day, tmp_path, sessions="cars.csv", **settings)
        assert result.status == "settled", result.reason
        return result

    return run


def priced(by_hour):
    """A market at 100, but for these hours from the start of the ordinary day."""
    data = synthetic_market()
    old = data["price_da"]
    values = [by_hour.get(hour, 100) for hour in (old.ts - START) // 3600]
    return replace(data, series={**data.series, "price_da": TimeSeries.of(old.ts, 60, values)})


def profile(result, policy, variable="charging_mw"):
    return result.outcome.profile_values[policy, variable][1]


@given(st.integers(0, 10**6))
def test_the_flow_solves_the_linear_programme(seed):
    rng = np.random.default_rng(seed)
    times = np.sort(rng.uniform(0, 4, (2, 9)), axis=0)
    tasks = Tasks.of(*times, rng.uniform(0, 1.5, 9), rng.uniform(0.5, 3, 9))
    price, room = rng.normal(10, 30, 8).round(), rng.uniform(-0.5, 5, 8)
    power = cheapest_schedule(tasks, price, 0.5, room)
    best = linprog(
        np.tile(price - 1000, 9),
        A_ub=np.vstack([np.kron(np.eye(9), np.full(8, 0.5)), np.tile(np.eye(8), 9)]),
        b_ub=np.append(tasks.energy_mwh, room.clip(0)),
        bounds=[(0, limit) for limit in tasks.limits_mw(8, 0.5).ravel()],
    )
    assert (price - 1000) @ power.sum(axis=0) == pytest.approx(best.fun)
    assert (power.sum(axis=0) <= room.clip(0) + 1e-9).all()
    assert (0.5 * power.sum(axis=1) <= tasks.energy_mwh + 1e-9).all()


@pytest.mark.parametrize("seed", range(5))
def test_charging_equals_brute_force_when_all_arrive_at_once(seed):
    price = np.random.default_rng(seed).normal(10, 30, 4)
    tasks, base = Tasks.of(0, [2, 3, 4], [1, 2, 2], 1), np.array([0.0, 1, 0, 1])
    every = np.array(list(product((0, 1), repeat=12))).reshape(-1, 3, 4)
    allowed = (every.sum(axis=2) == [1, 2, 2]).all(axis=1) & (every.sum(axis=1) <= 2 - base).all(1)
    allowed &= ~(every * (np.arange(4) >= tasks.departure_h[:, None])).any(axis=(1, 2))
    found = charge(tasks, Site(1, base, base, 2), price).power_mw
    assert price @ found.sum(axis=0) == pytest.approx((every[allowed].sum(axis=1) @ price).min())


def test_a_vehicle_is_unknown_until_it_arrives():
    site, price = Site(1, np.zeros(2), np.zeros(2), 1), np.array([2.0, 1])
    tasks = Tasks.of([0, 1], 2, 1, 1)
    assert charge(tasks, site, price).power_mw.sum(axis=0).tolist() == [0, 1]
    assert cheapest_schedule(tasks, price, 1, 1).sum(axis=0).tolist() == [1, 1]


def test_voltages_are_close_to_an_exact_power_flow():
    lines = [(0, 0.03, 0.02), (1, 0.05, 0.01), (1, 0.02, 0.02)]
    first, second, third = (complex(r, x) for _, r, x in lines)
    impedance = first + np.diag([0, second, third])
    load = 20e3 * (1 + 1j * np.tan(np.arccos(0.95))) + np.array([0, 22e3, 0])
    volts = np.full(3, 400 + 0j)
    for _ in range(30):
        volts = 400 - impedance @ np.conj(load / volts)
    found = Feeder.radial(lines).lowest_voltage_pu(
        np.array([0.06]), np.array([2]), np.array([[0.022]])
    )
    assert found == pytest.approx(np.abs(volts).min() / 400, abs=1e-3)


def test_the_fullest_batteries_on_the_sagging_branch_are_shed_first():
    # Each 10 kW on a 0.4 ohm branch takes 0.05 off the squared voltage, and 0.1164 is allowed.
    feeder = Feeder.radial([(0, 0.4, 0), (0, 0.4, 0)])
    kept = feeder.shed(0, np.array([1, 1, 1, 2]), np.full(4, 0.01), np.array([5.0, 2, 9, 1]))
    assert kept.tolist() == [0.01, 0, 0.01, 0.01]


def test_an_overnight_session_charges_in_the_cheapest_hours_of_the_next_day(with_file):
    data = priced({12: -500, 26: -20, 27: 10, 31: -500})
    today, tomorrow = (with_file(OVERNIGHT, data, day) for day in (ORDINARY_DAY, NEXT_DAY))
    metrics = today.outcome.metric_values
    assert metrics["uncontrolled", "cost"] == pytest.approx(1.5)
    assert metrics["optimal", "cost"] == pytest.approx(-0.2 + 0.05)
    assert profile(today, "uncontrolled")[18:21] == pytest.approx([0.01, 0.005, 0])
    assert profile(tomorrow, "optimal")[1:5] == pytest.approx([0, 0.01, 0.005, 0])
    assert tomorrow.outcome.metric_values["optimal", "cost"] == 0
    assert "no sessions on this day" in tomorrow.reason


def test_tomorrows_price_is_unknown_until_it_is_published(with_file):
    rows, data = "2024-03-27 09:00,2024-03-28 07:00,20,10\n", priced({12: 50, 13: 50, 26: 1, 27: 1})
    assert with_file(rows, data).outcome.metric_values["optimal", "cost"] == pytest.approx(0.51)


def test_without_the_next_days_price_the_day_settles_and_says_so(with_file):
    data = priced({3: 10})
    series = {name: values.ended_by(START + 86400) for name, values in data.series.items()}
    result = with_file(OVERNIGHT, replace(data, series=series))
    assert "stands in for missing price_da on 2024-03-28" in result.reason
    assert result.outcome.metric_values["optimal", "cost"] == pytest.approx(0.6)


def test_what_the_charger_or_the_feeder_cannot_deliver_is_reported(with_file):
    rows = "2024-03-27 10:00,2024-03-27 12:00,25,10\n"
    result = with_file(rows, priced({}), feeder_limit_mw=0.008)
    metrics = result.outcome.metric_values
    assert metrics["uncontrolled", "unserved_mwh"] == pytest.approx(0.005)
    assert metrics["uncontrolled", "overload_mwh"] == pytest.approx(0.004)
    assert metrics["optimal", "unserved_mwh"] == pytest.approx(0.009)
    assert metrics["optimal", "cost"] == pytest.approx(1.6 + 1000 * 0.004)
    assert result.outcome.other_rows[0][1]["item"] == ["cars.csv, row 2"]


def test_a_crowded_weak_feeder_stays_within_its_limits_and_uses_no_later_load():
    settings = {"vehicles": 90, "feeder_lines": [[node, 0.01, 0.003] for node in range(10)]}
    now, data = START + 3 * 3600, synthetic_market()
    result = run_day("ev_charging", **settings)
    metrics = result.outcome.metric_values
    assert metrics["uncontrolled", "min_voltage_pu"] < 0.94 <= metrics["optimal", "min_voltage_pu"]
    assert metrics["uncontrolled", "peak_mw"] > 0.2 >= metrics["optimal", "peak_mw"]
    assert metrics["optimal", "shed_mwh"] > 0
    other = run_day("ev_charging", altered(data, lambda _, s: s.ts >= now, ["load"]), **settings)
    assert profile(other, "optimal")[:3].tolist() == profile(result, "optimal")[:3].tolist()


def test_the_modified_price_is_that_of_the_tariff_analysis():
    charging, tariff = (run_day(name, day=SPRING_DAY) for name in ("ev_charging", "tariff"))
    expected = profile(tariff, "modified", "price")
    assert profile(charging, "modified_tariff", "price") == pytest.approx(expected)


@pytest.mark.parametrize(
    "values",
    [
        {"feeder_lines": [[0, 1, 1], [2, 1, 1]]},
        {"feeder_limit_mw": 0},
        {"sessions": "a", "vehicles": 3},
    ],
)
def test_impossible_settings_are_refused(values):
    with pytest.raises(InputError):
        EvChargingSettings.parse(values, "ev_charging")


def test_timers_are_staggered_and_skipped_by_those_who_could_not_wait(with_file):
    rows = 2 * "2024-03-26 18:00,2024-03-27 07:00,10,10\n"
    rows += "2024-03-27 09:00,2024-03-27 17:00,10,10\n"
    power = profile(with_file(rows.replace(",10,10", ",9,9", 1)), "practice")
    assert {int(hour): power[hour] for hour in np.flatnonzero(power)} == pytest.approx(
        {0: 0.009, 2: 0.01, 9: 0.01}
    )


def test_every_policy_is_costed_at_the_market_price():
    metrics = run_day("ev_charging").outcome.metric_values
    assert metrics["modified_tariff", "bill"] != metrics["modified_tariff", "cost"]
    assert metrics["modified_tariff", "cost"] == metrics["modified_tariff", "market_cost"]
    assert metrics["modified_tariff", "cost"] >= metrics["optimal", "cost"] - 1e-9
