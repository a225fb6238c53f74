import pickle
import re
from math import inf

import pytest

from nightwind.assets.generator import PiecewiseCost, QuadraticCost
from nightwind.assets.network import Link
from nightwind.assets.power_flow import solve_case
from nightwind.market.errors import InputError
from nightwind.sources.network import read_network

from networks import FIVE_BUS_COST, FIVE_BUS_PRICES, five_bus_file

TABLES = {
    "bus": "bus_i,type,Pd,Gs\n7,3,0,0\n9,1,100.5,2\n",
    "gen": "bus,status,Pmax,Pmin,name,fuel,outage_rate\n7,1,500,0,Avon,coal,0.1\n9,1,80,0,,wind,\n",
    "branch": "fbus,tbus,x,rateA,ratio,angle,status\n7,9,0.1,0,1.05,3,1\n7,9,0.2,50,0,0,0\n",
    "gencost": "model,startup,shutdown,n,c2,c1,c0\n2,0,0,3,0.01,10,5\n2,0,0,3,0,1,0\n",
}


def from_tables(folder, encoding="utf-8", **changed):
    for name, text in (TABLES | changed).items():
        (folder / f"{name}.csv").write_text(text, encoding=encoding)
    return read_network(folder)


def test_the_five_bus_file_has_the_published_cost_and_prices(tmp_path):
    solved = solve_case(read_network(five_bus_file(tmp_path)))
    assert solved.cost == pytest.approx(FIVE_BUS_COST, abs=0.005)
    assert solved.lmp == pytest.approx(FIVE_BUS_PRICES, abs=0.0005)


@pytest.mark.parametrize(("case", "cost"), [("case5_pjm", 17479.9), ("case24_ieee_rts", 61001.2)])
def test_pglib_tables_have_the_published_cost(real_data, case, cost):
    network = read_network(real_data / "systems" / "networks" / f"pglib_opf_{case}")
    assert solve_case(network).cost == pytest.approx(cost, abs=0.05)


def test_the_default_is_rts_gmlc():
    network = pickle.loads(pickle.dumps(read_network()))
    assert (len(network.buses), len(network.branches), network.demand_mw.sum()) == (73, 120, 8550)
    assert network.links == (Link("DC1", 113, 316, -100, 100),)
    turbine = network.generators[0]
    mmbtu = 8 * 13.114 + 4 * (9.456 + 9.476 + 10.352)
    assert turbine.cost.at(20) == pytest.approx(mmbtu * 10.3494)
    assert turbine.co2_t_per_mwh == pytest.approx(mmbtu / 20 * 160 / 2204.62, rel=1e-5)
    assert turbine.outage_rate == 0.1
    assert sum(u.max_mw for u in network.generators if u.kind == "wind") == pytest.approx(2507.9)


def test_tables_keep_taps_shifts_and_shunts_and_drop_what_is_out_of_service(tmp_path):
    network = from_tables(tmp_path)
    (branch,), (coal, wind) = network.branches, network.generators
    assert (branch.rating_mw, branch.tap_ratio, branch.shift_degrees) == (inf, 1.05, 3)
    assert network.demand_mw.tolist() == [0, 102.5]
    assert (coal.name, coal.cost, coal.outage_rate) == ("Avon", QuadraticCost(10, 0.01, 5), 0.1)
    assert (wind.name, wind.kind, wind.outage_rate) == ("G2", "wind", None)


def test_a_european_spreadsheet_gives_the_same_network(tmp_path):
    saved = {name: text.replace(",", ";").replace(".", ",") for name, text in TABLES.items()}
    assert from_tables(tmp_path, "utf-16", **saved) == from_tables(tmp_path)


@pytest.mark.parametrize(
    "row", ["2,0,0,2,14,3,0", "2,0,0,2,14,3,", "2,0,0,2,0,14,3", "2,0,0,2,,14,3"]
)
def test_a_linear_cost_under_quadratic_headings_is_read_either_way(tmp_path, row):
    network = from_tables(tmp_path, gencost=TABLES["gencost"].replace("2,0,0,3,0.01,10,5", row))
    assert network.generators[0].cost == QuadraticCost(14, 0, 3)


def test_one_angle_limit_leaves_the_other_open(tmp_path):
    network = from_tables(tmp_path, branch="fbus,tbus,x,rateA,angmin\n7,9,0.1,Inf,-30\n")
    assert network.branches[0].angle_degrees == (-30, inf)


def test_a_bad_cell_is_named(tmp_path):
    with pytest.raises(InputError, match=r"gen\.csv, row 3: Pmax is empty"):
        from_tables(tmp_path, gen=TABLES["gen"].replace("80", ""))


def test_a_unit_out_of_service_takes_its_cost_row_with_it(tmp_path):
    network = read_network(five_bus_file(tmp_path, ("1 100 1 170", "1 100 0 170")))
    assert [(u.name, u.cost.linear) for u in network.generators][:2] == [("G1", 14), ("G3", 30)]


def test_an_isolated_bus_takes_its_units_and_branches_with_it(tmp_path):
    network = read_network(five_bus_file(tmp_path, ("5 2 0 ", "5 4 0 ")))
    assert (len(network.buses), len(network.branches), len(network.generators)) == (4, 4, 4)


def test_matlab_syntax_piecewise_costs_and_dc_lines(tmp_path):
    extra = (
        "%{\nmpc.baseMVA = 1;\n%}\nmpc.bus_name = {'50% [north'; 'it''s'};\nmpc.baseMVA = 2e2;\n"
        "mpc.dcline = [1, 4, 1 0 0 0 0 1 1 ... a comment\n -20 30 0 0 0 0 2 0.01];"
    )
    changes = ("mpc.baseMVA = 100;", extra), ("2 0 0 2 14 0;", "1 0 0 3 0 0 20 200 40 600")
    network = read_network(five_bus_file(tmp_path, *changes))
    assert network.base_mva == 200
    assert network.generators[0].cost == PiecewiseCost((0, 20, 40), (0, 200, 600))
    assert (network.links, network.buses[3].shunt_mw) == ((Link("DC1", 1, 4, -20, 30, 0.01),), 2)


def test_a_command_in_the_file_is_not_run(tmp_path):
    marker = tmp_path / "ran"
    network = read_network(five_bus_file(tmp_path, ("mpc.version", f"system('touch {marker}');v")))
    assert len(network.buses) == 5
    assert not marker.exists()


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ([("mpc.gen = [", "mpc.bus(:, 3) = 0;\nmpc.gen = [")], "Line 12 is code"),
        ([("mpc.gen = [", "mpc = scale_load(2, mpc);\nmpc.gen = [")], "Line 12 is code"),
        ([("0.9;\n];", "0.9;\n] / 1000;")], "Line 5 is code"),
        ([("2 1 300 0", "2 1 300")], "Line 7 has 12 values"),
        ([("2 1 300", "2 1 3OO")], "mpc.bus, line 7, column 'Pd': '3OO' is not a number."),
        ([("10 0;\n];", "10 0;")], "from line 27 is not closed"),
        ([("1 520 0", "1 520 600")], "Generator G3 at bus 3 has a minimum of 600 MW"),
        ([("    3 0 0 Inf", "    8 0 0 Inf")], "Generator G3 is at bus 8"),
        ([("2 0 0 2 30 0;", "1 0 0 3 0 0 9 90 20 100;")], "G3 at bus 3 has a marginal cost that"),
        ([("2 0 0 2 30 0;", "2 0 0 4 1 0 30 0;")], "line 30: the cost is more than quadratic"),
        ([("    2 0 0 2 30 0;\n", "")], "gencost has 4 rows for 5 generators"),
        ([("0.0108", "0")], "Branch L4_2_3 has no reactance"),
        ([("400 0 0 0 0 1", "400 0 0 0 0 0"), ("2 3 0", "1 3 0")], "joins bus 2 to the rest"),
    ],
)
def test_a_broken_case_names_the_file_and_the_part(tmp_path, changes, message):
    with pytest.raises(InputError, match=rf"five_bus\.m: .*{re.escape(message)}"):
        read_network(five_bus_file(tmp_path, *changes))
