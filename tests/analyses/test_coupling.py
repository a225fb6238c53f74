from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import Bounds, LinearConstraint, milp

from nightwind.analyses.coupling import as_soon_as_possible, lattice_dp, perfect_schedule, serve
from nightwind.analyses.coupling.capacity import Apart, capacity_credit_mw
from nightwind.analyses.coupling.practice import wind_first
from nightwind.analyses.coupling.sarsa import sarsa_rule
from nightwind.analyses.coupling.settings import CouplingSettings
from nightwind.assets.deferrable.backward import backward_values
from nightwind.assets.deferrable.load import FlexibleLoad, settle_schedule
from nightwind.assets.deferrable.outlook import Outlook
from nightwind.assets.deferrable.rules import dp_rule, mpc_rule, on_price_alone
from nightwind.assets.deferrable.states import ChainDay, LatticeDay
from nightwind.market.errors import CheckFailed, InputError
from nightwind.market.timeseries import TimeSeries
from nightwind.models.correlated_ar import CorrelatedAR

from support import ORDINARY_DAY, run_day, synthetic_market

LOAD = FlexibleLoad(energy_mwh=40, rate_mw=10, purchase_cap_mw=6, penalty=500)


def possible_days(count, seed=0, stages=8):
    process = CorrelatedAR(np.array([[0.8], [0.6]]), np.array([[0.36, -0.2], [-0.2, 0.64]]))
    scores = process.simulate(count, stages, np.random.default_rng(seed))
    shape = 15 * np.sin(np.arange(stages))
    return 40 + shape + 20 * scores[..., 1], np.maximum(3 + 2 * scores[..., 0], 0)


@pytest.mark.parametrize("seed", range(8))
def test_backward_dp_equals_exhaustive_search(seed):
    rng, stages, penalty = np.random.default_rng(seed), 4, 70
    price, wind = rng.uniform(-60, 90, (stages, 2)), rng.uniform(0, 2, (stages, 2))
    actions = rng.integers(0, 4, (stages, 2, 3)).astype(float)
    moves, energy = rng.dirichlet([1, 1], (stages, 2)), 2 + 2 * seed

    def search(stage, state, owed):
        if stage == stages:
            return penalty * owed
        return min(
            price[stage, state] * max(served - wind[stage, state], 0)
            + sum(
                p * search(stage + 1, to, owed - served) for to, p in enumerate(moves[stage, state])
            )
            for served in np.minimum(actions[stage, state], owed)
        )

    values = backward_values(price, wind, actions, moves, np.arange(energy + 1.0), penalty)
    assert values.whole_day == pytest.approx([search(0, state, energy) for state in (0, 1)])


def test_actions_between_levels_are_interpolated():
    price, wind = np.array([[10.0], [1.0]]), np.zeros((2, 1))
    actions = np.array([[[0, 1.25]], [[0, 2.0]]])
    values = backward_values(price, wind, actions, np.ones((1, 1, 1)), np.arange(5.0), 100)
    assert values.whole_day == pytest.approx([1.25 * 10 + 2 * 1 + 0.75 * 100])


@pytest.mark.parametrize("kind", ["markov", "lattice"])
def test_the_mean_cost_of_a_programme_over_every_path_equals_its_value(kind):
    price, wind = possible_days(300, stages=3)
    outlook, load = Outlook.from_paths(price, wind + 3), replace(LOAD, energy_mwh=24, rate_mw=12)
    day = ChainDay.fit(outlook, (5, 5)) if kind == "markov" else LatticeDay.fit(outlook)
    rule = dp_rule(load, outlook, day, actions=12)
    moves = day.transitions if kind == "markov" else [day.transitions[0].toarray()] * 3
    first, mean = int(day.start.argmax()), 0
    for second in np.flatnonzero(moves[0][first]):
        for third in np.flatnonzero(moves[1][second]):
            path = [0, 1, 2], [first, second, third]
            chance = moves[0][first, second] * moves[1][second, third]
            mean += chance * serve(load, rule, day.price[path], day.wind_mw[path]).cost
    value = rule.expected_cost(day.price[0, first], day.wind_mw[0, first])
    assert value > 100
    # The value is interpolated between levels of energy.
    assert mean == pytest.approx(value, rel=3e-3)


@pytest.mark.parametrize("seed", range(12))
def test_perfect_equals_brute_force(seed):
    rng = np.random.default_rng(seed)
    price, wind = rng.uniform(-90, 60, 5), rng.integers(0, 5, 5).astype(float)
    load = FlexibleLoad(3 + seed, rate_mw=4, purchase_cap_mw=2, penalty=45)
    served = np.array(list(product(*(range(int(min(w + 2, 4)) + 1) for w in wind))))
    served = served[served.sum(axis=1) <= load.energy_mwh]
    costs = np.maximum(served - wind, 0) @ price + 45 * (load.energy_mwh - served.sum(axis=1))
    assert perfect_schedule(load, price, wind).cost == pytest.approx(costs.min())


@pytest.mark.parametrize("seed", range(3))
def test_perfect_equals_a_mixed_integer_programme_when_prices_fall_with_the_wind(seed):
    steps, rng = 24, np.random.default_rng(seed)
    wind = rng.uniform(2, 20, steps)
    price, load = -5 - wind + rng.normal(0, 1, steps), FlexibleLoad(120, 30, 4)
    # The variables are wind used, energy bought, and whether a step may buy.
    one, none = np.eye(steps), np.zeros((steps, steps))
    rules = [
        LinearConstraint(np.hstack([one, none, -np.diag(wind)]), 0, np.inf),
        LinearConstraint(np.hstack([none, one, -4 * one]), -np.inf, 0),
        LinearConstraint(np.repeat([1, 1, 0], steps), 120, 120),
    ]
    best = milp(
        np.concatenate([0 * price, price, 0 * price]),
        constraints=rules,
        integrality=np.repeat([0, 0, 1], steps),
        bounds=Bounds(0, np.concatenate([wind, np.repeat([4, 1], steps)])),
        options={"mip_rel_gap": 0},
    )
    assert perfect_schedule(load, price, wind).cost == pytest.approx(best.fun)


def test_on_a_certain_day_mpc_and_the_programmes_are_perfect():
    price, wind = np.array([50.0, 20, 80, 10, 60, 30]), np.array([2.0, 0, 12, 1, 3, 0])
    load, outlook = replace(LOAD, energy_mwh=31), Outlook.from_paths([price], [wind])
    by_hand = 6 * 10 + 6 * 20 + 3 * 30
    chain = ChainDay.fit(outlook, (2, 2))
    rules = (
        mpc_rule(load, outlook),
        dp_rule(load, outlook, chain, 8),
        lattice_dp(load, [price], [wind]),
    )
    assert perfect_schedule(load, price, wind).cost == by_hand
    for rule, repeats in product(rules, (1, 4)):
        schedule = serve(load, rule, price.repeat(repeats), wind.repeat(repeats), 1 / repeats)
        assert schedule.cost == pytest.approx(by_hand, rel=0.02)
    assert serve(load, as_soon_as_possible, price, wind).served_mw.tolist() == [8, 6, 10, 7, 0, 0]


def test_price_response_runs_in_the_cheap_hours_whatever_the_wind():
    price, load = np.array([50.0, 20, 80, 10]), FlexibleLoad(20, 10)
    rule = on_price_alone(lattice_dp(load, [price], [0 * price]))
    assert serve(load, rule, price, [10, 0, 10, 4]).served_mw == pytest.approx([0, 10, 0, 10])


def test_on_new_days_the_programmes_beat_mpc_and_sarsa_beats_asap():
    outlook = Outlook.from_paths(*possible_days(400))
    chain = ChainDay.fit(outlook, (8, 8))
    rules = {
        "asap": as_soon_as_possible,
        "mpc": mpc_rule(LOAD, outlook),
        "markov": dp_rule(LOAD, outlook, chain),
        "lattice": dp_rule(LOAD, outlook, LatticeDay.fit(outlook)),
        "sarsa": sarsa_rule(LOAD, outlook, chain, np.random.default_rng(0)),
    }
    days = list(zip(*possible_days(150, seed=1), strict=True))
    cost = {name: sum(serve(LOAD, rule, *day).cost for day in days) for name, rule in rules.items()}
    assert max(cost["markov"], cost["lattice"]) < cost["mpc"]
    assert max(cost["markov"], cost["lattice"], cost["sarsa"]) < 0.9 * cost["asap"]


@given(st.floats(1, 80), st.integers(0, 1000), st.sampled_from([1, 3]))
def test_without_a_cap_no_deadline_is_missed(energy, seed, repeats):
    load, outlook = FlexibleLoad(energy, 10), Outlook.from_paths(*possible_days(20))
    rng = np.random.default_rng(seed)
    price, wind = rng.uniform(-100, 300, 8 * repeats), rng.uniform(0, 15, 8 * repeats)
    best = perfect_schedule(load, price, wind, 1 / repeats)
    for rule in (mpc_rule(load, outlook), dp_rule(load, outlook, ChainDay.fit(outlook, (3, 3)))):
        schedule = serve(load, rule, price, wind, 1 / repeats)
        assert schedule.unserved_mwh < 1e-6
        assert schedule.cost >= best.cost - 1e-6


def test_a_strike_price_stops_purchases_above_it():
    load = replace(LOAD, purchase_cap_mw=lambda price: np.where(price <= 45, 6.0, 0))
    price, wind = possible_days(50)
    schedule = serve(load, lattice_dp(load, price, wind), price[0], wind[0])
    assert schedule.bought_mw.sum() > 0
    assert schedule.bought_mw[price[0] > 45].tolist() == [0] * (price[0] > 45).sum() != []


def test_a_rule_acts_on_the_price_it_sees_and_pays_the_true_one():
    load = FlexibleLoad(10, 10)
    rule = lattice_dp(load, [[30, 50]], [[0, 0]])
    assert serve(load, rule, [900, 50], [0, 0], seen_price=[30, 50]).cost == 9000
    assert serve(load, rule, [900, 50], [0, 0]).cost == 500


@pytest.mark.parametrize(
    "served", [[7, 0, 0, 0, 0], [0, 11, 0, 0, 0], [-1, 0, 0, 0, 0], [6, 9, 9, 9, 9]]
)
def test_a_schedule_that_breaks_a_limit_is_refused(served):
    with pytest.raises(CheckFailed):
        settle_schedule(LOAD, np.array(served, float), np.ones(5), np.array([0.0, 9, 9, 9, 9]))


def test_capacity_credit_and_the_value_of_coupling():
    served, bought = np.array([10.0, 20, 0, 10]), np.array([1.0, 8, 0, 3])
    assert capacity_credit_mw(served, bought, np.array([400, 20, 30, 400]), 0.5, 0.5) == 10 - 2
    # The first column of the paper's table IV, which misprints this as -2,146.
    assert Apart(12_404, 11_435, 10_975).coupling_value(4_114, 14_007) == -2_051


@pytest.mark.parametrize(
    "values",
    [{"energy_mwh": 100, "rate_mw": 4}, {"start_hour": 20}, {"start_hour": 9, "deadline_hour": 9}],
)
def test_impossible_settings_are_refused(values):
    with pytest.raises(InputError, match="hour"):
        CouplingSettings.parse(values, "coupling")


@pytest.mark.parametrize(
    ("energy_mwh", "asap", "perfect"),
    [(60, 17_010, 17_010), (28, 600, 110)],
    ids=["short", "slack"],
)
def test_a_morning_by_hand(steady_market, energy_mwh, asap, perfect):
    """Six hours give 24 MWh of wind, and 3 MWh each can be bought: at 50, but at 20 in the last.

    Of 60 MWh, 18 go unserved at 900. Of 28, asap buys 12 in the first four hours and perfect 4.
    """
    data = steady_market(
        {"wind": 4, "price_da": 50, "price_rt": 50}, {"price_rt": {11: 20}}, inherit="MARKET"
    )
    load = {"energy_mwh": energy_mwh, "rate_mw": 10, "purchase_cap_mw": 3, "penalty": 900}
    result = run_day("coupling", data, start_hour=6, deadline_hour=12, sarsa_iterations=100, **load)
    costs = [result.outcome.metric_values[policy, "cost"] for policy in ("asap", "perfect")]
    assert costs == pytest.approx([asap, perfect])


@pytest.mark.parametrize(
    "settings",
    [
        {"start_hour": 6, "deadline_hour": 18, "stage_minutes": 30},
        {"centre": "climatology", "wind_marginal": "weibull", "price_marginal": "lognormal"},
        {"purchase_cap_mw": 0},
    ],
)
def test_a_day_adds_up(settings):
    data = synthetic_market(minutes=15)
    result = run_day("coupling", data, energy_mwh=150, penalty=900, **settings)
    assert result.status == "settled", result.reason
    metrics, profiles = result.outcome.metric_values, result.outcome.profile_values
    for policy in {policy for policy, _ in metrics}:
        (grid, served), (_, wind) = profiles[policy, "served_mw"], profiles[policy, "wind_mw"]
        unserved = 150 - served.sum() / 4
        paid = data["price_rt"].on(grid) @ np.maximum(served - wind, 0) / 4
        assert metrics[policy, "cost"] == pytest.approx(paid + 900 * unserved, abs=1e-6)
        assert not served[: 4 * settings.get("start_hour", 0)].any()
        assert not served[4 * settings.get("deadline_hour", 24) :].any()


def test_a_zone_with_no_wind_at_all_buys_the_cheapest_hours():
    data = synthetic_market()
    calm = {
        n: TimeSeries(s.ts, s.minutes, 0 * s.values) for n, s in data.series.items() if "wind" in n
    }
    data = replace(data, series=dict(data.series) | calm)
    result = run_day("coupling", data, energy_mwh=40, rate_mw=10, purchase_cap_mw=10)
    cheapest = np.sort(data["price_rt"].on(data.zone.day(ORDINARY_DAY).grid(60)))[:4]
    assert result.outcome.metric_values["perfect", "cost"] == pytest.approx(10 * cheapest.sum())
    assert result.outcome.metric_values["dp_lattice", "unserved_mwh"] == 0


@pytest.mark.parametrize("settings", [{}, {"capacity_mw": 9000}])
def test_a_farms_own_meter_is_neither_rescaled_nor_cut_at_its_past_peak(settings):
    data = synthetic_market(inherit="MARKET")
    wind, day = data["wind"], data.zone.day(ORDINARY_DAY)
    record = TimeSeries(wind.ts, wind.minutes, np.where(wind.ts >= day.start, 8000, wind.values))
    result = run_day("coupling", replace(data, series={**data.series, "wind": record}), **settings)
    assert set(result.outcome.profile_values["asap", "wind_mw"][1]) == {8000}


def test_practice_buys_only_what_its_share_of_the_forecast_will_not_cover():
    load, wind = FlexibleLoad(energy_mwh=20, rate_mw=20), np.array([2.0, 8, 10])
    rule = wind_first(load, np.array([2.0, 10, 10]), 1, share=0.5)
    assert serve(load, rule, np.ones(3), wind).served_mw.tolist() == [10, 8, 2]


def test_the_penalty_is_no_part_of_the_value_of_coupling():
    settings = {"energy_mwh": 700, "sarsa_iterations": 100}
    low, high = (run_day("coupling", penalty=p, **settings).outcome for p in (5000, 50_000))
    assert low.metric_values["asap", "unserved_mwh"] > 1
    value = low.metric_values["asap", "coupling_value"]
    assert high.metric_values["asap", "coupling_value"] == pytest.approx(value, rel=0.01)
