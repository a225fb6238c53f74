from dataclasses import replace

import numpy as np
import pytest

from nightwind.analyses.core import Outcome
from nightwind.analyses.wind_bidding import ANALYSIS
from nightwind.assets.offers import (
    best_offer,
    best_output,
    hindsight_position,
    margin_with_curtailment,
    margin_without_curtailment,
)
from nightwind.market.errors import CheckFailed
from nightwind.market.settlement import Prices
from nightwind.market.timeseries import TimeSeries
from nightwind.models.distribution import Distribution

from support import ORDINARY_DAY, altered_after, run_day, synthetic_market

WIND = Distribution.empirical(np.random.default_rng(0).beta(2, 3, 4000))
OFFERS = np.linspace(0, 1, 201)


def earnings(offer, output, price, up, down):
    return price * offer + down * np.maximum(output - offer, 0) - up * np.maximum(offer - output, 0)


def expected_earnings(offer, price, up, down, curtailing):
    """By brute force over wind, imbalance prices and eleven levels of curtailment."""
    wind = WIND.samples(100)[0][:, None, None]
    outputs = wind * np.linspace(0, 1, 11) if curtailing else wind
    if curtailing:
        outputs = np.concatenate([outputs, np.minimum(wind, offer)], axis=2)
    return earnings(offer, outputs, price, up[:, None], down[:, None]).max(axis=2).mean()


@pytest.mark.parametrize("curtailing", [False, True])
@pytest.mark.parametrize(
    ("price", "up", "down", "region"),
    [
        (30, [60, 45, -5], [20, -40, -30], "inside"),
        (5, [60, 70, 50], [40, 30, 20], "nothing"),
        (80, [60, 45, -5], [20, -40, -30], "everything"),
        (33, [20, 25, 30], [40, 45, 50], "nothing"),
        (37, [20, 25, 30], [40, 45, 50], "everything"),
    ],
)
def test_the_closed_form_offer_matches_a_search(price, up, down, region, curtailing):
    up, down = np.array(up, float), np.array(down, float)
    rule = margin_with_curtailment if curtailing else margin_without_curtailment
    margin = rule(price, up[None, None], down[None, None])
    offer = best_offer(WIND, margin, np.zeros(1), np.ones(1)).item()
    searched = max(expected_earnings(each, price, up, down, curtailing) for each in OFFERS)
    assert expected_earnings(offer, price, up, down, curtailing) == pytest.approx(
        searched, abs=2e-3
    )
    assert {0: "nothing", 1: "everything"}.get(offer, "inside") == region


def test_curtailment_follows_the_quadrants_of_equation_5_13():
    prices = Prices(np.zeros(5), np.array([9, 9, -9, 9, -9.0]), np.array([-9, 5, -12, -9, -12.0]))
    output = best_output(np.full(5, 10.0), np.array([15, 15, 15, 6, 6.0]), prices)
    assert output.tolist() == [10, 15, 0, 6, 0]


@pytest.mark.parametrize("seed", range(5))
def test_the_hindsight_position_matches_a_search(seed):
    rng = np.random.default_rng(seed)
    wind, price = rng.integers(0, 200, 4) / 200, np.full(4, rng.normal(10, 20))
    prices = Prices(price, price + rng.exponential(20, 4), price - rng.exponential(20, 4))

    def best(offer):
        outputs = np.minimum(OFFERS[:, None], wind)
        return earnings(offer, outputs, price, prices.up, prices.down).max(axis=0).sum()

    position = hindsight_position(wind, prices, np.zeros(4), np.ones(4), 4)
    assert np.ptp(position) == 0
    assert best(position[0]) == pytest.approx(max(map(best, OFFERS)))


def bids(result, policy, variable="bid_mw"):
    return result.outcome.profile_values[policy, variable][1]


def test_a_single_price_bid_stays_in_the_band_unless_it_is_lifted():
    banded, free = (run_day("wind_bidding", position_band=band) for band in (0.9, 1))
    assert set(bids(free, "quantile")) <= {0, 50}
    assert 0 < bids(banded, "quantile").min() <= bids(banded, "quantile").max() <= 50
    assert np.abs(bids(banded, "quantile") - bids(banded, "forecast")).max() < 15


def test_the_curve_sells_nothing_at_a_deeply_negative_price_under_two_prices():
    data = synthetic_market(settlement="two_price")
    start = data.zone.day(ORDINARY_DAY).start
    series = {
        name: TimeSeries(
            s.ts, s.minutes, s.values - 400 * (s.ts >= start) * name.startswith("price")
        )
        for name, s in data.series.items()
    }
    result = run_day("wind_bidding", replace(data, series=series))
    assert not bids(result, "curtail").any()
    assert not bids(result, "curtail", "output_mw").any()
    assert result.outcome.metric_values["curtail", "revenue"] == 0
    assert result.outcome.metric_values["forecast", "revenue"] < 0


def test_the_quantity_offered_ignores_everything_published_after_the_gate():
    data = synthetic_market(settlement="two_price")
    other = altered_after(data, data.zone.gate(ORDINARY_DAY))
    first, second = run_day("wind_bidding", data), run_day("wind_bidding", other)
    for policy in ("forecast", "quantile", "curtail"):
        assert (bids(first, policy, "offer_mw") == bids(second, policy, "offer_mw")).all()


def test_revenue_scales_with_capacity():
    small, large = (run_day("wind_bidding", capacity_mw=mw).outcome for mw in (10, 30))
    assert small.metric_values["forecast", "revenue"] != 0
    for key, value in small.metric_values.items():
        assert large.metric_values[key] == pytest.approx(3 * value, abs=1e-5)


@pytest.mark.parametrize("settings", [{}, {"capacity_mw": 9000}])
def test_a_farms_own_meter_is_neither_rescaled_nor_cut_at_its_past_peak(settings):
    data = synthetic_market(inherit="MARKET")
    wind, day = data["wind"], data.zone.day(ORDINARY_DAY)
    record = TimeSeries(wind.ts, wind.minutes, np.where(wind.ts >= day.start, 8000, wind.values))
    result = run_day(
        "wind_bidding", replace(data, series={**data.series, "wind": record}), **settings
    )
    assert set(bids(result, "forecast", "output_mw")) == {8000}


def test_a_policy_that_beats_perfect_fails_the_day():
    outcome = Outcome()
    outcome.metrics("perfect", revenue=100)
    outcome.metrics("curtail", revenue=100.01)
    with pytest.raises(CheckFailed, match="curtail beats perfect"):
        outcome.check(ANALYSIS, settled=True)


def test_under_one_price_a_policy_sells_its_forecast_or_withholds_below_the_floor():
    data = synthetic_market(sees_real_time_price=True)
    price = data["price_da"].on(data.zone.day(ORDINARY_DAY).grid(60))
    floor = float(np.median(price))
    result = run_day("wind_bidding", data, floor_price=floor)
    forecast, wind = bids(result, "forecast"), bids(result, "forecast", "available_mw")
    assert bids(result, "quantile") == pytest.approx(forecast)
    assert bids(result, "practice", "output_mw") == pytest.approx(wind * (price >= floor))
    for policy in ("practice", "curtail", "perfect"):
        sold, output = bids(result, policy), bids(result, policy, "output_mw")
        assert sold[price >= floor] == pytest.approx(forecast[price >= floor])
        assert (np.abs(output - sold) <= np.abs(wind - forecast) + 1e-6).all()
        assert policy == "perfect" or not sold[price < floor].any()


def test_the_expected_benefit_is_the_realised_one_where_every_day_is_alike():
    data = synthetic_market()
    ts = data["wind"].ts
    price = np.where(ts // 3600 % 24 < 6, -20.0, 50)
    given = {"wind": 0 * price + 100, "price_da": price, "price_rt": price}
    given |= {"wind_forecast": given["wind"], "price_da_forecast": price}
    series = {name: TimeSeries.of(ts, 60, values) for name, values in given.items()}
    metrics = run_day("wind_bidding", replace(data, series=series)).outcome.metric_values
    for name in ("curtailment_benefit", "expected_curtailment_benefit"):
        assert metrics["curtail", name] == pytest.approx(6 * 20 * 50, rel=1e-3)
