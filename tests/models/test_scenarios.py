from datetime import timedelta

import numpy as np
import pytest

from nightwind.market.data import MarketData
from nightwind.market.errors import InputError
from nightwind.market.zone import Zone
from nightwind.models.correlated_ar import CorrelatedAR
from nightwind.models.forecasters.registry import ModelChoice
from nightwind.models.forecasters.rolling import Rolling, add_forecasts, with_history
from nightwind.models.scenarios import Scenarios, day_scenarios, reduce_scenarios
from nightwind.models.uncertainty import forecast_distribution

from support import AUTUMN_DAY, QUICK_MODELS, synthetic_frame

SERIES = ("price_da", "wind", "solar", "load")


def known_at_gate(minutes):
    """A market in which load errors are a fifth of the wind's, with the opposite sign."""
    frame = synthetic_frame(AUTUMN_DAY - timedelta(32), AUTUMN_DAY, minutes)
    frame["load"] -= 0.2 * (frame["wind"] - frame["wind_forecast"])
    data = MarketData.from_frame(Zone.named("DK1"), frame, minutes)
    models, days = ModelChoice.parse(QUICK_MODELS, "forecast"), with_history([AUTUMN_DAY], 28)
    jobs = [(Rolling(name, models.forecasters(name)["ensemble"]), days) for name in SERIES]
    return add_forecasts(data, jobs).as_of(data.zone.gate(AUTUMN_DAY))


@pytest.mark.parametrize("minutes", [60, 15])
def test_scenarios_keep_the_forecast_quantiles_and_the_errors_correlations(minutes):
    known = known_at_gate(minutes)
    day = known.zone.day(AUTUMN_DAY)
    grid, past = day.grid(minutes), day.past(28, minutes)
    drawn = day_scenarios(known, SERIES, day, grid, 1500, np.random.default_rng(0))
    assert drawn.probabilities.sum() == pytest.approx(1)
    assert drawn.values["solar"].min() >= 0
    for name in ("price_da", "wind", "load"):
        below = drawn.values[name] <= forecast_distribution(known, name, day, grid).quantile(0.25)
        assert below.shape == (1500, 25 * 60 // minutes)
        assert below.mean() == pytest.approx(0.25, abs=0.03)

    def correlations(wind, load, lag=120 // minutes):
        pairs = (wind, load), (wind[..., lag:], wind[..., :-lag])
        return [np.corrcoef(x.ravel(), y.ravel())[0, 1] for x, y in pairs]

    errors = [(known[n].on(past) - known[f"{n}@ensemble"].on(past)) for n in ("wind", "load")]
    observed = correlations(*(error[~np.isnan(sum(errors))] for error in errors))
    simulated = correlations(*(drawn.values[n] - drawn.mean(n) for n in ("wind", "load")))
    assert observed[0] < -0.4
    assert simulated == pytest.approx(observed, abs=0.12)


def test_the_fit_recovers_a_known_process_and_starts_it_stationary():
    true = CorrelatedAR(np.array([[0.9, 0], [0.5, 0]]), np.array([[0.19, 0.2], [0.2, 0.75]]))
    rng = np.random.default_rng(0)
    fitted = CorrelatedAR.fit(true.simulate(1, 8000, rng)[0], 2)
    np.testing.assert_allclose(fitted.coefficients, true.coefficients, atol=0.04)
    np.testing.assert_allclose(fitted.covariance, true.covariance, atol=0.04)
    across = 0.2 / (1 - 0.9 * 0.5)
    first = true.simulate(8000, 1, rng)[:, 0]
    np.testing.assert_allclose(np.cov(first.T), [[1, across], [across, 1]], atol=0.05)


def test_reduction_keeps_the_middle_of_each_cluster_with_its_probability():
    wind = np.array([[0.0], [1], [2], [3], [4], [50], [51]])
    every = Scenarios({"wind": wind}, np.array([0.1, 0.1, 0.2, 0.3, 0.1, 0.05, 0.15]))
    kept = reduce_scenarios(every, 2)
    assert kept.values["wind"].ravel().tolist() == [3, 51]
    assert kept.probabilities == pytest.approx([0.8, 0.2])
    with pytest.raises(InputError):
        reduce_scenarios(every, 0)


def test_identical_scenarios_reduce_to_one():
    kept = reduce_scenarios(Scenarios({"wind": np.zeros((5, 3))}, np.full(5, 0.2)), 3)
    assert kept.probabilities == pytest.approx([1])
