import numpy as np
import pytest
from scipy.optimize import brentq

from nightwind.analyses.auction import Auction, learn
from nightwind.analyses.auction.figures import day_figures, volatility
from nightwind.analyses.auction.learning import draw, onto_simplex, reinforce

from networks import line, two_buses

CONGESTED = two_buses(line(rating_mw=60))
DEMAND, CAPACITY = np.array([[0.0, 100]]), np.array([500.0, 500])


def play(rule, bids, capacity=CAPACITY, network=CONGESTED):
    auction, bids = Auction(network, [1, 2], [10, 30], price_cap=50), np.atleast_2d(bids)
    return auction.clear(
        rule, DEMAND.repeat(len(bids), 0), capacity, bids, np.random.default_rng(0)
    )


def test_bids_are_the_upper_ends_of_equal_segments():
    auction = Auction(CONGESTED, [1, 2], [10, 30], price_cap=50, bid_steps=4)
    assert auction.bids.tolist() == [[20, 30, 40, 50], [35, 40, 45, 50]]


@pytest.mark.parametrize(
    ("rule", "price", "profits"),
    [("uniform", 40, [1800, 400]), ("nodal", 28, [600, 400]), ("pay_as_bid", 28, [600, 400])],
)
def test_each_rule_pays_as_worked_out_by_hand(rule, price, profits):
    played = play(rule, [20.0, 40])
    assert played.output_mw[0] == pytest.approx([60, 40])
    assert (played.price[0], *played.profit[0]) == pytest.approx([price, *profits], rel=1e-5)


def test_shortage_is_priced_at_the_cap():
    played = play("uniform", [20.0, 40], capacity=np.array([500.0, 10]))
    assert (played.price[0], played.unserved_mw[0]) == pytest.approx((50, 30))


def test_equal_bids_win_equally_often():
    played = play("uniform", np.full((400, 2), 50.0), network=two_buses(line()))
    assert played.output_mw.mean(axis=0) == pytest.approx([50, 50], abs=8)


def test_efficiency_and_volatility_by_hand():
    free = two_buses(line())
    honest, uniform = (play("uniform", bids, network=free) for bids in ([10.0, 30], [20.0, 40]))
    greedy = play("pay_as_bid", [50.0, 40], network=free)
    figures = day_figures(greedy, uniform, honest, np.array([10, 30]), np.array([0]))
    assert (figures["efficiency"], figures["dispatch_efficiency"]) == pytest.approx((50, 100 / 3))
    assert volatility(np.array([10, 40, 30, 60]), np.array([0, 1, 0, 1])) == 15


def test_reinforcement_follows_the_paper_inside_the_simplex():
    moved = reinforce(np.full((2, 4), 0.25), np.array([1, 1]), np.array([True, False]), 0.06)
    assert moved == pytest.approx(np.array([[0.23, 0.31, 0.23, 0.23], [0.27, 0.19, 0.27, 0.27]]))


def test_the_projection_equals_a_root_search():
    values = np.random.default_rng(0).normal(0.1, 0.3, (20, 10))
    for row, projected in zip(values, onto_simplex(values), strict=True):
        shift = brentq(lambda s, row=row: np.maximum(row - s, 0).sum() - 1, -5, 5)
        assert projected == pytest.approx(np.maximum(row - shift, 0), abs=1e-9)


def test_draws_follow_the_probabilities():
    chosen = draw(np.tile([0.2, 0, 0.5, 0.3], (5000, 1)), np.random.default_rng(0))
    assert np.bincount(chosen) / 5000 == pytest.approx([0.2, 0, 0.5, 0.3], abs=0.02)


@pytest.mark.parametrize("rule", ["uniform", "pay_as_bid"])
def test_a_monopolist_learns_to_bid_high_and_rivals_to_undercut(rule):
    auction = Auction(two_buses(line()), [1, 1, 2, 2], [10] * 4, price_cap=50)
    capacity = np.array([[500, 0, 0, 0], [500] * 4])
    learned = learn(
        auction, rule, DEMAND.repeat(2, 0), capacity, np.random.default_rng(0), rounds=400
    )
    alone, contested = (learned.probability * auction.bids).sum(axis=-1)
    assert alone[0] > 45
    assert contested.min() < 20
    assert learned.probability.sum(axis=-1) == pytest.approx(1)


def test_learning_stops_where_the_price_has_settled():
    auction = Auction(CONGESTED, [1, 2], [10, 30], price_cap=50)
    demand, rng = np.array([[0.0, 100], [0, 5000]]), np.random.default_rng(0)
    learned = learn(auction, "uniform", demand, CAPACITY, rng, rounds=150, tolerance=1e-6)
    assert learned.rounds.tolist() == [150, 100]
    assert learned.running_price[-1, 1] == pytest.approx(50)


def test_bids_near_cost_include_the_cost_and_grow_by_equal_ratios():
    auction = Auction(CONGESTED, [1, 2], [10, 30], 50, bid_steps=4, spacing="near_cost")
    assert auction.bids[0] == pytest.approx([10, 10.08, 10 + (0.08 * 40) ** 0.5, 50])
