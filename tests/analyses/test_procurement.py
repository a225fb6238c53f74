from itertools import product

import numpy as np
import pytest
from scipy.stats import norm

from nightwind.analyses.procurement.deferral import (
    ReserveCost,
    ThresholdPolicy,
    flattening_schedule,
)
from nightwind.analyses.procurement.hindsight import Tariff, hindsight_purchases
from nightwind.analyses.procurement.purchases import (
    BlockPrices,
    Purchase,
    asymmetric_purchase,
    coverage_limits,
    margin_purchase,
    quantile_purchase,
    symmetric_purchase,
)
from nightwind.market.settlement import Prices
from nightwind.models.distribution import Distribution

from support import run_day

MEANS = np.array([525, 550, 475, 450.0])
NET_LOAD = Distribution.gaussian(MEANS, 50)
PRICES = BlockPrices(bulk=40, up=60, down=20, capacity_up=5, capacity_down=5)


def test_the_papers_example_without_deferrable_load():
    purchase = symmetric_purchase(NET_LOAD, PRICES, eta=0.997)
    assert purchase.bulk_mw == pytest.approx(500)
    assert purchase.reserve_up_mw == purchase.reserve_down_mw == pytest.approx(198.39, abs=0.005)


def test_the_papers_example_with_deferrable_load():
    envelope = coverage_limits(NET_LOAD, 0.997)
    schedule = flattening_schedule(*envelope, np.full(4, 40.0), np.full(4, 80.0), (4,))
    purchase = symmetric_purchase(NET_LOAD.shifted(schedule), PRICES, eta=0.997)
    assert schedule.sum() * 0.25 == pytest.approx(40)
    assert (purchase.bulk_mw, purchase.reserve_up_mw) == pytest.approx((540, 158.39), abs=0.005)


@pytest.mark.parametrize(
    "prices",
    [
        PRICES,
        BlockPrices(25, 60, 20, 1, 1),
        BlockPrices(55, 60, 20, 1, 2),
        BlockPrices(40, 60, 20, 9, 1),
        BlockPrices(-20, 10, -35, 1, 6),
    ],
)
def test_each_purchase_matches_a_search_of_the_expected_cost(prices):
    bulk = np.linspace(350, 650, 3001)
    z = (bulk[:, None] - MEANS) / 50
    surplus = (50 * (z * norm.cdf(z) + norm.pdf(z))).mean(axis=1)
    energy = (
        prices.bulk * bulk + prices.up * (surplus + MEANS.mean() - bulk) - prices.down * surplus
    )
    up, down = 550 + 50 * norm.ppf(0.9985) - bulk, bulk - 450 + 50 * norm.ppf(0.9985)
    for purchase, capacity in (
        (quantile_purchase(NET_LOAD, prices, band=1), 0),
        (
            symmetric_purchase(NET_LOAD, prices, 0.997, band=1),
            (prices.capacity_up + prices.capacity_down) * np.maximum(up, down),
        ),
        (
            asymmetric_purchase(NET_LOAD, prices, 0.997, band=1),
            prices.capacity_up * up + prices.capacity_down * down,
        ),
    ):
        assert purchase.bulk_mw == pytest.approx(bulk[(energy + capacity).argmin()], abs=0.4)


def test_arbitrage_prices_stop_at_the_band():
    one_step = Distribution.gaussian([500], 50)
    for spread, level in ((30, 0.95), (-30, 0.05)):
        prices = BlockPrices(40, 40 + spread, 40 + spread, 1, 1)
        bought = symmetric_purchase(one_step, prices, 0.997).bulk_mw
        assert bought == pytest.approx(norm.ppf(level, 500, 50), abs=0.1)


@pytest.mark.parametrize("seed", range(4))
def test_the_threshold_policy_is_optimal_when_net_load_is_certain(seed):
    rng = np.random.default_rng(seed)
    static, up, down = rng.integers(0, 20, 3) * 1.0, rng.uniform(40, 90, 3), rng.uniform(-20, 40, 3)
    cost = ReserveCost(Purchase(18, 3, 2), excess_price=200)

    def total(served):
        short, long = np.maximum(static + served - 18, 0), np.maximum(18 - static - served, 0)
        beyond_reserve = np.maximum(short - 3, 0) + np.maximum(long - 2, 0)
        return up @ short - down @ long + 200 * beyond_reserve.sum()

    policy = ThresholdPolicy(Distribution.gaussian(static, 0), up, down, cost, 8, 16)
    served = list(map(policy.serve, static, up, down))
    schedules = [each for each in product(range(17), repeat=3) if sum(each) == 24]
    assert sum(served) == pytest.approx(24)
    assert total(served) == pytest.approx(min(map(total, schedules)))


@pytest.mark.parametrize("down", [[10, 20], [10, 95]], ids=["ordinary", "surplus pays more"])
def test_hindsight_matches_a_search(down):
    static, price = np.array([10.0, 16]), np.array([40.0, 50])
    up, down = np.array([70.0, 55]), np.array(down, float)

    def cost(bulk, held_up, held_down, first_load):
        gap = static + np.array([first_load, 4 - first_load]) - bulk
        beyond = np.maximum(gap - held_up, 0) + np.maximum(-gap - held_down, 0)
        energy = price * bulk + np.where(gap > 0, up, down) * gap
        return (energy + 3 * held_up + 2 * held_down + 30 * beyond).sum()

    tariff = Tariff(Prices(price, up, down), np.full(2, 3.0), np.full(2, 2.0), 30)
    (best,), load = hindsight_purchases(
        static, np.full(2, 2.0), np.full(2, 4.0), tariff, np.array([[10.0, 20]]), (2,)
    )
    searched = min(cost(*each) for each in product(range(10, 21), range(11), range(11), range(5)))
    assert cost(*vars(best).values(), load[0]) == pytest.approx(searched)


def test_a_day_with_a_fixed_margin_by_hand(steady_market):
    data = steady_market(
        {"load": 100, "price_da": 50, "price_rt": 50},
        {"load": {9: 130, 20: 96, 21: 85}, "price_rt": {9: 80, 20: 20, 21: 10}},
    )
    prices = {"excess_price": 300, "capacity_price_up": 4, "capacity_price_down": 5}
    metrics = run_day("procurement", data, fixed_margin=0.1, **prices).outcome.metric_values
    # It buys 2,400 MWh at 50 and 30 at 80, and sells back 4 at 20 and 15 at 10. Holding 10 MW each
    # way costs 90 an hour, and leaves 20 and 5 MWh beyond the margin.
    expected = {"energy_cost": 122_170, "market_cost": 122_170, "capacity_cost": 2160}
    expected |= {"excess_mwh": 25, "cost": 131_830, "reserve_capacity_mw": 10, "coverage": 22 / 24}
    assert {name: metrics["fixed_margin", name] for name in expected} == pytest.approx(expected)


def test_every_policy_serves_the_same_energy():
    outcome = run_day("procurement").outcome
    served = [
        mw.sum() for (_, name), (_, mw) in outcome.profile_values.items() if name == "net_load_mw"
    ]
    assert served == pytest.approx([served[0]] * 7, abs=1e-6)
    assert outcome.metric_values["quantile", "coverage"] > 0.9


@pytest.mark.parametrize("errors", ["gaussian", "empirical"])
def test_deferral_and_a_lower_target_each_need_less_capacity(errors):
    strict, lax = (run_day("procurement", eta=eta, errors=errors).outcome for eta in (0.997, 0.8))
    held = {p: strict.metric_values[p, "reserve_capacity_mw"] for p in ("symmetric", "deferrable")}
    assert held["deferrable"] < held["symmetric"]
    assert lax.metric_values["symmetric", "reserve_capacity_mw"] < held["symmetric"]


def test_the_margin_of_practice_would_have_covered_past_errors():
    bought = margin_purchase(np.array([100.0]), np.arange(-30.0, 71), eta=0.9)
    assert (bought.bulk_mw, bought.reserve_up_mw, bought.reserve_down_mw) == pytest.approx(
        (100, 65, 25)
    )


@pytest.mark.parametrize(("settings", "bets"), [({}, False), ({"position_band": 0.9}, True)])
def test_under_one_price_all_buy_the_forecast_unless_a_bet_is_asked_for(settings, bets):
    profiles = run_day("procurement", **settings).outcome.profile_values
    bulk = [values for (_, name), (_, values) in profiles.items() if name == "bulk_mw"]
    assert (np.ptp(bulk, axis=0).max() > 1e-6) == bets


def test_a_margin_sized_from_errors_follows_the_target_and_a_stated_one_does_not():
    def held(**settings):
        metrics = run_day("procurement", **settings).outcome.metric_values
        return metrics["fixed_margin", "reserve_capacity_mw"]

    assert held(eta=0.5) < 0.6 * held()
    assert held(eta=0.5, fixed_margin=0.4) == held(fixed_margin=0.4)
