"""The Diebold-Mariano test and the views of forecast scores."""

import duckdb
import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import mean_pinball_loss
from statsmodels.regression.linear_model import OLS

from nightwind import sql
from nightwind.market.errors import InputError
from nightwind.models.scores import diebold_mariano

LEVELS = {"q05": 0.05, "q25": 0.25, "q50": 0.5, "q75": 0.75, "q95": 0.95}


def errors():
    rng = np.random.default_rng(0)
    spell = np.repeat(rng.uniform(0.8, 1.3, 15), 4)[:, None]
    return rng.standard_normal((60, 24)), spell * rng.standard_normal((60, 24))


@pytest.fixture(scope="module")
def warehouse():
    ts = pd.date_range("2024-01-01", periods=60 * 24, freq="h", tz="UTC")
    series = pd.DataFrame({"zone": "Z", "series": "load", "ts": ts, "minutes": 60, "value": 50.0})
    forecasts = pd.concat(
        series.assign(day=ts.date, model=model, value=50 + error.ravel()).assign(
            **{name: 50 + error.ravel() + 3 * (level - 0.5) for name, level in LEVELS.items()}
        )
        for model, error in zip(("lear", "naive"), errors(), strict=True)
    )
    with duckdb.connect() as connection:
        connection.register("series", series)
        connection.register("forecasts", forecasts)
        connection.register("zones", pd.DataFrame({"zone": ["Z"], "timezone": "UTC"}))
        connection.execute(sql.text("views/30_forecast_scores"))
        yield connection


@pytest.mark.parametrize("lags", [0, 7])
def test_the_statistic_matches_statsmodels(lags):
    ours, theirs = errors()
    gains = (np.abs(theirs) - np.abs(ours)).mean(axis=1)
    fit = OLS(gains, np.ones(60)).fit(cov_type="HAC", cov_kwds={"maxlags": lags})
    test = diebold_mariano(ours, theirs, lags)
    assert test.statistic == pytest.approx(fit.tvalues[0])
    assert test.statistic > 0
    assert test.p_value == pytest.approx(fit.pvalues[0] / 2)


def test_missing_days_are_left_out_and_equal_forecasts_have_no_verdict():
    test = diebold_mariano([1, np.nan, -2, 1], [2, 9, 2, -3])
    assert (test.days, test.gain) == (3, 1)
    assert np.isnan(diebold_mariano([1, 2], [-1, 2]).p_value)
    with pytest.raises(InputError, match="same shape"):
        diebold_mariano([1, 2], [1, 2, 3])


@pytest.mark.parametrize(("model", "order"), [("lear", 1), ("naive", -1)])
def test_the_view_agrees_with_the_function(warehouse, model, order):
    query = "SELECT days, gain, statistic, p_value FROM diebold_mariano WHERE model = ?"
    expected = vars(diebold_mariano(*errors()[::order])).values()
    assert warehouse.execute(query, [model]).fetchone() == pytest.approx(tuple(expected), abs=1e-6)


def test_scores_match_their_definitions(warehouse):
    ours, naive = (each.ravel() for each in errors())
    losses = [mean_pinball_loss(0 * ours, ours + 3 * (q - 0.5), alpha=q) for q in LEVELS.values()]
    mae, inside = np.abs(ours).mean(), np.mean(np.abs(ours) <= 1.35)
    query = "SELECT mae, rmae, bias, pinball, coverage FROM forecast_scores WHERE model = 'lear'"
    expected = (mae, mae / np.abs(naive).mean(), ours.mean(), np.mean(losses), inside)
    assert warehouse.execute(query).fetchone() == pytest.approx(expected)
