"""Our own estimators beside the library that does each job, on calls recorded from DK1's forecasts.

Times are of the processor, on one thread, without compiling and without imports.
"""

import time
import warnings
from collections.abc import Callable, Iterator
from datetime import date
from typing import Any
from unittest.mock import patch

import numpy as np
import sklearn
from sklearn.gaussian_process import GaussianProcessRegressor, kernels
from sklearn.linear_model import lasso_path
from sklearn.neural_network import MLPRegressor
from statsmodels.regression.quantile_regression import QuantReg
from statsmodels.tsa.statespace.sarimax import SARIMAX
from threadpoolctl import threadpool_limits

from nightwind.market.arrays import Floats
from nightwind.market.calendar import date_range
from nightwind.market.data import MarketData
from nightwind.market.zone import Zone
from nightwind.models import arima
from nightwind.models.forecasters import lear, neural
from nightwind.models.forecasters.registry import ModelChoice
from nightwind.models.forecasters.rolling import Rolling
from nightwind.models.gaussian_process import GaussianProcess
from nightwind.models.lasso import lasso
from nightwind.models.nowcasters import regressions
from nightwind.models.nowcasters.base import Track
from nightwind.models.perceptron import Perceptron

from harness import Row
from markets import danish_frame

REFIT = date(2024, 8, 1).toordinal() // 56 * 56
BLOCK = date_range(date.fromordinal(REFIT), date.fromordinal(REFIT + 55))
LEAST_RATIO = 3


def measure() -> Iterator[Row]:
    data = MarketData.from_frame(Zone.named("DK1"), danish_frame())
    unchecked = sklearn.config_context(assume_finite=True, skip_parameter_validation=True)
    with threadpool_limits(1), unchecked, warnings.catch_warnings(action="ignore"):
        for compare in (
            lassos,
            gaussian_processes,
            perceptrons,
            arima_filters,
            median_regressions,
        ):
            yield compare(data)


def recorded(owner: Any, name: str, data: MarketData, key: str, days: int = 1) -> list[tuple]:
    """The arguments with which a forecast such as `wind@ar` calls a function."""
    calls, function, (series, _, model) = [], getattr(owner, name), key.partition("@")

    def spy(*arguments: Any, **named: Any) -> Any:
        calls.append((*arguments, *named.values()))
        return function(*arguments, **named)

    with patch.object(owner, name, spy):
        Rolling(series, ModelChoice().forecaster(series, model)).run(data, BLOCK[:days])
    return calls


def race(ours: Callable, theirs: Callable, calls: list[tuple], rounds: int = 3) -> tuple:
    """Each side's answers to the calls, and the seconds of each one's fastest round."""
    answers, seconds = [[], []], [np.inf, np.inf]
    for _ in range(rounds):
        for side, function in enumerate((ours, theirs)):
            began = time.process_time()
            answers[side] = [function(*call) for call in calls]
            seconds[side] = min(seconds[side], time.process_time() - began)
    return *map(np.array, answers), seconds


def row(work: str, peer: str, seconds: list[float], agreement: str, agrees: Any) -> Row:
    ratio = seconds[1] / seconds[0]
    return Row(
        work,
        f"{1000 * seconds[0]:.0f} ms, {ratio:.1f} times as fast; {agreement}",
        f"{peer} {1000 * seconds[1]:.0f} ms",
        f"{LEAST_RATIO} times",
        bool(agrees and ratio >= LEAST_RATIO),
    )


def same_row(work: str, peer: str, raced: tuple, tolerance: float) -> Row:
    ours, theirs, seconds = raced
    gap = np.abs(ours - theirs).max() / np.abs(theirs).max()
    return row(work, peer, seconds, f"answers within {gap:.0e}", gap < tolerance)


def lassos(data: MarketData) -> Row:
    """Both start from the solution of two weeks before, and are handed the Gram matrix.

    The library has the loosest tolerance at which it comes as near the minimum.
    """
    calls = []
    for arguments in recorded(lear._Window, "fit", data, "price_da@lear"):
        window = lear._Window.fit(*arguments)
        earlier = np.cov(window.rows[:-14].T, ddof=0)
        gram, moments = earlier[:-24, :-24].copy(), earlier[-24:, :-24].copy()
        start = lasso(gram, moments, window.penalties, window.slopes, 1e-3, 1000)
        now = np.cov(window.rows.T, ddof=0)
        gram, moments = now[:-24, :-24].copy(), now[-24:, :-24].copy()
        calls.append((gram, moments, window.penalties, start, np.diag(now)[-24:]))

    def theirs(gram: Floats, moments: Floats, *by_hour: Floats) -> Floats:
        # Given the Gram matrix, it reads only the design's shape and the target's norm.
        design, slopes = np.zeros((1, len(gram)), order="F"), []
        for moment, penalty, start, variance in zip(moments, *by_hour, strict=True):
            options = {"precompute": gram, "Xy": moment, "coef_init": start.copy(), "tol": 0.01}
            target = np.sqrt([variance])
            path = lasso_path(
                design, target, alphas=[penalty], max_iter=15, check_input=False, **options
            )
            slopes.append(path[1][:, 0])
        return np.array(slopes)

    def loss(slopes: Floats, gram: Floats, moments: Floats, *by_hour: Floats) -> float:
        penalties, _, variances = by_hour
        squares = variances + np.sum(slopes * (slopes @ gram - 2 * moments), axis=1)
        return np.sum(squares / 2 + penalties * np.abs(slopes).sum(axis=1))

    *answers, seconds = race(lambda *call: lasso(*call[:4], 0.05, 15), theirs, calls, 5)
    ours, peer = (sum(loss(s, *c) for s, c in zip(a, calls, strict=True)) for a in answers)
    work, agreement = "A day of lear: 96 lassos", f"objective {ours:.4f} against {peer:.4f}"
    return row(work, "scikit-learn's lasso_path", seconds, agreement, ours < 1.002 * peer)


def gaussian_processes(data: MarketData) -> Row:
    """The library is fitted once too, and conditioned on the new days through its covariance."""
    fit = recorded(GaussianProcess, "fit", data, "price_da@kernel")[0]
    days = [c[1:] for c in recorded(GaussianProcess, "predict", data, "price_da@kernel", 56)[::6]]

    def ours() -> list[Floats]:
        process = GaussianProcess.fit(*fit)
        return [process.predict(*day) for day in days]

    def theirs() -> list[Floats]:
        features, targets, noise = fit
        centre, radius = features.mean(axis=0), np.sqrt(features.var(axis=0).sum())
        kernel = kernels.Matern(np.sqrt(2), nu=1.5) + 0.3 * kernels.DotProduct(0, "fixed")
        process, level = (
            GaussianProcessRegressor(kernel, alpha=noise, optimizer=None),
            targets.mean(0),
        )
        process.fit((features - centre) / radius, targets - level)
        forecasts = []
        for rows, seen, variance in days:
            mean, covariance = process.predict((rows - centre) / radius, return_cov=True)
            system = covariance[:-1, :-1, 0] + variance * np.eye(len(seen))
            gain = np.linalg.solve(system, covariance[-1, :-1, 0])
            forecasts.append(level + mean[-1] + gain @ (seen - level - mean[:-1]))
        return forecasts

    work = "One of kernel's six Gaussian processes, fitted and run for 56 days"
    return same_row(work, "scikit-learn's GaussianProcessRegressor", race(ours, theirs, [()]), 1e-6)


def perceptrons(data: MarketData) -> Row:
    """The same layers, batches and steps. The library has squared loss, and a tuned penalty."""

    def theirs(features: Floats, target: Floats, shares: Floats, steps: int, seed: int) -> Callable:
        spread = features.std(axis=0)
        scaler = Perceptron(features.mean(axis=0), np.where(spread > 1e-9, spread, np.inf), [])
        epochs = round(256 * steps / len(target))
        network = MLPRegressor(
            hidden_layer_sizes=(48, 24), alpha=3, batch_size=256, max_iter=epochs, random_state=seed
        )
        network.fit(
            scaler._standard(features), np.float32(target), np.float32(shares / shares.mean())
        )
        return lambda rows: network.predict(scaler._standard(rows))

    def year(fit: Callable) -> tuple[float, list[tuple]]:
        days = date_range(date(2024, 1, 1), date(2024, 12, 31))
        with patch.object(neural, "Perceptron", **{"fit.side_effect": fit}) as spy:
            made = Rolling("price_da", neural.Neural()).run(data, days)
        errors = [
            each.values - data["price_da"].on(data.zone.day(each.day).grid(60)) for each in made
        ]
        calls = [(*call.args, call.kwargs["seed"]) for call in spy.fit.call_args_list]
        return np.nanmean(np.abs(np.concatenate(errors))), calls

    (error, calls), (peer_error, _) = year(Perceptron.fit), year(theirs)
    seconds = np.sum([race(Perceptron.fit, theirs, [call])[2] for call in calls], axis=0)
    return row(
        "Training neural for 2024",
        "scikit-learn's MLPRegressor",
        list(seconds),
        f"MAE {error:.2f} against {peer_error:.2f}",
        error < 1.01 * peer_error,
    )


def arima_filters(data: MarketData) -> Row:
    calls = recorded(arima.ArimaModel, "forecasts", data, "price_da@arima", 14)[1:]

    def theirs(model: arima.ArimaModel, values: Floats, leads: Floats) -> Floats:
        padded = np.append(values - model.mean, np.full(leads[-1], np.nan))
        # Its forecasts of the values that are missing are those of the day ahead.
        peer = SARIMAX(padded, order=(2, 0, 1), seasonal_order=(1, 0, 0, 24))
        filtered = peer.filter([*model.ar, *model.ma, model.seasonal_ar, 1.0], return_ssm=True)
        return model.mean + filtered.forecasts[0, len(values) + leads - 1]

    raced = race(lambda model, *day: model.forecasts(*day)[-1], theirs, calls)
    return same_row("Two weeks of arima's filter", "statsmodels' SARIMAX", raced, 1e-6)


def median_regressions(data: MarketData) -> Row:
    grid = data.zone.day(BLOCK[0]).past(28, 60)
    past, leads = Track(grid, data["wind"].on(grid)), np.array([1, 3])
    with patch.object(regressions, "median_regression") as spy:
        regressions.Regression().fit(past, leads)
    calls = [(c.args[0][:, c.args[0].any(axis=0)], c.args[1]) for c in spy.call_args_list]

    def theirs(design: Floats, target: Floats) -> Floats:
        return QuantReg(target, design).fit(q=0.5, max_iter=30).params

    *answers, seconds = race(regressions.median_regression, theirs, calls)
    ours, peer = (
        np.mean([np.abs(y - x @ slopes).mean() for slopes, (x, y) in zip(each, calls, strict=True)])
        for each in answers
    )
    work, agreement = (
        "A refit of nowcast's median regressions",
        f"MAE {ours:.2f} against {peer:.2f}",
    )
    return row(work, "statsmodels' QuantReg", seconds, agreement, ours < 1.002 * peer)
