from dataclasses import replace
from math import degrees

import numpy as np
import pytest

from nightwind.assets.generator import Generator, PiecewiseCost, QuadraticCost
from nightwind.assets.network import Bus, Link
from nightwind.assets.power_flow import Market, clearing, offer_blocks, solve_case
from nightwind.market.errors import CheckFailed, InputError
from nightwind.sources.network import read_network

from networks import FIVE_BUS_PRICES, five_bus_file, line, one_bus, two_buses, unit


def cleared(network):
    units = network.generators
    market = Market(network, [u.bus for u in units])
    return market.clear(
        network.demand_mw, [u.cost.linear for u in units], [u.max_mw for u in units]
    )


@pytest.fixture
def no_fallback(monkeypatch):
    monkeypatch.setattr(clearing, "_by_highs", lambda *_: pytest.fail("the simplex gave up"))


@pytest.mark.parametrize(
    ("network", "cheap_mw", "flows_mw"),
    [
        (two_buses(line(rating_mw=30)), 30, [30]),
        (two_buses(line(), shunt_mw=7), 107, [107]),
        (two_buses(replace(line(rating_mw=30), from_bus=2, to_bus=1)), 30, [-30]),
        # A tap of 2 doubles the reactance, so that branch carries half of what the other does.
        (two_buses(line(rating_mw=40), line(tap_ratio=2)), 60, [40, 20]),
        # A shift of 0.03 rad on 1,000 MW/rad holds 30 MW back.
        (two_buses(line(rating_mw=40), line(shift_degrees=degrees(0.03))), 50, [40, 10]),
        (two_buses(line(angle_degrees=(-90, degrees(0.02)))), 20, [20]),
        (two_buses(line(rating_mw=30), links=(Link("dc", 2, 1, -25, 5),)), 55, [30]),
        (two_buses(links=(Link("dc", 1, 2, 0, 50, loss_share=0.1),)), 50, []),
    ],
)
def test_both_forms_match_a_hand_calculation(network, cheap_mw, flows_mw, no_fallback):
    exact, quick = solve_case(network), cleared(network)
    lost = sum(link.loss_share * link.max_mw for link in network.links)
    dear_mw = network.demand_mw.sum() + lost - cheap_mw
    for output, flows, prices in (
        (exact.output_mw.values(), exact.flow_mw, exact.lmp.values()),
        (quick.accepted_mw[0], quick.flow_mw[0], quick.lmp[0]),
    ):
        assert list(output) == pytest.approx([cheap_mw, dear_mw], abs=1e-6)
        assert list(flows) == pytest.approx(flows_mw)
        assert list(prices) == pytest.approx([10, 50 if dear_mw else 10])


def test_a_scaled_five_bus_market_clears_at_the_published_prices(tmp_path, no_fallback):
    network = read_network(five_bus_file(tmp_path)).scaled(3)
    assert cleared(network).lmp[0] == pytest.approx(list(FIVE_BUS_PRICES.values()), abs=0.0005)


def test_quadratic_and_piecewise_costs_meet_at_one_marginal_cost():
    smooth = Generator("smooth", 1, 100, QuadraticCost(10, 0.1, 7))
    kinked = Generator("kinked", 1, 100, PiecewiseCost((0, 40, 100), (0, 400, 2200)))
    solved = solve_case(one_bus(smooth, kinked, unit("forced", 1, 50, 90, min_mw=10)))
    assert solved.output_mw == pytest.approx({"smooth": 50, "kinked": 40, "forced": 10}, abs=1e-4)
    assert solved.lmp[1] == pytest.approx(20, abs=1e-4)
    assert solved.cost == pytest.approx(757 + 400 + 900)


def test_random_clearings_on_73_buses_equal_the_plain_form(no_fallback):
    network, rng = read_network(), np.random.default_rng(0)
    buses = [u.bus for u in network.generators] + [bus.number for bus in network.buses]
    demand = network.demand_mw * rng.uniform(0.5, 1.3, (400, 73))
    sizes = np.array([u.max_mw for u in network.generators])
    most = np.hstack([sizes * (rng.random((400, len(sizes))) > 0.2), demand])
    price = np.hstack([rng.uniform(-20, 100, (400, len(sizes))), np.full((400, 73), 1000)])
    price[200:] = price[200:].round(-2)  # Many ties.
    result = Market(network, buses).clear(demand, price, most)
    assert (np.ptp(result.lmp, axis=1) > 1).mean() > 0.5
    for case in (0, 1, 2, 398, 399):
        offers = enumerate(zip(buses, most[case], price[case], strict=True))
        plain = replace(
            network,
            buses=tuple(map(Bus, [bus.number for bus in network.buses], demand[case])),
            generators=tuple(unit(str(name), *offer) for name, offer in offers),
        )
        solved = solve_case(plain)
        assert result.accepted_mw[case] @ price[case] == pytest.approx(solved.cost, abs=1e-3)
        assert result.lmp[case] == pytest.approx(list(solved.lmp.values()), abs=1e-4)


@pytest.mark.parametrize("wrong_mw", [[0, 100], [100, 0], [30, 60]])
def test_a_dear_or_impossible_answer_from_the_simplex_is_caught(monkeypatch, wrong_mw):
    from nightwind.assets.power_flow import simplex

    monkeypatch.setattr(simplex, "solve_all", lambda *_: np.array([wrong_mw], dtype=float))
    result = cleared(two_buses(line(rating_mw=30)))
    assert result.accepted_mw[0] == pytest.approx([30, 70])
    assert result.lmp[0] == pytest.approx([10, 50])


def test_load_that_cannot_be_served_is_explained():
    with pytest.raises(InputError, match=r"load of 1,200 MW.* from 0 to 1,000 MW"):
        solve_case(two_buses(line(), load_mw=1200))
    stuck = two_buses(line(rating_mw=30), load_mw=600)
    with pytest.raises(InputError, match="at bus 2"):
        solve_case(stuck)
    with pytest.raises(CheckFailed, match="no dispatch"):
        cleared(stuck)


def test_offers_follow_the_convex_hull_from_zero():
    # The mean cost is 30 at 20 MW and least, 20, at 60 MW; the rest costs 35 at the margin.
    steam = Generator("steam", 1, 100, PiecewiseCost((20, 60, 100), (600, 1200, 2600)), min_mw=20)
    blocks = offer_blocks([steam, unit("pump", 1, 0, 25, min_mw=-30)])
    assert blocks.unit.tolist() == [0, 0, 1]
    assert blocks.price == pytest.approx([20, 35, 25])
    assert (blocks.min_mw.tolist(), blocks.max_mw.tolist()) == ([0, 0, -30], [60, 40, 0])
