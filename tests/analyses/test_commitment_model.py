import json
from dataclasses import replace
from importlib import import_module

import numpy as np
import pytest
from typer.testing import CliRunner

from nightwind.analyses.commitment import Deferrable, Problem, audit, solve_commitment
from nightwind.analyses.commitment.lagrangian import relax_balance
from nightwind.analyses.commitment.model import build_model
from nightwind.assets.generator import InitialState, StartCost, Unit
from nightwind.cli.app import app
from nightwind.market.errors import CheckFailed, InputError, NightwindError
from nightwind.sources.fleet import read_fleet

from fleets import exhaustive_cost, instance, random_instance, thermal, written

OFF = InitialState(on=False, hours=9)
COAL = Unit("coal", (50, 100), (1000, 1500), (StartCost(1, 300),), initial=OFF)
GAS = Unit("gas", (10, 100), (600, 5100), initial=OFF)


@pytest.mark.parametrize("seed", range(16))
def test_equals_exhaustive_search(tmp_path, seed):
    case = random_instance(seed)
    problem, best = Problem.of(read_fleet(written(tmp_path, case))), exhaustive_cost(case)
    if np.isinf(best):
        with pytest.raises(InputError, match="No schedule is feasible"):
            solve_commitment(problem, gap=0)
        return
    schedule = solve_commitment(problem, gap=0)
    assert (schedule.cost, schedule.solve.status) == (pytest.approx(best), "optimal")
    rough = solve_commitment(problem, gap=0, effort="quick")
    assert rough.cost * (1 - rough.solve.gap) - 1e-6 <= best <= rough.cost + 1e-6


@pytest.mark.parametrize("seed", range(8))
def test_prices_bound_a_stochastic_day_from_below_and_closely(tmp_path, seed):
    rng, units = (
        np.random.default_rng(seed),
        read_fleet(written(tmp_path, random_instance(seed))).units,
    )
    unlimited = dict.fromkeys(("ramp_up_mw", "ramp_down_mw", "startup_mw", "shutdown_mw"), np.inf)
    units = tuple(replace(unit, **unlimited) for unit in units)
    if seed % 3 == 1:
        units = tuple(replace(unit, initial=None) for unit in units)
    problem = Problem(
        units,
        rng.uniform(-30, 150, 8) + rng.uniform(-30, 30, (3, 8)),
        np.array([0.5, 0.3, 0.2]),
        lost_load_price=200,
        slow=np.array([seed % 2 == 1, False, True]),
        deferrable=Deferrable(50, 20),
    )
    model = build_model(problem)
    exact, linear = (model.programme.load(relaxed=relaxed) for relaxed in (False, True))
    exact.run(), linear.run()
    bound, best = relax_balance(model).bound, exact.getObjectiveValue()
    assert 0.98 * linear.getObjectiveValue() < bound <= best + 1e-6
    assert solve_commitment(problem, gap=0).cost == pytest.approx(best, rel=1e-4)


@pytest.mark.parametrize(("off_hours", "cost"), [(1, 10), (2, 10), (3, 70), (5, 500)])
def test_a_start_costs_more_the_longer_the_unit_was_off(off_hours, cost):
    starts = StartCost(1, 10), StartCost(3, 70), StartCost(5, 500)
    unit = Unit("steam", (50,), (100,), starts, initial=InitialState(True, 9, 50))
    load = np.array([[50.0] * 5 + [0] * off_hours + [50]])
    assert solve_commitment(Problem((unit,), load, spillable_mw=0)).cost == pytest.approx(
        600 + cost
    )


@pytest.mark.parametrize(("chance", "coal_runs", "cost"), [(0.5, True, 1550), (0.2, False, 1020)])
def test_a_slow_unit_is_committed_before_the_scenario_is_known(chance, coal_runs, cost):
    # Coal costs 1,800 at 100 MW and 1,300 if it is not needed. Gas costs 5,100 or nothing.
    load, probability = np.array([[100.0], [0.0]]), np.array([chance, 1 - chance])
    problem = Problem((COAL, GAS), load, probability, slow=np.array([True, False]))
    schedule = solve_commitment(problem, gap=0)
    assert schedule.cost == pytest.approx(cost)
    assert schedule.on[:, :, 0].tolist() == [[coal_runs, not coal_runs], [coal_runs, False]]


def test_deferrable_load_takes_surplus_first_and_lost_load_is_priced():
    load = np.array([[-30.0, 60, 130]])
    problem = Problem((COAL,), load, lost_load_price=1000, deferrable=Deferrable(35, 20))
    schedule = solve_commitment(problem, gap=0)
    np.testing.assert_allclose(schedule.flexible_mw, [[20, 15, 0]], atol=1e-9)
    np.testing.assert_allclose(schedule.price, [[0, 10, 1000]], atol=1e-9)
    costs = audit(problem, schedule)
    assert tuple(vars(costs).values()) == pytest.approx((2000, 750, 300, 30_000))


@pytest.mark.parametrize(("counts", "cost"), [(False, 600), (True, 0)])
def test_spilled_wind_can_stand_in_for_spinning_reserve(counts, cost):
    problem = Problem((GAS,), np.array([[-30.0]]), reserve_mw=20, spill_is_reserve=counts)
    assert solve_commitment(problem).cost == pytest.approx(cost)


def test_identical_units_take_turns_within_their_minimum_times():
    turbine = replace(GAS, min_up_hours=2, min_down_hours=2)
    units = tuple(replace(turbine, name=name) for name in "abc")
    load = np.array([[100.0, 200, 100, 200, 200, 100, 200]])
    schedule = solve_commitment(Problem(units, load), gap=0)
    assert schedule.cost == pytest.approx(11 * 5100)


@pytest.mark.parametrize(
    ("limit", "fault"),
    [
        ({"min_up_hours": 3}, "minimum up time"),
        ({"min_down_hours": 10}, "minimum down time"),
        ({"ramp_up_mw": 20}, "ramps up"),
        ({"ramp_down_mw": 20}, "ramps down"),
        ({"startup_mw": 55}, "starts above"),
        ({"shutdown_mw": 90}, "stops from above"),
        ({"must_run": True}, "must run"),
        ({"output_mw": (70, 100)}, "below its minimum"),
        ({"output_mw": (50, 90)}, "above its maximum"),
    ],
)
def test_the_audit_names_the_unit_and_the_rule(limit, fault):
    problem = Problem((COAL,), np.array([[60.0, 100, 0]]), spillable_mw=0)
    schedule = solve_commitment(problem)
    with pytest.raises(CheckFailed, match=f"unit coal .*{fault}"):
        audit(replace(problem, units=(replace(COAL, **limit),)), schedule)


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"net_load_mw": np.array([[41.0]])}, "balance"),
        ({"spillable_mw": 5}, "must be taken"),
        ({"reserve_mw": 5}, "lacks reserve"),
        ({"deferrable": Deferrable(5, 5)}, "lacks deferrable"),
        ({"committed": np.array([[False]])}, "slow unit"),
    ],
)
def test_the_audit_checks_the_system(change, fault):
    problem = Problem((COAL,), np.array([[40.0]]))
    with pytest.raises(CheckFailed, match=fault):
        audit(replace(problem, **change), solve_commitment(problem))


def test_a_time_limit_keeps_the_best_schedule_and_says_so():
    problem = Problem((COAL, GAS), np.array([[60.0, 100, 20]]))
    schedule = solve_commitment(problem, time_limit_s=0, starts=[np.ones((1, 2, 3), bool)])
    assert schedule.solve.status == "time_limit"
    assert schedule.solve.gap > 0.01
    assert schedule.cost == pytest.approx(300 + 3 * 1600 + 400)
    with pytest.raises(NightwindError, match="time allowed"):
        solve_commitment(problem, time_limit_s=0)


def test_an_impossible_day_names_its_period():
    with pytest.raises(InputError, match=r"period 2 needs 120 MW .* has 100 MW"):
        solve_commitment(Problem((COAL,), np.array([[60.0, 120]])))
    with pytest.raises(InputError, match="minimum times"):
        solve_commitment(Problem((COAL,), np.array([[20.0]]), spillable_mw=0))


def test_solve_prints_the_cost_and_gap_of_an_instance(tmp_path):
    unit = thermal([(10, 100), (50, 500), (80, 1100)], startup=[{"lag": 1, "cost": 7}])
    path = written(tmp_path, instance([30, 60], {"A": unit}))
    answer = json.loads(CliRunner().invoke(app, ["solve", str(path), "--format", "json"]).output)
    assert (answer["cost"], answer["gap"]) == pytest.approx((7 + 300 + 700, 0))
    assert answer["output_mw"] == {"A": pytest.approx([30, 60])}
    assert "bound    1,007.00" in CliRunner().invoke(app, ["solve", str(path)]).output


def test_solve_does_not_call_a_schedule_with_a_gap_optimal(monkeypatch):
    found = {"cost": 200.0, "gap": 0.005, "status": "optimal", "seconds": 0.0}
    monkeypatch.setattr(import_module("nightwind.cli.solve"), "_commitment", lambda *_: found)
    output = CliRunner().invoke(app, ["solve", "case.json"]).output
    assert "bound    199.00" in output
    assert "status   within the gap" in output


def test_solve_prints_the_published_prices_of_the_five_bus_case(real_data):
    path = real_data / "systems/networks/pglib_opf_case5_pjm"
    answer = json.loads(CliRunner().invoke(app, ["solve", str(path), "--format", "json"]).output)
    assert answer["cost"] == pytest.approx(17_479.90, abs=0.01)
    prices = dict(zip("12345", (16.977, 26.384, 30, 39.943, 10), strict=True))
    assert answer["lmp"] == pytest.approx(prices, abs=1e-3)
