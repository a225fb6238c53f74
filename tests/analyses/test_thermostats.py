"""The thermostat model against the paper, and its controller against brute force and cvxpy."""

from dataclasses import replace
from itertools import product

import cvxpy as cp
import numpy as np
import pytest
from scipy.signal import cont2discrete, dlsim, lsim

from nightwind.analyses.thermostats import Contract, Menu, Thermostat, Tracker, find_equilibrium
from nightwind.analyses.thermostats.settings import ThermostatsSettings
from nightwind.market.errors import CheckFailed, InputError

from support import ORDINARY_DAY, altered, run_day, synthetic_market

HOME, MENU = Thermostat(), Menu()
TRACKER = Tracker(HOME, MENU)
COUNTS = np.array([3063, 5648])


def papers_system():
    """One home's change of load, from the differential equations and constants of the paper."""
    sigma, omega = 0.002, 1.916
    a = [[-2 * sigma, -omega], [(sigma**2 + omega**2) / omega, 0]]
    return np.array(a), np.array([[omega * 7.024], [0]]), np.array([[-1, 0]]), np.array([[-0.2]])


def load_per_degree(steps):
    """By SciPy: the mean change of load in each ten minutes, for a degree's shift in each."""
    a, b, c, d = papers_system()
    metered = np.block([[a, np.zeros((2, 1))], [c, np.zeros((1, 1))]]), np.vstack([b, d])
    system = cont2discrete((*metered, np.eye(3)[2:], np.zeros((1, 1))), 1 / 6)
    kwh = np.hstack([dlsim(system, shift)[1] for shift in np.eye(steps, steps + 1)])
    return 6 * np.diff(kwh, axis=0)


def gusty(steps, size_mw, seed=0):
    return 21 + size_mw * np.random.default_rng(seed).normal(0, 0.3, steps).cumsum()


def test_table_3_1():
    assert (HOME.on_hours, HOME.off_hours) == pytest.approx((1.143, 1.906), abs=5e-4)
    assert HOME.omega == pytest.approx(1.916, abs=5e-4)
    assert HOME.steady_kw == pytest.approx(2.10, abs=5e-3)


def test_the_savings_of_the_paper_split_the_customers():
    assert MENU.subscribers([0.1123, 0.58]).tolist() == [3099, 5658]
    assert MENU.subscribers([0, -1]).tolist() == [0, 0]


def test_loads_follow_the_papers_differential_equations():
    tracking, fine = TRACKER.track(gusty(30, 1), COUNTS), 400
    shifts = np.repeat(tracking.shift_c[:, 1], fine)
    _, change, _ = lsim(papers_system(), shifts, np.arange(len(shifts)) / (6 * fine), interp=False)
    expected = 2.1 + change.reshape(-1, fine).mean(axis=1)
    assert np.ptp(expected) > 0.2
    np.testing.assert_allclose(tracking.customer_kw[:, 1], expected, atol=3e-3)


def test_the_first_move_equals_brute_force():
    forced = load_per_degree(2)
    ticks = [np.linspace(-limit, limit, 31) for limit in (0.1, 0.1, 0.3, 0.3)]
    plans = np.array(list(product(*ticks[:2])))[:, None], np.array(list(product(*ticks[2:])))[None]
    menu = Menu((Contract(15, 0.1), Contract(20, 0.3)))
    for wanted in (-6.0, -1.5, 2.5):
        change = (3.063 * plans[0] + 5.648 * plans[1]) @ forced.T
        cost = ((change - wanted) ** 2 + 15 * plans[0] ** 2 + 20 * plans[1] ** 2).sum(axis=2)
        first, second = np.unravel_index(cost.argmin(), cost.shape)
        tracker = Tracker(HOME, menu, horizon_minutes=20, control_weight=1e7)
        ours = tracker.track([tracker.steady_mw + wanted], COUNTS).shift_c[0]
        np.testing.assert_allclose(
            ours, [plans[0][first, 0, 0], plans[1][0, second, 0]], atol=0.015
        )


@pytest.mark.parametrize(("weight", "shift_costs"), [(1e5, [0.15, 0.2]), (1e8, [150, 200])])
def test_while_no_home_nears_a_limit_every_move_solves_the_papers_programme(weight, shift_costs):
    """Only where shifts are dear does the first move depend much on the later ones."""
    changes, tracker = np.repeat([-3, -1, 3, 1], 9), replace(TRACKER, control_weight=weight)
    shifts = tracker.track(TRACKER.steady_mw + changes, COUNTS).shift_c
    effect, plan, wanted = load_per_degree(43), cp.Variable((7, 2)), cp.Parameter(7)
    cost = cp.sum_squares(effect[:7, :7] @ plan @ COUNTS / 1000 - wanted)
    cost += cp.sum(cp.square(plan) @ np.array(shift_costs))
    problem = cp.Problem(cp.Minimize(cost / 100), [cp.abs(plan) <= np.tile([0.5, 1.5], (7, 1))])
    for now, change in enumerate(changes):
        wanted.value = change - effect[now : now + 7, :now] @ shifts[:now] @ COUNTS / 1000
        problem.solve(solver="CLARABEL", canon_backend="SCIPY")
        np.testing.assert_allclose(shifts[now], plan.value[0], atol=1e-3)
    assert np.abs(shifts).max() > 0.1


def test_a_deep_lull_turns_homes_nearly_off_and_no_further():
    tracking = TRACKER.track(21 + np.repeat([-15, -2, 14, 1], 9), COUNTS)
    assert np.abs(tracking.shift_c).max(axis=0).tolist() == [0.5, 1.5]
    assert 0 <= tracking.customer_kw.min() < 0.1 * HOME.steady_kw


@pytest.mark.parametrize("seed", range(30))
def test_no_supply_drives_a_group_beyond_its_limits(seed):
    rng = np.random.default_rng(seed)
    home = Thermostat(ambient_c=rng.uniform(26, 44))
    menu = Menu(tuple(Contract(rng.choice([0, 15]), rng.uniform(0.1, 3)) for _ in range(2)))
    tracker = Tracker(home, menu, [5, 10, 15, 30][seed % 4], [10, 70, 150][seed % 3])
    supply = np.repeat(rng.normal(21, [2, 20, 2000][seed // 10], 12), 9)
    tracking = tracker.track(supply, rng.choice([0, 3, 2000, 5000], 2))
    assert 0 <= tracking.customer_kw.min() <= tracking.customer_kw.max() <= 5.6
    assert (np.abs(tracking.shift_c) <= menu.limits_c + 1e-6).all()


@pytest.mark.parametrize(
    ("shift", "fault"),
    [(np.nan, "no optimum"), (1.6, "contract's limit"), (1.5, "below zero"), (-1.5, "below zero")],
)
def test_the_check_refuses_a_broken_schedule(monkeypatch, shift, fault):
    monkeypatch.setattr(Tracker, "_shifts", lambda *_: np.tile([0, shift], (20, 1)))
    with pytest.raises(CheckFailed, match=fault):
        TRACKER.track(np.zeros(20), COUNTS)


def test_the_check_refuses_more_cooling_than_a_home_has(monkeypatch):
    monkeypatch.setattr(Tracker, "_shifts", lambda *_: np.tile([0, -1.5], (3, 1)))
    with pytest.raises(CheckFailed, match="exceeds its rating"):
        TRACKER.track(np.zeros(3), COUNTS)


def test_cooling_that_is_only_put_off_saves_nothing(monkeypatch):
    monkeypatch.setattr(Tracker, "_shifts", lambda *_: np.tile([0, 0.1], (12, 1)))
    tracking = TRACKER.track(np.zeros(12), COUNTS)
    # Two hours take 4.2 kWh. A tenth of a degree lets in 0.04 kWh less, worth 0.10 each.
    assert tracking.owed_kwh[1] > 0.5
    assert tracking.saving - tracking.rebate == pytest.approx([0, 0.004])
    # The rebate is 0.02 a kWh and degree, on what was drawn.
    assert tracking.rebate == pytest.approx([0, 0.002 * (4.16 - tracking.owed_kwh[1])], rel=1e-3)


def test_an_equilibrium_bears_itself_out():
    supply = 21 + 3 * np.sin(np.arange(144) / 144 * 4 * np.pi + np.pi)
    found = find_equilibrium(TRACKER, supply)
    savings = TRACKER.track(supply, found.subscribers).saving
    assert found.converged
    assert found.subscribers.sum() > 0
    np.testing.assert_allclose(MENU.subscribers(savings), found.subscribers, atol=30)
    assert not find_equilibrium(TRACKER, supply, iterations=1).converged


def test_control_follows_a_supply_within_its_reach():
    supply = 21 + np.sin(np.arange(144) / 6)
    assert np.abs(TRACKER.track(supply, COUNTS).load_mw - supply).max() < 0.1


def test_customers_choose_before_the_wind_is_known():
    data = synthetic_market()
    gate = data.zone.gate(ORDINARY_DAY)
    other = altered(data, lambda _, series: series.ts >= gate, ["wind"])
    first, second = (run_day("thermostats", each).outcome.metric_values for each in (data, other))
    assert first["mpc", "subscribers_1"] == second["mpc", "subscribers_1"] > 0
    assert first["mpc", "rebate_cost"] != second["mpc", "rebate_cost"]


def test_a_search_that_is_cut_short_says_so():
    result = run_day("thermostats", iterations=1)
    assert result.outcome.metric_values["mpc", "converged"] == 0
    assert "no equilibrium" in result.reason


@pytest.mark.parametrize(
    "settings", [{"ambient_c": 23}, {"cooling_kw": 5}, {"step_minutes": 7}, {"min_tolerance_c": 9}]
)
def test_impossible_settings_are_refused(settings):
    with pytest.raises(InputError, match=next(iter(settings))):
        ThermostatsSettings.parse(settings, "thermostats")


def test_impossible_arrays_are_refused():
    with pytest.raises(InputError, match="finite"):
        TRACKER.track([1, np.nan], COUNTS)
    with pytest.raises(InputError, match="at most"):
        replace(TRACKER, menu=Menu(customers=10)).track([1], COUNTS)


def test_practice_and_mpc_buy_by_the_hour_so_that_only_forecast_errors_are_left():
    data = synthetic_market()
    planned = run_day("thermostats", data.as_of(data.zone.gate(ORDINARY_DAY))).outcome
    supply = {p: v for (p, name), (_, v) in planned.profile_values.items() if name == "supply_mw"}
    assert supply["practice"] == pytest.approx(TRACKER.steady_mw)
    assert supply["mpc"] == pytest.approx(TRACKER.steady_mw)
    assert np.ptp(supply["uncontrolled"]) > 1
