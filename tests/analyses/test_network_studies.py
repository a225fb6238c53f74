"""What must hold for both studies that lay a zone on a network."""

from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest

from nightwind.analyses.core import Gate, Outcome
from nightwind.analyses.core.network import NetworkSettings, build_system, place
from nightwind.analyses.registry import analysis_named
from nightwind.market.errors import InputError
from nightwind.sources.network import read_network

from networks import five_bus_file
from support import AUTUMN_DAY, ORDINARY_DAY, SPRING_DAY, altered_after, run_day, synthetic_market

QUICK = {"demand_response": {"samples": 4}, "auction": {"rounds": 5, "draws": 2}}
both = pytest.mark.parametrize("name", QUICK)


def system(network=None, wind_share=None, **settings):
    data = synthetic_market()
    known = data.as_of(data.zone.gate(ORDINARY_DAY))
    gate = Gate("study", data.zone.day(ORDINARY_DAY), known, {"network": read_network(network)})
    chosen = NetworkSettings(network=network and str(network), **settings)
    series = {name: known[name].values for name in ("load", "wind", "solar")}
    return build_system(gate, chosen, Outcome(), wind_share), series


@both
@pytest.mark.parametrize(("day", "hours", "minutes"), [(SPRING_DAY, 23, 15), (AUTUMN_DAY, 25, 60)])
def test_settles_a_day_on_which_the_clock_changes(name, day, hours, minutes):
    data = synthetic_market(day - timedelta(21), day + timedelta(2), minutes)
    result = run_day(name, data, day, **QUICK[name])
    assert result.status == "settled", result.reason
    analysis = analysis_named(name)
    assert all(
        (p.name, analysis.metrics[0].name) in result.outcome.metric_values
        for p in analysis.policies
    )
    assert {grid.size for grid, _ in result.outcome.profile_values.values()} == {hours}


@both
def test_the_plan_needs_and_uses_nothing_after_the_gate(name):
    data = synthetic_market()
    gate = data.zone.gate(ORDINARY_DAY)
    planned = run_day(name, data.as_of(gate), **QUICK[name])
    settled = run_day(name, altered_after(data, gate), **QUICK[name])
    assert (planned.status, settled.status) == ("planned", "settled")
    assert planned.outcome.metric_values
    assert planned.outcome.metric_values.items() < settled.outcome.metric_values.items()


@both
def test_runs_on_the_users_network_in_a_zone_with_only_load(name, tmp_path):
    data = synthetic_market()
    data = replace(data, series={key: data[key] for key in ("load", "load_forecast")})
    result = run_day(name, data, root=tmp_path, network=five_bus_file(tmp_path).name, **QUICK[name])
    assert result.status == "settled", result.reason
    prices = [
        v for (_, metric), v in result.outcome.metric_values.items() if metric == "mean_price"
    ]
    assert prices
    assert min(prices) > 10
    assert not any(metric == "emissions_t" for _, metric in result.outcome.metric_values)


def test_rts_gmlc_is_scaled_to_the_zone():
    built, series = system(load_growth=0.03)
    assert built.network.demand_mw.sum() == pytest.approx(series["load"].max())
    assert built.demand_mw(series).sum(axis=1) == pytest.approx(1.03 * series["load"])
    assert built.renewable_mw(series).sum(axis=1) == pytest.approx(series["wind"] + series["solar"])


def test_the_zone_is_scaled_to_the_users_network(tmp_path):
    fuels = ("mpc.gencost", "mpc.genfuel = {'coal'; 'wind'; 'ng'; 'ng'; 'coal'};\nmpc.gencost")
    built, series = system(five_bus_file(tmp_path, fuels), line_upgrades={"L6_4_5": 2})
    assert built.demand_mw(series).max(axis=0) == pytest.approx([0, 300, 300, 400, 0])
    assert built.renewable_mw(series).max(axis=0) == pytest.approx([170, 0, 0, 0, 0])
    assert (len(built.units), built.network.branches[5].rating_mw) == (4, 480)
    with pytest.raises(InputError, match="Did you mean 'L6_4_5'"):
        system(five_bus_file(tmp_path), line_upgrades={"6_4_5": 2})


def test_shares_are_of_the_energy_of_load(tmp_path):
    built, series = system(five_bus_file(tmp_path), renewable_share=0.3)
    assert built.renewable_mw(series).sum() == pytest.approx(0.3 * built.demand_mw(series).sum())
    built, series = system(wind_share=0.2)
    expected = 0.2 * series["load"].sum() + series["solar"].sum()
    assert built.renewable_mw(series).sum() == pytest.approx(expected)


def test_capacity_beyond_the_sites_goes_where_the_load_is():
    sites, load = np.array([30, 10, 0]), np.array([0, 100, 300])
    assert place(20, sites, load).tolist() == [15, 5, 0]
    assert place(80, sites, load).tolist() == [30, 20, 30]
