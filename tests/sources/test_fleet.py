import numpy as np
import pytest

from nightwind.assets.generator import StartCost
from nightwind.market.errors import InputError
from nightwind.sources import rts_gmlc
from nightwind.sources.fleet import read_fleet

from fleets import instance, thermal, written

CASE = """function mpc = two
mpc.version = '2';
mpc.baseMVA = 100;
mpc.bus = [1 3 0 0 0 0 1 1 0 230 1 1.1 0.9; 2 1 90 0 0 0 1 1 0 230 1 1.1 0.9];
mpc.branch = [1 2 0 0.1 0 0 0 0 0 0 1 -360 360];
mpc.gen = [1 0 0 0 0 1 100 0 50 0; 1 0 0 0 0 1 100 1 70 10; 2 0 0 0 0 1 100 1 80 20];
mpc.gencost = [2 9 0 3 0 1 0 0 0 0; 2 40 5 3 0.1 20 100 0 0 0; 1 70 0 3 0 0 50 500 100 2000];
"""


def test_the_default_is_the_thermal_fleet_of_rts_gmlc():
    fleet = read_fleet()
    assert (len(fleet.units), fleet.capacity_mw) == (73, 8076)
    assert [unit.name for unit in fleet.units if unit.must_run] == ["121_NUCLEAR_1"]


def test_rts_tables_give_the_units_that_pglib_derived_from_them(real_data):
    published = read_fleet(real_data / "systems/pglib_uc/rts_gmlc/2020-01-27.json")
    ours = {unit.name: unit for unit in read_fleet().units}
    for theirs in published.units:
        unit = ours[theirs.name]
        np.testing.assert_allclose(unit.output_mw, theirs.output_mw, atol=0.01)
        assert unit.min_up_hours == theirs.min_up_hours
        assert unit.min_down_hours == theirs.min_down_hours
        # The tables give the nuclear unit no incremental heat rate or real start times.
        if not unit.must_run:
            np.testing.assert_allclose(unit.hourly_cost, theirs.hourly_cost, rtol=1e-3)
            starts = [[(s.after_hours, s.cost) for s in u.start_costs] for u in (unit, theirs)]
            np.testing.assert_allclose(*starts, atol=0.01)


def test_rows_out_of_service_are_left_out_and_a_bad_cell_names_its_place(tmp_path):
    table = rts_gmlc.generators().head(3).assign(Status=[1, 0, 1])
    table.rename(columns=str.lower).to_csv(tmp_path / "gen.csv", index=False, sep=";")
    assert [unit.name for unit in read_fleet(tmp_path).units] == ["101_CT_1", "101_STEAM_3"]
    table.assign(HR_avg_0=[9000, 9000, "?"]).to_csv(tmp_path / "gen.csv", index=False)
    with pytest.raises(InputError, match=r"gen\.csv, row 4: HR_avg_0 is .\?.; give it a number"):
        read_fleet(tmp_path)


def test_a_matpower_case_gives_pieces_and_start_costs(tmp_path):
    (tmp_path / "two.m").write_text(CASE)
    smooth, piecewise = read_fleet(tmp_path / "two.m").units
    mw = np.arange(10, 71, 10)
    np.testing.assert_allclose(smooth.output_mw, mw)
    np.testing.assert_allclose(smooth.hourly_cost, 0.1 * mw**2 + 20 * mw + 100)
    assert (piecewise.output_mw, piecewise.hourly_cost) == ((20, 50, 80), (200, 500, 1400))
    assert smooth.start_costs + piecewise.start_costs == (StartCost(1, 45), StartCost(1, 70))


def test_scaling_keeps_costs_per_mwh():
    unit, half = read_fleet().units[8], read_fleet().scaled(4038).units[8]
    assert (half.max_mw, half.ramp_up_mw) == pytest.approx((unit.max_mw / 2, unit.ramp_up_mw / 2))
    assert half.start_costs[0].cost == pytest.approx(unit.start_costs[0].cost / 2)
    np.testing.assert_allclose(half.marginal_costs, unit.marginal_costs)


@pytest.mark.parametrize(
    ("unit", "fault"),
    [
        (thermal([(10, 1), (50, 9)], power_output_minimum=60), "minimum 60 is above"),
        (thermal([(10, 1), (50, 9)], power_output_maximum=60), "runs from 10 to 50"),
        (thermal([(10, 0), (20, 90), (50, 99)]), "marginal cost falls"),
        (thermal([(10, 1), (50, 9)], ramp_up_limit="fast"), "ramp_up_limit must be a number"),
        (thermal([(10, 1), (50, 9)], ramp_down_limit=-1), "ramp limits"),
        (thermal([(10, 1), (50, 9)], ramp_startup_limit=5), "must reach its minimum"),
        (thermal([(10, 1), (50, 9)], time_up_minimum=1.5), "whole number"),
        (thermal([(10, 1), (50, 9)], unit_on_t0=1, power_output_t0=70), "initial output"),
        (thermal([(10, 1), (50, 9)], must_run=1, time_down_minimum=12), "must run"),
        (thermal([(10, 1), (50, 9)], startup=[{"lag": 1}]), "'cost' is missing"),
    ],
)
def test_a_broken_unit_is_named(tmp_path, unit, fault):
    with pytest.raises(InputError, match=rf"case\.json: Unit Bad.*{fault}"):
        read_fleet(written(tmp_path, instance([20], {"Bad": unit})))


@pytest.mark.parametrize(
    ("text", "fault"),
    [("{", "JSON"), ("[]", "thermal_generators"), ('{"A": 1, "A": 2}', "A appears 2 times")],
)
def test_a_broken_file_is_named(tmp_path, text, fault):
    (tmp_path / "case.json").write_text(text)
    with pytest.raises(InputError, match=rf"case\.json: .*{fault}"):
        read_fleet(tmp_path / "case.json")
