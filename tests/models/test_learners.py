"""The estimators behind the forecasts, against other libraries and hand calculations."""

from datetime import date

import numpy as np
import pytest
from sklearn.gaussian_process import GaussianProcessRegressor, kernels
from sklearn.linear_model import Lasso, Ridge
from statsmodels.regression.linear_model import yule_walker as their_yule_walker

from nightwind.market.zone import Zone
from nightwind.models.autoregression import continue_path, yule_walker
from nightwind.models.clock import carried_forward, trailing_mean
from nightwind.models.day_types import DAY_OFF, WEEKDAY_HOLIDAY, country_of, day_types
from nightwind.models.gaussian_process import GaussianProcess
from nightwind.models.lasso import lasso
from nightwind.models.linear import ridge, robust_ridge
from nightwind.models.perceptron import Perceptron


def problem(rows, columns):
    rng = np.random.default_rng(0)
    design = rng.standard_normal((rows, columns)) + rng.standard_normal((rows, 1))
    return design, design[:, :3] @ [[2, 0], [-1, 1], [0, -3]] + rng.standard_normal((rows, 2))


@pytest.mark.parametrize("start", [0, 1])
def test_lasso_matches_scikit_learn_with_more_features_than_rows(start):
    design, targets = problem(30, 50)
    gram, moments, penalties = design.T @ design / 30, targets.T @ design / 30, np.array([0.1, 0.4])
    slopes = lasso(gram, moments, penalties, np.full((2, 50), float(start)), 1e-9, 10_000)
    for ours, target, penalty in zip(slopes, targets.T, penalties, strict=True):
        theirs = Lasso(penalty, fit_intercept=False, tol=1e-12, max_iter=100_000)
        np.testing.assert_allclose(ours, theirs.fit(design, target).coef_, atol=1e-6)


def test_ridge_matches_scikit_learn():
    design, targets = problem(60, 5)
    standard = design / design.std(axis=0)
    expected = Ridge(0.3 * 60).fit(standard, targets).predict(standard)
    np.testing.assert_allclose(ridge(design, targets, 0.3)(design), expected)


def test_robust_ridge_shrugs_off_a_spike():
    design = np.linspace(0, 1, 200)[:, None]
    target = 3 * design[:, 0] + 100 * (np.arange(200) == 199)
    assert ridge(design, target, 1e-9).slopes[0] > 5
    assert robust_ridge(design, target, 1e-9, np.ones(200)).slopes[0] == pytest.approx(3, abs=0.05)


def test_a_process_given_new_rows_matches_scikit_learn_fitted_on_all():
    design, targets = problem(51, 4)
    process = GaussianProcess.fit(design[:40], targets[:40], np.full(40, 0.2))
    rows, level = (design - process.centre) / process.radius, targets[:40].mean(axis=0)
    kernel = kernels.Matern(np.sqrt(2), nu=1.5) + 0.3 * kernels.DotProduct(0, "fixed")
    for known in (40, 50):
        theirs = GaussianProcessRegressor(kernel, alpha=0.2, optimizer=None)
        expected = theirs.fit(rows[:known], targets[:known] - level).predict(rows[[known]])[0]
        ours = process.predict(design[40 : known + 1], targets[40:known], 0.2)
        np.testing.assert_allclose(ours, level + expected, atol=1e-6)


def test_perceptron_learns_what_no_line_can():
    points = np.random.default_rng(0).uniform(-1, 1, (3000, 2))
    target = points[:, 0] * points[:, 1] + np.abs(points[:, 0])
    network = Perceptron.fit(points[:2500], target[:2500], np.ones(2500), 300, seed=0)
    assert np.abs(network(points[2500:]) - target[2500:]).mean() < 0.05


@pytest.mark.filterwarnings("ignore:yule_walker currently returns:FutureWarning")
def test_yule_walker_matches_statsmodels():
    series = np.convolve(np.random.default_rng(0).standard_normal(500), [1, 0.6, -0.3])
    expected = their_yule_walker(series, 4, method="mle", demean=False)
    coefficients, variance = yule_walker(series, 4)
    np.testing.assert_allclose(coefficients, expected[0])
    assert variance == pytest.approx(expected[1] ** 2)


def test_an_autoregression_continues_by_its_recursion():
    path = continue_path(np.array([4, 2, np.nan, np.nan]), np.array([0.5, 0.25]))
    assert path.tolist() == [4, 2, 2, 1.5]


def test_gaps_in_a_table_are_passed_over_or_filled_but_never_zero():
    table = np.array([[np.nan, 1], [2, np.nan], [4, np.nan], [8, 5]])
    np.testing.assert_equal(trailing_mean(table, 2), [[np.nan, 1], [2, 1], [3, np.nan], [6, 5]])
    np.testing.assert_equal(carried_forward(table), [[2, 1], [2, 1], [4, 1], [8, 5]])
    late_gaps = np.array([[1, 2], [3, 4], [5, 6], [7, np.nan], [np.nan, np.nan]])
    np.testing.assert_equal(carried_forward(late_gaps), [[1, 2], [3, 4], [5, 6], [7, 6], [7, 6]])


@pytest.mark.parametrize(
    ("name", "timezone", "country"),
    [
        ("DE", "UTC", "DE"),
        ("my_farm", "Europe/Copenhagen", "DK"),
        ("SA1", "Australia/Adelaide", "AU"),
        ("MISO", "Etc/GMT+5", "US"),
        ("NP", "UTC", None),
    ],
)
def test_the_country_comes_from_a_known_name_or_the_time_zone(name, timezone, country):
    assert country_of(Zone.named(name, timezone=timezone, currency="EUR")) == country


def test_danish_easter_runs_from_thursday_to_monday():
    types = day_types(Zone.named("DK1"), date(2024, 4, 2), 7)
    assert types[:, :7].argmax(axis=1).tolist() == [2, 3, 4, 5, 6, 0, 1]
    assert types[:, DAY_OFF].tolist() == [0, 1, 1, 0, 1, 1, 0]
    assert types[:, WEEKDAY_HOLIDAY].tolist() == [0, 1, 1, 0, 0, 1, 0]
