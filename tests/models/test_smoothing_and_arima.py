import warnings
from datetime import timedelta

import numpy as np
import pytest
from scipy.signal import lfilter
from statsmodels.tsa.holtwinters import ExponentialSmoothing
from statsmodels.tsa.statespace.sarimax import SARIMAX

from nightwind.market.calendar import Grid
from nightwind.market.data import MarketData
from nightwind.market.timeseries import TimeSeries
from nightwind.market.zone import Zone
from nightwind.models.arima import ArimaModel
from nightwind.models.forecasters.arima import Arima
from nightwind.models.forecasters.holt_winters import HoltWinters
from nightwind.models.forecasters.modwt_hw import ModwtHoltWinters
from nightwind.models.forecasters.rolling import Rolling
from nightwind.models.smoothing import holt_forecasts, holt_winters

from support import AUTUMN_DAY, ORDINARY_DAY, SPRING_DAY, synthetic_market

every_forecaster = pytest.mark.parametrize(
    "model", [HoltWinters(), ModwtHoltWinters(), Arima()], ids=lambda model: model.name
)


def process(ma, ar, size, seed=0):
    return lfilter(ma, ar, np.random.default_rng(seed).standard_normal(size))


def in_statsmodels(series, period):
    season = series.reshape(-1, period).mean(axis=0) - series.mean()
    seasonal = {"seasonal": "add", "seasonal_periods": period, "initial_seasonal": season}
    return ExponentialSmoothing(
        series,
        trend="add",
        damped_trend=True,
        initialization_method="known",
        initial_level=series[0] - season[0],
        initial_trend=0,
        bounds={"damping_trend": (0.8, 0.98)},
        **(seasonal if period > 1 else {}),
    )


@pytest.mark.parametrize("period", [1, 12])
@pytest.mark.parametrize("seed", range(3))
def test_holt_winters_matches_statsmodels_and_fits_as_well(period, seed):
    series = process([0.3], [1, -1.7, 0.7], 144, seed) + process([1], [1], 144, seed + 9)
    series += np.sin(2 * np.pi * np.arange(144) / period) * np.linspace(1, 6, 144)
    fit, peer = holt_winters(series, period), in_statsmodels(series, period)
    same = peer.fit(
        fit.alpha,
        fit.beta,
        fit.gamma * (1 - fit.alpha) if period > 1 else None,
        fit.phi,
        optimized=False,
    )
    # A whole period ahead statsmodels takes the seasonal term from before its last update.
    np.testing.assert_allclose(fit.forecast(11), same.forecast(11))
    assert 144 * fit.rmse**2 == pytest.approx(same.sse)
    with warnings.catch_warnings(action="ignore"):
        assert same.sse <= 1.002 * peer.fit().sse


def test_many_windows_at_once_are_fitted_as_each_alone():
    windows, leads = process([1], [1, -1.5, 0.5], 150).reshape(3, 50), np.array([1, 4])
    expected = [holt_winters(window).forecast(4)[leads - 1] for window in windows]
    np.testing.assert_allclose(holt_forecasts(windows, leads), expected)


def test_a_fit_for_distant_leads_ignores_what_is_soon_forgotten():
    series = process([1], [1, -0.8], 2400)
    assert holt_winters(series).alpha > 0.7
    assert holt_winters(series, leads=range(13, 37)).alpha < 0.1


@pytest.mark.parametrize(("differences", "seasonal"), [(0, 0.0), (0, 0.4), (1, 0.0)])
def test_the_arima_filter_matches_statsmodels_across_gaps(differences, seasonal):
    series = process([1], [1, -0.9], 120)
    series[[30, 31, 32, 70, 118]] = np.nan
    model = ArimaModel((1.1, -0.3), (0.4,), differences, 5.0, 1.0, seasonal, 6)
    ours = model.forecasts(series + 5, np.arange(1, 9)) - 5
    for origin in (20, 31, 119):
        peer = SARIMAX(series[: origin + 1], order=(2, differences, 1), seasonal_order=(1, 0, 0, 6))
        expected = peer.filter([1.1, -0.3, 0.4, seasonal, 1.0]).forecast(8)
        np.testing.assert_allclose(ours[origin], expected, atol=1e-5)


def test_arima_recovers_a_seasonal_process():
    ar = np.convolve([1, -0.7], np.r_[1, np.zeros(23), -0.5])
    fit = ArimaModel.fit(100 + 3 * process([1, 0.3], ar, 3000), (1, 0, 1), 24)
    assert (*fit.ar, *fit.ma, fit.seasonal_ar) == pytest.approx((0.7, 0.3, 0.5), abs=0.05)
    assert (fit.mean, fit.variance) == pytest.approx((100, 9), rel=0.06)


@every_forecaster
@pytest.mark.parametrize(("day", "minutes"), [(SPRING_DAY, 15), (AUTUMN_DAY, 60)])
def test_a_weekly_pattern_is_continued_over_a_gap_and_a_clock_change(model, day, minutes):
    zone = Zone.named("DK1")
    grid = Grid.between(zone.day(day - timedelta(60)).start, zone.day(day).end, minutes)
    load = 100 + 30 * np.sin(zone.day(day).clock_hours(grid) / 12 * np.pi)
    for week in range(9):
        sunday = zone.day(day - timedelta(7 * week))
        load[grid.index(sunday.grid(minutes))] -= 20
    measured = load + process([0.01], [1], grid.size)
    measured[grid.index(zone.day(day - timedelta(10)).grid(minutes))] = np.nan
    data = MarketData(zone, {"load": TimeSeries.regular(grid, measured)})
    (forecast,) = Rolling("load", model).run(data, [day])
    assert "24 missing hours" in forecast.remark
    assert forecast.parameters
    expected = load[grid.index(zone.day(day).grid(minutes))]
    np.testing.assert_allclose(forecast.values, expected, atol=0.5)


@every_forecaster
def test_four_days_of_history_are_enough_and_two_are_not(model):
    for days, size in ((4, 24), (2, 0)):
        data = synthetic_market(ORDINARY_DAY - timedelta(days), ORDINARY_DAY)
        (forecast,) = Rolling("wind", model).run(data, [ORDINARY_DAY])
        assert (len(forecast.values), forecast.failed) == (size, False)


@every_forecaster
def test_a_series_that_never_moves_is_forecast_to_stay(model):
    old = synthetic_market()["solar"]
    data = MarketData(Zone.named("DK1"), {"solar": TimeSeries(old.ts, old.minutes, 0 * old.values)})
    (forecast,) = Rolling("solar", model).run(data, [ORDINARY_DAY])
    np.testing.assert_array_equal(forecast.values, np.zeros(24))
