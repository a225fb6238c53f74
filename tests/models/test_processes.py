import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.signal import lfilter

from nightwind.market.errors import InputError
from nightwind.models.distribution import Distribution
from nightwind.models.lattice import Lattice, MeanReverting, branch_probabilities
from nightwind.models.marginals import fit_weibull, lognormal, scores_of, values_at, weibull
from nightwind.models.markov import MarkovChain
from nightwind.models.multi_area import Misfit, MultiAreaAR, ks_distance
from nightwind.models.power_curve import PowerCurve
from nightwind.sources import rts_gmlc

PROCESS = MeanReverting(np.array([0.15, 0.5]), np.array([0.55, 1.0]), -0.4)


def sampled_scores(keep, shock_correlation, steps):
    cross = shock_correlation
    shocks = np.random.default_rng(0).multivariate_normal([0, 0], [[1, cross], [cross, 1]], steps)
    columns = zip(keep, shocks.T, strict=True)
    return np.column_stack([lfilter([np.sqrt(1 - k**2)], [1, -k], each) for k, each in columns])


def test_the_lattice_has_the_papers_moves_and_recombines():
    lattice = Lattice.build(PROCESS, 0.01, 2)
    moves = lattice.factors[lattice.spread(1) > 0]
    by_hand = [[-0.06736, 0.11380], [0, -0.12961], [0.06736, 0.01582]]
    np.testing.assert_allclose(sorted(moves.tolist()), by_hand, atol=1e-5)
    # Taken equally often, they have the covariance of the shocks over 0.01 hours.
    np.testing.assert_allclose(np.cov(moves.T, ddof=0), [[0.003025, -0.0022], [-0.0022, 0.01]])
    for n in range(7):
        assert np.count_nonzero(lattice.spread(n)) == (n + 1) * (n + 2) // 2


def test_branch_probabilities_match_the_drift_and_stay_probabilities_far_out():
    lattice = Lattice.build(PROCESS, 0.1)
    node = lattice.nearest(np.array([1.0, -0.5]))
    moved = lattice.spread(1, node) @ lattice.factors
    np.testing.assert_allclose(moved, lattice.factors[node] * (1 - PROCESS.reversion * 0.1))
    far = branch_probabilities(PROCESS, np.array([[30.0, -30.0]]), 1)
    assert far.min() == 0
    assert far.sum() == pytest.approx(1)


@pytest.mark.parametrize("in_threes", [False, True])
def test_the_lattices_moments_converge_to_the_continuous_ones(in_threes):
    hours, errors = 2, []
    (a, b), (s, t) = PROCESS.reversion, PROCESS.volatility
    across = PROCESS.correlation * s * t * (1 - np.exp(-(a + b) * hours)) / (a + b)
    variances = np.array([s, t]) ** 2 * (1 - np.exp(-2 * np.array([a, b]) * hours)) / [2 * a, 2 * b]
    for steps in (2, 16, 128):
        lattice = Lattice.build(PROCESS, hours / steps, 5, in_threes=in_threes)
        node = lattice.nearest(np.array([1.0, -1.0]))
        weights = lattice.spread(steps, node)
        mean = weights @ lattice.factors - lattice.factors[node] * np.exp([-a * hours, -b * hours])
        exact = np.array([[variances[0], across], [across, variances[1]]])
        covariance = np.cov(lattice.factors.T, aweights=weights, ddof=0) - exact
        errors.append(max(np.abs(mean).max(), np.abs(covariance).max()))
    assert errors[0] > errors[1] > errors[2]
    assert errors[2] < 0.02


def test_mean_reversion_is_recovered_from_a_sample_with_gaps():
    scores = sampled_scores(np.exp(-PROCESS.reversion / 2), -0.4, 40_000)
    scores[::17] = np.nan
    fitted = MeanReverting.fit(scores, 0.5)
    np.testing.assert_allclose(fitted.reversion, PROCESS.reversion, rtol=0.1)
    assert fitted.correlation == pytest.approx(-0.4, abs=0.03)
    np.testing.assert_allclose(np.diag(fitted.covariance()), 1)


def test_the_chain_learns_each_time_of_day_and_smooths_unseen_states():
    times = np.arange(6000) % 3
    scores = np.column_stack([np.where(times == 2, 1.0, -1.0), np.full(6000, -1.0)])
    chain = MarkovChain.fit(scores, times, 3, (2, 2), 1)
    low, high = chain.state(np.array([-1, -1])), chain.state(np.array([1, -1]))
    assert (low, high) == (0, 2)
    assert chain.transitions[0, low, low] > 0.99
    assert chain.transitions[1, low, high] > 0.99
    assert chain.visits[1] == 0
    assert (chain.transitions > 0).all()
    np.testing.assert_allclose(chain.transitions.sum(axis=2), 1)
    half_normal = np.sqrt(2 / np.pi)
    levels = chain.levels(1, Distribution.gaussian(10, 2).table)[0]
    np.testing.assert_allclose(levels, 10 + 2 * half_normal * np.array([-1, 1, -1, 1]), atol=0.01)


def test_parametric_marginals_match_scipy():
    levels = np.array([0.05, 0.5, 0.9])
    expected = 20 * stats.weibull_min(2.2, scale=1.1).ppf(levels)
    np.testing.assert_allclose(
        weibull(np.array([20.0]), 1.1, 2.2).quantiles(levels)[0], expected, 2e-3
    )
    expected = -10 + 50 * stats.lognorm(0.4, scale=np.exp(0.1)).ppf(levels)
    quantiles = lognormal(np.array([40.0]), 0.1, 0.4, floor=-10).quantiles(levels)[0]
    np.testing.assert_allclose(quantiles, expected, 2e-3)
    sample = stats.weibull_min(2.2, scale=1.1).rvs(20_000, random_state=0)
    assert fit_weibull(sample) == pytest.approx((1.1, 2.2), rel=0.03)


def test_scores_invert_values_and_a_certain_value_has_none():
    table = Distribution.gaussian([5, 5, 5, 5], [2, 2, 0, 2]).table
    scores = scores_of(table, np.array([7.5, -50, 5, np.nan]))
    np.testing.assert_allclose(scores, [1.25, -3.2, np.nan, np.nan])
    np.testing.assert_allclose(values_at(table, np.array([1.25, -9, 1, 0])), [7.5, -1.4, 5, 5])


def test_the_power_curve_is_recovered_from_noisy_points():
    rng = np.random.default_rng(0)
    speed = rng.uniform(0, 28, 8000)
    power = np.interp(speed, [3, 12, 24, 26], [0, 100, 100, 0]) + rng.normal(0, 3, 8000)
    fitted = PowerCurve.fit(speed, power, knots=29)(np.array([1, 7.5, 18, 27.5]))
    np.testing.assert_allclose(fitted, [0, 50, 100, 0], atol=2)


def test_ks_distance_leaves_out_gaps():
    # At 2, half of the first sample lies below and none of the second.
    assert ks_distance(np.array([1, 2, np.nan, 3, 4]), np.array([3.0, 4])) == 0.5


def assert_simulation_matches(power, **options):
    hours = pd.date_range("2020-01-01", periods=len(power), freq="h")
    seasons = (hours.month - 1) * 24 + hours.hour
    model = MultiAreaAR.fit(power, seasons, **options)
    simulated = model.simulate(seasons, 4, np.random.default_rng(0))
    gap = Misfit.between(simulated, power, 6)
    assert simulated.min() >= 0
    assert gap.ks_distance < 0.05
    assert max(gap.autocorrelation, gap.cross_correlation) < 0.05
    shuffled = np.random.default_rng(0).permuted(simulated, axis=1)
    lost = Misfit.between(shuffled, power, 6)
    assert min(lost.autocorrelation, lost.cross_correlation) > 0.3


def test_simulated_wind_matches_the_four_test_system_sites():
    sites = rts_gmlc.site_series("wind", "REAL_TIME").to_numpy()
    assert_simulation_matches(sites.reshape(-1, 12, 4).mean(axis=1))


def test_wind_simulated_from_speed_matches_three_real_farms(real_data):
    farms = [pd.read_csv(path) for path in sorted(real_data.glob("wind/gefcom2014/*.csv"))]
    speed = np.column_stack([np.hypot(farm.U100, farm.V100) for farm in farms])
    assert_simulation_matches(np.column_stack([farm.TARGETVAR for farm in farms]), speed=speed)


def test_an_idle_area_stays_idle_and_bad_shapes_are_refused():
    power = np.column_stack([np.exp(sampled_scores([0.9, 0.9], 0, 500)[:, 0]), np.zeros(500)])
    seasons = np.arange(500) % 2
    simulated = MultiAreaAR.fit(power, seasons).simulate(seasons, 1, np.random.default_rng(0))
    assert simulated[..., 0].std() > 0
    assert (simulated[..., 1] == 0).all()
    with pytest.raises(InputError):
        MultiAreaAR.fit(power, seasons[1:])
