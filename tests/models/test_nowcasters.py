from dataclasses import replace

import numpy as np
import pytest
import pywt
from scipy.signal import lfilter
from statsmodels.regression.quantile_regression import QuantReg

from nightwind.market.calendar import Grid
from nightwind.models.nowcasters.base import Track
from nightwind.models.nowcasters.extrapolation import ModwtHoltWinters
from nightwind.models.nowcasters.registry import MODELS, NowcastChoice
from nightwind.models.nowcasters.regressions import median_regression
from nightwind.models.nowcasters.rolling import least_absolute_weights, nowcast
from nightwind.models.smoothing import holt_winters

QUICK = NowcastChoice(training_days=6, refit_days=4, bart_trees=10)
FIRST, LEADS = 12 * 48, np.array([1, 3])


def half_hourly(values):
    return Track(Grid(0, 30, len(values)), values)


@pytest.fixture(scope="module")
def track():
    """A smooth swing of about nine hours, whose next change is largely predictable."""
    shocks = np.random.default_rng(0).standard_normal(FIRST + 96)
    values = 30 + lfilter([1], [1, -1.7, 0.82], shocks)
    values[FIRST + 5 : FIRST + 9] = np.nan
    return half_hourly(values)


@pytest.fixture(scope="module")
def made(track):
    return nowcast(track, FIRST, LEADS, QUICK)


@pytest.mark.parametrize("now", [FIRST, FIRST + 6, FIRST + 9, FIRST + 50])
def test_no_model_sees_past_its_origin(track, made, now):
    later = np.arange(track.grid.size) > now
    other = nowcast(replace(track, values=track.values + 9 * later), FIRST, LEADS, QUICK)
    so_far = made.origins <= now
    for model in MODELS:
        ours, theirs = made.values[model], other.values[model]
        np.testing.assert_allclose(theirs[so_far], ours[so_far], atol=1e-9, err_msg=model)
        assert not np.allclose(theirs[~so_far], ours[~so_far]), model


@pytest.mark.parametrize("model", ["holt_winters", "arima", "modwt_bart", "regression", "ensemble"])
def test_a_predictable_swing_is_forecast_better_than_by_persistence(track, made, model):
    errors = np.abs(made.values[model] - track.outcomes(made.origins, LEADS))
    baseline = np.abs(made.values["persistence"] - track.outcomes(made.origins, LEADS))
    assert np.nanmean(errors[:, 0]) < 0.85 * np.nanmean(baseline[:, 0])


def test_an_earlier_value_in_kw_counts_as_a_gap(track):
    choice, slip = NowcastChoice(models=("arima",)), np.arange(track.grid.size) == FIRST - 300
    wrong, lacking = (
        nowcast(half_hourly(track.values * np.where(slip, factor, 1)), FIRST, LEADS, choice)
        for factor in (1000, np.nan)
    )
    np.testing.assert_array_equal(wrong.values["arima"], lacking.values["arima"])
    assert wrong.remarks == ["left out suspect values: 1"]


def test_a_gap_has_no_origin(made):
    assert list(made.origins[4:6] - FIRST) == [4, 9]
    assert not made.remarks


@pytest.mark.parametrize(("hours", "drop_finest"), [(24, False), (24, True), (310, False)])
def test_modwt_hw_sums_the_forecasts_of_the_scales_of_its_window(track, hours, drop_finest):
    origin = FIRST + 90
    window = track.filled[origin + 1 - 2 * hours : origin + 1]
    scales = np.array(pywt.mra(np.r_[window, window[::-1]], "haar", 3))[:, : len(window)]
    parts = scales[:-1] if drop_finest else scales
    expected = sum(holt_winters(part).forecast(3) for part in parts)[LEADS - 1]
    model = ModwtHoltWinters(hours, drop_finest=drop_finest)
    ours = model.predict(track, np.array([origin]), LEADS, None)
    np.testing.assert_allclose(ours[0], expected, atol=1e-3)


def test_a_becalmed_turbine_is_forecast_to_stay_so():
    made = nowcast(half_hourly(np.zeros(FIRST + 9)), FIRST, LEADS, QUICK)
    assert tuple(made.values) == MODELS
    assert not np.any(list(made.values.values()))


def test_short_history_leaves_out_the_models_that_learn_and_says_so(track):
    made = nowcast(track[:60], 20, LEADS, QUICK)
    assert tuple(made.values) == ("persistence", "holt_winters", "modwt_hw", "ensemble")
    assert "no arima: fewer than 3 days of history" in made.remarks
    assert "median" in made.remarks[-1]
    assert "arima" in nowcast(track[:160], 150, LEADS, QUICK).values


def test_median_regression_matches_statsmodels():
    rng = np.random.default_rng(0)
    design = np.column_stack([np.ones(900), 1000 * rng.standard_normal(900)])
    target = design @ [1, -0.002] + rng.exponential(size=900)
    expected = QuantReg(target, design).fit(q=0.5).params
    np.testing.assert_allclose(median_regression(design, target), expected, rtol=0.01)


def test_the_ensembles_weights_are_no_worse_than_any_on_a_grid():
    errors = np.random.default_rng(0).standard_t(3, (200, 3)) * [1, 2, 1] + [0, 0, 3]
    mixes = np.array([(a, b, 50 - a - b) for a in range(51) for b in range(51 - a)]) / 50
    weights = least_absolute_weights(errors)
    assert weights.min() >= 0
    assert weights.sum() == pytest.approx(1)
    assert np.abs(errors @ weights).sum() <= np.abs(errors @ mixes.T).sum(axis=0).min() + 1e-9
