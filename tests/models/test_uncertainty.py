"""Distributions, and the quantiles around a forecast."""

from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pytest
from scipy.stats import norm

from nightwind.analyses.api import evaluate
from nightwind.market.calendar import Grid
from nightwind.market.data import MarketData
from nightwind.market.errors import MissingData
from nightwind.market.fallback import Fallback
from nightwind.market.timeseries import TimeSeries
from nightwind.market.zone import Zone
from nightwind.models.distribution import Distribution
from nightwind.models.uncertainty import ErrorRecord, forecast_distribution, sum_distribution

from support import ORDINARY_DAY, prepare, synthetic_market

ZONE = Zone.named("DK1")
DAY = ZONE.day(date(2024, 9, 1))
LEVELS = [0.05, 0.25, 0.5, 0.75, 0.95]


def known(days=200, fallback_ages=(), names=("load",)):
    """Forecasts of 1000 whose errors have a deviation of 30, and of 50 on days of fallback."""
    grid = Grid.between(DAY.start - days * 86400, DAY.end, 60)
    ages = (DAY.end - 1 - grid.ts) // 86400
    errors = np.random.default_rng(0).normal(0, np.where(np.isin(ages, fallback_ages), 50, 30))
    fallback = Fallback(("load_forecast",), 40)
    series, fallbacks = {}, {}
    for name in names:
        series[name] = TimeSeries.regular(grid, 1000 + errors)
        series[f"{name}@ensemble"] = TimeSeries.regular(grid, np.full(grid.size, 1000))
        fallbacks[f"{name}@ensemble"] = {
            DAY.date - timedelta(age): fallback for age in fallback_ages
        }
    return MarketData(ZONE, series, fallbacks=fallbacks).as_of(ZONE.gate(DAY.date))


def deviation(distribution):
    return np.diff(distribution.quantiles([0.05, 0.95])).mean() / (2 * norm.ppf(0.95))


def test_gaussian_quantiles_match_scipy():
    quantiles = Distribution.gaussian([10, -5], [2, 3]).quantiles(LEVELS)
    np.testing.assert_allclose(quantiles, norm.ppf(LEVELS, [[10], [-5]], [[2], [3]]))


def test_widening_a_gaussian_adds_variances():
    widened = Distribution.gaussian(7, 3).widened(4)
    np.testing.assert_allclose(widened.quantiles(LEVELS)[0], norm.ppf(LEVELS, 7, 5))


def test_empirical_quantiles_match_numpy():
    outcomes = np.random.default_rng(0).exponential(size=(2, 999))
    expected = np.quantile(outcomes, LEVELS, axis=1, method="weibull").T
    np.testing.assert_allclose(Distribution.empirical(outcomes).quantiles(LEVELS), expected, 0.1)


def test_errors_are_matched_by_situation_and_keep_their_sign():
    situation = np.repeat([0.0, 1.0], 3000)
    errors = np.random.default_rng(0).normal(5 * situation, 1 + situation)
    made = Distribution.from_errors(np.array([100.0, 200.0]), np.arange(2.0), errors, situation)
    expected = norm.ppf(LEVELS, [[100], [205]], [[1], [2]])
    np.testing.assert_allclose(made.quantiles(LEVELS), expected, atol=0.25)


@pytest.mark.parametrize(
    ("fallback_ages", "expected"),
    [((), 30), ((0,), 50), (range(1, 80), 30), (range(80), 50), (range(201), 50)],
    ids=["never", "today", "lately", "today and lately", "always"],
)
def test_the_band_is_as_wide_as_the_days_own_errors(fallback_ages, expected):
    data = known(fallback_ages=fallback_ages)
    made = forecast_distribution(data, "load", DAY, DAY.grid(60))
    assert deviation(made) == pytest.approx(expected, rel=0.1)


def test_price_bands_widen_after_a_wild_week_and_narrow_after_a_calm_one():
    data, widths = known(names=("price_da",)), []
    prices = data["price_da"]
    for factor in (0.2, 1, 3):
        scale = np.where(prices.ts >= DAY.shift(-7).start, factor, 1)
        other = TimeSeries(prices.ts, prices.minutes, 1000 + scale * (prices.values - 1000))
        changed = replace(data, series={**data.series, "price_da": other})
        widths.append(deviation(forecast_distribution(changed, "price_da", DAY, DAY.grid(60))))
    assert widths[0] < 25 < widths[1] < 33
    assert 40 < widths[2] < 90


def test_one_mistyped_value_leaves_the_band_of_its_hour_much_as_it_was():
    mistyped = in_kw(known(days=90), "load", -100)
    band = forecast_distribution(mistyped, "load", DAY, DAY.grid(60)).quantiles([0.05, 0.95])
    np.testing.assert_allclose(np.diff(band), 2 * norm.ppf(0.95) * 30, rtol=0.4)


def in_kw(data, name, step):
    values = data[name].values.copy()
    values[step] *= 1000
    return replace(data, series={**data.series, name: replace(data[name], values=values)})


@pytest.mark.parametrize("name", ["wind", "solar"])
def test_one_hour_in_kw_does_not_lift_the_ceiling_of_a_widened_band(name):
    key = f"{name}@ensemble"
    data = replace(known(60, names=(name,)), fallbacks={key: {DAY.date: Fallback(("u",), 2000)}})
    made = forecast_distribution(in_kw(data, name, -100), name, DAY, DAY.grid(60))
    # Output has been 1000, give or take 100, and the added error alone would reach 4300.
    assert made.quantile(0.95).max() <= 1500


def test_one_solar_forecast_in_kw_does_not_turn_the_days_into_nights():
    data, grid = known(60, names=("solar",)), DAY.grid(60)
    record = ErrorRecord.of(in_kw(data, "solar@ensemble", -500), {"solar": 1}, DAY, grid)
    assert not record.is_dark.any()


def test_errors_that_move_together_cancel_in_a_difference():
    data = known(names=("load", "wind"))
    made = sum_distribution(data, {"load": 1, "wind": -0.5}, DAY, DAY.grid(60))
    np.testing.assert_allclose(made.point, 500)
    assert deviation(made) == pytest.approx(15, rel=0.15)


def test_one_day_of_errors_gives_no_quantiles():
    with pytest.raises(MissingData, match="fewer than 2 days"):
        forecast_distribution(known(days=2), "load", DAY, DAY.grid(60))


def test_a_fallback_is_in_the_fingerprint_and_its_remark_is_not():
    case, data = prepare("wind_bidding", synthetic_market(settlement="two_price"), ORDINARY_DAY)
    lacking = {"wind@ensemble": {ORDINARY_DAY: Fallback(("wind_forecast",), 400)}}
    worded = {"wind@ensemble": {ORDINARY_DAY: "without wind_forecast (adds an error of about 400)"}}
    usual, widened, remarked = (
        (
            case.fingerprints(each, [ORDINARY_DAY]),
            case.run_day(each, ORDINARY_DAY).outcome.metric_values,
        )
        for each in (data, replace(data, fallbacks=lacking), replace(data, remarks=worded))
    )
    assert remarked == usual
    assert widened[0] != usual[0]
    assert widened[1] != usual[1]


@pytest.mark.parametrize("models", [["operator"], ["operator", "regression"]])
@pytest.mark.parametrize(("series", "factor"), [("wind", 2.5), ("load", 1.2)])
def test_the_ensemble_widens_when_the_operator_has_not_published(models, series, factor):
    data, name = synthetic_market(), f"{series}_forecast"
    late = data[name].ended_by(ZONE.day(ORDINARY_DAY).start)
    widths = []
    for each in (data, replace(data, series={**data.series, name: late})):
        settings = {"models": models, "series": [series], "error_days": 14}
        rows = evaluate("forecast", each, ORDINARY_DAY, ORDINARY_DAY, settings)["forecasts"]
        rows = rows[rows["model"] == "ensemble"]
        widths.append((rows["q95"] - rows["q05"]).mean())
    assert widths[1] > factor * widths[0]
    assert rows["remark"].str.contains("adds an error of about").all()
    assert rows["q05"].min() >= 0
    assert rows["q95"].max() < 4500


def with_errors(name, forecast, deviation, days=90):
    """Known data whose errors are Gaussian, with a deviation by local hour and forecast."""
    grid = Grid.between(DAY.start - days * 86400, DAY.end, 60)
    hours, rng = DAY.clock_hours(grid), np.random.default_rng(0)
    point = forecast(hours, rng)
    spread = deviation(hours, point)
    series = {
        name: TimeSeries.regular(grid, rng.normal(point, spread)),
        f"{name}@ensemble": TimeSeries.regular(grid, point),
    }
    data = MarketData(ZONE, series).as_of(ZONE.gate(DAY.date))
    low, high = forecast_distribution(data, name, DAY, DAY.grid(60)).quantiles([0.05, 0.95]).T
    return norm.cdf(high, point[-24:], spread[-24:]) - norm.cdf(low, point[-24:], spread[-24:])


@pytest.mark.parametrize("name", ["load", "wind", "price_da"])
def test_one_wild_hour_at_midnight_gets_a_band_of_its_own(name):
    # Pooled with its neighbours, the last hour's band would hold under 60%.
    held = with_errors(
        name, lambda h, rng: rng.uniform(900, 1100, len(h)), lambda h, _: np.where(h == 23, 60, 20)
    )
    assert held[23] > 0.8
    assert held[2:21].mean() == pytest.approx(0.9, abs=0.04)


def test_a_band_holds_where_errors_grow_with_the_price():
    def spiky(hours, rng):
        return np.append(rng.lognormal(4, 0.3, len(hours) - 24), np.linspace(40, 300, 24))

    assert with_errors("price_da", spiky, lambda _, point: 0.15 * point).min() > 0.8


def test_solars_band_follows_the_lengthening_day():
    def spring(hours, rng):
        sun = np.maximum(np.sin((hours - 6) / 12 * np.pi), 0) * np.linspace(200, 900, len(hours))
        return sun * rng.uniform(0.6, 1, len(hours)) + 1e-3

    held = with_errors("solar", spring, lambda _, point: 0.15 * point)
    assert held[8:17].mean() == pytest.approx(0.9, abs=0.06)
