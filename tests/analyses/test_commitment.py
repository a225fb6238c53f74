from dataclasses import replace
from datetime import timedelta
from types import SimpleNamespace

import numpy as np
import pytest

from nightwind.analyses.api import evaluate
from nightwind.analyses.commitment import Deferrable, Problem
from nightwind.analyses.commitment.bidding import DemandCurve
from nightwind.analyses.commitment.merit_order import MeritOrder, importance_sample
from nightwind.analyses.commitment.planning import _commit_to_scenarios
from nightwind.analyses.commitment.settings import CommitmentSettings
from nightwind.analyses.core import Outcome
from nightwind.assets.generator import Unit
from nightwind.market.data import MarketData
from nightwind.market.errors import InputError
from nightwind.market.timeseries import TimeSeries
from nightwind.market.zone import Zone
from nightwind.sources import rts_gmlc
from nightwind.sources.fleet import read_fleet

from fleets import instance, thermal, written
from support import (
    AUTUMN_DAY,
    ORDINARY_DAY,
    QUICK_MODELS,
    SPRING_DAY,
    altered,
    prepare,
    run_day,
    synthetic_frame,
    synthetic_market,
)

POLICIES = ("deterministic", "centralized", "demand_bids", "coupled", "perfect")
ROUGH = {"expected_values": False, "effort": "quick", "gap": 0.2}
SUPPLY = MeritOrder.of([Unit("a", (40, 100), (500, 1100)), Unit("b", (0, 20, 50), (0, 600, 2100))])


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    """Settings for a fleet of five units and three scenarios."""
    root = tmp_path_factory.mktemp("fleet")
    names = ["101_STEAM_3", "115_STEAM_3", "123_STEAM_2", "113_CT_1", "113_CT_2"]
    table = rts_gmlc.generators()
    table[table["GEN UID"].isin(names)].to_csv(root / "gen.csv", index=False)
    return {"root": root, "fleet": "gen.csv", "capacity_to_peak": 1.2, "scenarios": 3, "draws": 30}


def test_wind_areas_that_add_up_to_the_zones_wind_are_drawn_together(small):
    frame = synthetic_frame()
    for area, share in (("north", 0.6), ("south", 0.4)):
        frame[area], frame[f"{area}_vendor"] = share * frame.wind, share * frame.wind_forecast
    series = {area: {"like": "wind"} for area in ("north", "south")}
    series |= {f"{area}_vendor": {"forecast_of": area} for area in ("north", "south")}
    zone = Zone.named("DK1", series)
    data = MarketData.from_frame(zone, frame.drop(columns=["wind", "wind_forecast"]))
    fleet = {"fleet": read_fleet(small["root"] / "gen.csv")}
    settings = {key: value for key, value in small.items() if key != "root"} | ROUGH

    def run(*areas):
        chosen, day = settings | {"wind_areas": areas}, ORDINARY_DAY
        return evaluate(
            "commitment", data, day, day, chosen, forecast=QUICK_MODELS, resources=fleet
        )

    areas = run("north", "south")
    used = areas["profiles"].query("policy == 'perfect' and variable == 'renewable_mw'")
    spilled = areas["results"].query("policy == 'perfect' and metric == 'spilled_mwh'")
    available = (frame.wind + frame.solar)[used.ts]
    assert len(used) == 24
    assert used["value"].sum() + spilled["value"].item() == pytest.approx(available.sum())
    process = areas["details"].query("item == 'multi_area_ar/south'").set_index("quantity")["value"]
    assert process["shock_correlation_north"] > 0.98
    # The synthetic errors fade with a time constant of five hours.
    assert process["coefficient_1"] == pytest.approx(np.exp(-1 / 5), abs=0.15)
    with pytest.raises(InputError, match="'load' is not one of"):
        run("load")


def settled(data=None, day=ORDINARY_DAY, **settings):
    result = run_day("commitment", data, day, **settings)
    assert result.status == "settled", result.reason
    return result.outcome


@pytest.fixture(scope="module")
def ordinary(small):
    return settled(**small, renewable_scale=0.5)


def profile(outcome, policy, variable):
    return outcome.profile_values[policy, variable][1]


@pytest.mark.parametrize("policy", POLICIES)
def test_supply_meets_load_and_costs_add_up(ordinary, policy):
    def total(*names):
        return sum(profile(ordinary, policy, f"{name}_mw") for name in names)

    np.testing.assert_allclose(
        total("slow", "fast", "renewable", "shed"), total("load", "deferrable")
    )
    metrics = {name: v for (owner, name), v in ordinary.metric_values.items() if owner == policy}
    parts = sum(metrics[f"{part}_cost"] for part in ("min_load", "fuel", "startup"))
    assert metrics["cost"] == pytest.approx(parts + 5000 * metrics["shed_mwh"])


def test_the_values_of_hedging_and_of_foresight_by_hand():
    """One hour needs 0 or 50 MW. A slow unit idles for 1,000 and burns 10/MWh; lost load is 500."""
    unit = Unit("slow", (0, 100), (1000, 2000))
    problem = Problem((unit,), np.zeros((1, 1)), lost_load_price=500)
    draws = SimpleNamespace(net_load=np.array([[0.0], [50.0]]))
    settings, out = CommitmentSettings(scenarios=2, selection="distance", effort="proof"), Outcome()
    _commit_to_scenarios(problem, Deferrable(0, 0), draws, np.array([[False]]), settings, out)
    assert out.metric_values == pytest.approx(
        {
            ("deterministic", "expected_cost"): 25_000 / 2,
            ("centralized", "expected_cost"): 1000 + 500 / 2,
            ("perfect", "expected_cost"): 1500 / 2,
            ("centralized", "value_of_stochastic_solution"): 11_250,
            ("centralized", "value_of_perfect_information"): 500,
        }
    )


def test_more_knowledge_or_control_never_costs_more(ordinary):
    metrics = ordinary.metric_values
    rule, hedged, foreseen = (metrics[POLICIES[i], "expected_cost"] for i in (0, 1, 4))
    assert foreseen <= hedged + 1e-6 <= rule + 2e-6
    for policy in ("demand_bids", "coupled"):
        assert metrics["centralized", "cost"] <= metrics[policy, "cost"] + 1e-3


def test_the_cost_of_anarchy_by_hand(steady_market, tmp_path):
    """Power costs 10 up to 100 MW and 30 beyond, but the price draws coupled load to the peak."""
    price = np.repeat([200, 5], 12)
    usual = {"load": np.repeat([80, 100], 12), "wind": 1, "price_da": price, "price_rt": price}
    unit = thermal([(0, 0), (100, 1000), (200, 4000)], must_run=1)
    fleet = written(tmp_path, instance([0], {"A": unit})).name
    settings = {"renewable_scale": 0, "deferrable_share": 0.05, "scenarios": 1, "draws": 2}
    data = steady_market(usual, minutes=60)
    metrics = settled(data, root=tmp_path, fleet=fleet, strike_price=40, **settings).metric_values
    # 2,160 MWh are firm. The 108 deferrable cost 10 off the peak, and 20 more on it.
    assert metrics["centralized", "cost"] == pytest.approx(22_680)
    assert metrics["coupled", "cost_of_anarchy"] == pytest.approx(2160)
    assert metrics["coupled", "cost_of_anarchy_share"] == pytest.approx(2 / 21)


@pytest.mark.parametrize(("day", "hours", "minutes"), [(SPRING_DAY, 23, 15), (AUTUMN_DAY, 25, 60)])
def test_settles_clock_change_days(small, day, hours, minutes):
    data = synthetic_market(day - timedelta(21), day + timedelta(2), minutes)
    outcome = settled(data, day, **small, effort="quick", gap=0.2, selection="distance")
    assert [len(profile(outcome, policy, "slow_mw")) for policy in POLICIES] == [hours] * 5


@pytest.mark.parametrize("scale", [0, 30])
def test_settles_without_renewables_and_with_far_too_many(small, scale):
    outcome = settled(**small, **ROUGH, renewable_scale=scale)
    assert (outcome.metric_values["perfect", "spilled_mwh"] > 1e-6) == (scale > 0)


def test_later_hours_change_no_commitment_and_no_earlier_coupled_load(small, ordinary):
    data = synthetic_market()
    now = data.zone.day(ORDINARY_DAY).start + 6 * 3600
    data = altered(data, lambda _, series: series.ts >= now, ["wind", "solar", "load", "price_rt"])
    other = settled(data, **small, renewable_scale=0.5)
    for policy in POLICIES[:4]:
        np.testing.assert_equal(*(profile(o, policy, "committed_mw") for o in (ordinary, other)))
    for key in (("coupled", "strike_threshold"), ("centralized", "expected_cost")):
        assert other.metric_values[key] == ordinary.metric_values[key]
    first, second = (profile(outcome, "coupled", "deferrable_mw") for outcome in (ordinary, other))
    np.testing.assert_allclose(first[:6], second[:6])
    assert not np.allclose(first, second)


def test_bids_buy_the_deferrable_energy_when_the_forecast_comes_true(small):
    settings = small | {"renewable_scale": 0.5, "expected_values": False, "bid_elasticity": 0.5}
    case, data = prepare("commitment", synthetic_market(), ORDINARY_DAY, **settings)
    start, series = data.zone.day(ORDINARY_DAY).start, dict(data.series)
    for job in case.forecasts():
        past, ahead = data[job.series].ended_by(start), data[job.key].overlapping(start, 2**40)
        series[job.series] = TimeSeries.of([*past.ts, *ahead.ts], 60, [*past.values, *ahead.values])
    metrics = case.run_day(replace(data, series=series), ORDINARY_DAY).outcome.metric_values
    due = metrics["centralized", "deferrable_mwh"]
    assert metrics["demand_bids", "deferrable_mwh"] == pytest.approx(due, rel=0.01)


def test_tomorrow_can_be_planned(small):
    data = synthetic_market()
    known = data.as_of(data.zone.gate(ORDINARY_DAY))
    result = run_day("commitment", known, **small, **ROUGH)
    assert result.status == "planned", result.reason
    assert ("centralized", "committed_mw") in result.outcome.profile_values


def test_the_demand_curve_follows_firm_load_and_falls_with_price():
    firm = np.array([100.0, 300.0])
    bids = DemandCurve.through(Deferrable(40, 60), firm, 100, elasticity=1).bids(firm)
    for price, mw in ((100, [10, 30]), (50, [20, 40]), (200, [0, 10])):
        np.testing.assert_allclose((bids.value > price).sum(axis=1) * bids.block_mw, mw, atol=0.2)


def test_the_strike_threshold_is_the_lowest_price_that_serves_the_worst_day():
    # Capacity is 100 MW up to a price of 10, 120 MW up to 30 and 150 MW up to 50.
    wind, inflexible = np.array([[9.0, 9], [5, 0]]), np.array([[50.0, 50], [95, 115]])
    np.testing.assert_allclose(SUPPLY.margin_mw(30, np.array([95.0, 125])), [25, 0])
    loads = [Deferrable(mwh, 20) for mwh in (10, 11, 25, 26, 41)]
    thresholds = [SUPPLY.strike_threshold(load, wind, inflexible) for load in loads]
    assert thresholds == [10, 30, 30, 50, None]
    assert SUPPLY.cost(np.array([-5.0, 110, 160]), 1000).tolist() == [0, 1300, 13_100]


def test_importance_sampling_favours_dear_days_without_biasing_the_mean():
    cost = np.random.default_rng(0).lognormal(0, 0.6, 1000)
    picked, probability = importance_sample(cost, 12)
    assert cost[picked].mean() > 1.3 * cost.mean()
    assert probability @ cost[picked] == pytest.approx(cost.mean(), rel=0.03)
