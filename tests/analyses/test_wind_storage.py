"""The battery's optimiser against brute force and a MILP, and the policies on whole days."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

from nightwind.analyses.wind_storage import (
    Battery,
    PenaltyScheme,
    Schedule,
    best_schedule,
    check_schedule,
)
from nightwind.analyses.wind_storage.control import Controller
from nightwind.analyses.wind_storage.outlook import Odds, Outlook
from nightwind.analyses.wind_storage.settings import WindStorageSettings
from nightwind.market.errors import CheckFailed, InputError
from nightwind.market.settlement import Prices, revenue
from nightwind.market.timeseries import TimeSeries
from nightwind.models.autoregression import persistence
from nightwind.models.spreads import Spread

from support import ORDINARY_DAY, run_day, synthetic_market


def settled(data=None, **settings):
    result = run_day("wind_storage", data, **settings)
    assert result.status == "settled", result.reason
    profiles = {key: values for key, (_, values) in result.outcome.profile_values.items()}
    return result.outcome.metric_values, profiles


def earned(battery, output, deviation, up, down, dt):
    net = deviation + output
    cash = np.where(net > 0, down, up) * net - battery.wear_cost * np.maximum(output, 0)
    return cash.sum(axis=-1) * dt


@pytest.mark.parametrize(
    ("real_time", "wind", "expected", "with_reward"),
    [
        (30, 10, 8 * 40 + 2 * 30 - 2 * 7, 0),
        (30, 6, 8 * 40 - 2 * 30, 2 * 3),
        (55, 10, 8 * 40 + 2 * 55, 2 * 3),
        (55, 6, 8 * 40 - 2 * 55 - 2 * 7, 0),
        (40, 6, 8 * 40 - 2 * 40, 0),
    ],
    ids=["S-H", "S-L", "D-H", "D-L", "balanced"],
)
def test_the_revenue_rows_of_the_paper(real_time, wind, expected, with_reward):
    prices = Prices(*np.array([[40.0], [real_time], [real_time]]))
    for scheme, extra in ((PenaltyScheme(7), 0), (PenaltyScheme(7, 3), with_reward)):
        assert revenue(np.array([8]), np.array([wind]), scheme.applied(prices)) == expected + extra


@pytest.mark.parametrize("seed", range(20))
def test_equals_brute_force(seed):
    # With whole numbers and no losses, some best schedule is in whole numbers too.
    rng = np.random.default_rng(seed)
    battery = Battery(2, 4, 1, 2, wear_cost=seed % 3)
    deviation, (up, down) = rng.integers(-3, 4, 5), rng.normal(10, 30, (2, 5))
    outputs = np.array(list(product(range(-2, 3), repeat=5)))
    stored = 2 - outputs.cumsum(axis=1)
    possible = (stored.min(axis=1) >= 1) & (stored.max(axis=1) <= 4) & (stored[:, -1] == 2)
    best = earned(battery, outputs[possible], deviation, up, down, 1).max()
    schedule = best_schedule(battery, up, deviation_mw=deviation, surplus_price=down)
    assert earned(battery, schedule.output_mw, deviation, up, down, 1) == pytest.approx(best)


def milp_optimum(battery, deviation, up, down, dt, closing_price):
    """Columns: charge, discharge, surplus, shortfall, is charging, is long; then spare, missing."""
    n, power, keep = len(up), battery.power_mw, battery.efficiency
    one, none, big = np.eye(n), np.zeros((n, n)), np.abs(deviation).max() + power
    running = np.tril(np.ones((n, n))) * dt

    def rows(*blocks):
        return np.hstack([*blocks, np.zeros((n, 2))])

    gained = rows(running * keep, -running / keep, none, none, none, none)
    room = battery.min_mwh - battery.initial_mwh, battery.max_mwh - battery.initial_mwh
    constraints = [
        LinearConstraint(rows(one, -one, one, -one, none, none), deviation, deviation),
        LinearConstraint(gained, *room),
        LinearConstraint(np.r_[gained[-1, :-2], -1, 1], 0, 0),
        LinearConstraint(rows(one, none, none, none, -power * one, none), ub=0),
        LinearConstraint(rows(none, one, none, none, power * one, none), ub=power),
        LinearConstraint(rows(none, none, one, none, none, -big * one), ub=0),
        LinearConstraint(rows(none, none, none, one, none, big * one), ub=big),
    ]
    closing = -(closing_price - battery.wear_cost) * keep, closing_price / keep
    cost = np.r_[np.zeros(n), np.full(n, battery.wear_cost), -down, up, np.zeros(2 * n)] * dt
    binary = np.r_[np.zeros(4 * n), np.ones(2 * n), 0, 0]
    return -milp(
        np.r_[cost, closing],
        constraints=constraints,
        integrality=binary,
        bounds=Bounds(0, np.where(binary, 1, np.inf)),
        options={"mip_rel_gap": 0},
    ).fun


@pytest.mark.parametrize("seed", range(16))
def test_equals_a_milp_with_losses_and_negative_prices(seed):
    rng = np.random.default_rng(seed)
    battery = Battery(rng.uniform(0.3, 3), 1.8, 0.2, [0.2, 1, 1.8][seed % 3], 0.85, seed % 2 * 4)
    deviation, up, dt = rng.normal(0, 1, 12), rng.normal(0, 40, 12), [1, 0.25][seed // 8]
    down = up - rng.normal(5, 10, 12)
    schedule = best_schedule(
        battery, up, dt, deviation_mw=deviation, surplus_price=down, closing_price=20
    )
    ours = earned(battery, schedule.output_mw, deviation, up, down, dt)
    ours += battery.closing_value(schedule.stored_mwh[-1], 20)
    assert ours == pytest.approx(milp_optimum(battery, deviation, up, down, dt, 20), abs=1e-4)


def test_a_full_battery_does_not_burn_energy_at_a_negative_price():
    schedule = best_schedule(Battery(1, 1, 0, 1, 0.9), [-100], closing_price=0)
    assert schedule.charge_mw == schedule.discharge_mw == 0


@pytest.mark.parametrize(
    ("charge", "discharge", "stored", "fault"),
    [
        (0.5, 0.5, 1, "at once"),
        (-0.5, 0, 0.5, "negative"),
        (1.5, 0, 2.5, "its power"),
        (0.9, 0, 1.9, "overfilled"),
        (0, 0.9, 0.1, "overdrawn"),
        (0.5, 0, 1.4, "energy balance"),
    ],
)
def test_the_check_refuses_a_broken_schedule(charge, discharge, stored, fault):
    with pytest.raises(CheckFailed, match=fault):
        check_schedule(
            Schedule(*np.array([[charge], [discharge], [stored]])), Battery(1, 1.8, 0.2, 1), 1
        )


def test_impossible_input_is_refused():
    with pytest.raises(InputError, match="initial_level"):
        WindStorageSettings.parse({"min_level": 0.6}, "wind_storage")
    with pytest.raises(InputError, match="finite"):
        best_schedule(Battery(1, 1), [1, np.nan])
    with pytest.raises(InputError, match="each step"):
        best_schedule(Battery(1, 1), [1, 2], deviation_mw=[1, 2, 3])


def test_memory_is_the_share_left_after_an_hour():
    assert persistence(0.9 ** np.arange(40.0), 4) == pytest.approx(0.9**4)


def test_a_surprise_fades_and_sets_the_odds_of_the_systems_direction():
    data = synthetic_market()
    odds = Odds.fit(*[Spread.fit(data, "price_rt", data.zone.day(ORDINARY_DAY), 60)] * 2)
    price, fade = np.full(3, 40.0), np.array([1, 0.5, 0.25])
    outlook = Outlook(
        np.full(3, 5.0), 10, Prices(price, price, price), fade, fade, fade, odds, False
    )
    view = outlook.view(0, 7, 80, 80, 3)
    assert view.deviation_mw.tolist() == [2, 1, 0.5]
    assert view.prices.up.tolist() == [80, 60, 50]
    assert 1 > view.condition.deficit[0] > 0.5 > view.condition.surplus[0] > 0
    assert replace(outlook, sees_price=True).view(0, 7, 80, 80, 3).condition.deficit[0] == 1


@pytest.mark.parametrize("resolve_steps", [1, 5])
def test_with_true_forecasts_the_controller_earns_the_optimum(resolve_steps):
    price, bid, none = np.random.default_rng(0).normal(20, 40, 24), np.full(24, 5.0), np.zeros(24)
    battery, fade = Battery(1, 1.8, 0.2, 1, 0.9), np.eye(24)[0]
    odds = Odds(none[:1], none[:1], none[:1])
    outlook = Outlook(bid, 10, Prices(price, price, price), fade, fade, fade, odds, True)
    control = Controller(battery, PenaltyScheme(10), outlook, 1, 20, resolve_steps, False)
    changes = np.array([control.act(5, now, now) for now in price])
    schedule = Schedule.from_changes(battery, changes, 1)
    ours = price @ schedule.output_mw + battery.closing_value(schedule.stored_mwh[-1], 20)
    assert ours == pytest.approx(milp_optimum(battery, none, price, price, 1, 20))


@pytest.mark.parametrize(
    ("wind", "price", "alone", "hedged"),
    [
        # 0.8 MWh in store deliver 0.72 of the 2 that are short, and cost 44.44 to put back.
        (3, 90, (5890, 50, 5845, 0), (5910.356, 32, 5881.916, 0.5)),
        # Room for 0.8 MWh takes 0.889 of the 2 that are over, to deliver 0.72 at 50 less wear.
        (7, 10, (6090, 50, 6045, 0), (6115.671, 27.778, 6092.893, 0.5)),
    ],
    ids=["short", "long"],
)
def test_a_day_with_one_harmful_hour_by_hand(steady_market, wind, price, alone, hedged):
    """The farm sells 120 MWh at 50. Its 1 MWh more at 15:00 helps the system, and earns 70 + 5."""
    data = steady_market(
        {"wind": 5, "price_da": 50, "price_rt": 50},
        {"wind": {9: wind, 15: 6}, "price_rt": {9: price, 15: 70}},
        inherit="MARKET",
        sees_real_time_price=True,
    )
    metrics, _ = settled(data, penalty=25, reward=5, wear_cost=2, round_trip_efficiency=0.81)
    for policy, expected in (("wind_only", alone), ("imbalance", hedged)):
        found = [metrics[policy, n] for n in ("market_revenue", "penalty", "revenue", "cycles")]
        assert found == pytest.approx(expected, abs=1e-3)


def test_practice_earns_the_days_spread_by_hand(steady_market):
    price = np.select([np.arange(24) == 3, np.arange(24) == 18], [10, 100], 50)
    data = steady_market({"wind": 5, "price_da": price, "price_rt": price}, inherit="MARKET")
    metrics, _ = settled(data, battery_mw=0.5, wear_cost=2, round_trip_efficiency=1)
    # Half a MWh is bought at 10, sold at 100 and wears the battery by 1.
    assert metrics["wind_only", "revenue"] == pytest.approx(6050)
    assert metrics["practice", "market_revenue"] == pytest.approx(6095)
    assert metrics["practice", "revenue"] == pytest.approx(6094)


def test_approach_one_only_hedges_and_replanning_beats_practice():
    data = synthetic_market(sees_real_time_price=True)
    metrics, profiles = settled(data, penalty=25, reward=5, wear_cost=2)
    grid = data.zone.day(ORDINARY_DAY).grid(60)
    spread = data["price_rt"].on(grid) - data["price_da"].on(grid)
    error = profiles["imbalance", "available_mw"] - profiles["imbalance", "bid_mw"]
    room = np.where(error * spread < 0, error, 0)
    assert (profiles["imbalance", "charge_mw"] <= np.maximum(room, 0) + 1e-9).all()
    assert (profiles["imbalance", "discharge_mw"] <= np.maximum(-room, 0) + 1e-9).all()
    assert metrics["imbalance", "penalty"] < metrics["wind_only", "penalty"]
    assert metrics["regulation", "revenue"] > metrics["practice", "revenue"]


@pytest.mark.parametrize("size", [{"battery_mwh": 0}, {"battery_mw": 0}])
def test_without_a_battery_all_policies_earn_the_same(size):
    metrics, _ = settled(**size)
    assert len({value for (_, name), value in metrics.items() if name == "revenue"}) == 1


def test_an_own_meter_is_not_clipped_at_its_past_peak():
    data = synthetic_market(inherit="DK2")
    wind, start = data["wind"], data.zone.day(ORDINARY_DAY).start
    record = TimeSeries(wind.ts, wind.minutes, np.where(wind.ts >= start, 9000, wind.values))
    _, profiles = settled(replace(data, series={**data.series, "wind": record}))
    assert (profiles["wind_only", "available_mw"] == 9000).all()


def test_no_policy_widens_the_imbalance_unless_asked_to_trade_on_it():
    def widened(profiles, policy):
        error = profiles["wind_only", "output_mw"] - profiles["wind_only", "bid_mw"]
        imbalance = profiles[policy, "output_mw"] - profiles[policy, "bid_mw"]
        return (np.abs(imbalance) - np.abs(error)).max()

    data = synthetic_market(sees_real_time_price=True)
    (_, usual), (_, betting) = settled(data), settled(data, trade_imbalance=True)
    assert usual["practice", "discharge_mw"].sum() > 1
    for policy in ("practice", "imbalance", "regulation", "perfect"):
        assert widened(usual, policy) < 1e-6
    assert widened(betting, "regulation") > 0.1
