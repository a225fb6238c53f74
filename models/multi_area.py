"""The multi-area wind model of Deng, Oren and Gross (2012, part III, section 2.1)."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.polynomial.hermite_e import hermevander
from numpy.polynomial.polynomial import polyval
from numpy.typing import ArrayLike
from scipy.linalg import toeplitz

from ..market.arrays import Floats, Ints
from ..market.errors import InputError
from .autoregression import NormalScores, Seasonality
from .correlated_ar import CorrelatedAR, correlation, pairwise_correlation
from .power_curve import PowerCurve

_HERMITE_TERMS = 16


@dataclass(frozen=True)
class Area:
    """The maps between one area's values and their normal scores, and on to power."""

    seasonality: Seasonality
    normal: NormalScores
    curve: PowerCurve

    def scores(self, values: Floats, seasons: Ints) -> Floats:
        return self.normal.forward(self.seasonality.remove(values, seasons))

    def power(self, scores: Floats, seasons: Ints) -> Floats:
        return self.curve(self.seasonality.restore(self.normal.inverse(scores), seasons))


@dataclass(frozen=True)
class MultiAreaAR:
    """Wind power in several areas: seasonal, not Gaussian, and correlated in time and space."""

    areas: tuple[Area, ...]
    process: CorrelatedAR

    @classmethod
    def fit(
        cls,
        power: ArrayLike,
        seasons: ArrayLike,
        order: int = 6,
        *,
        speed: ArrayLike | None = None,
        curve: Literal["matching", "least_squares"] = "matching",
        correlations: Literal["power", "scores"] = "power",
    ) -> "MultiAreaAR":
        """From steps by areas, NaN where missing, and each step's season as a number from 0.

        A season is, for instance, one hour of the day in one month. Given `speed`, the process is
        fitted to that, and a power curve of the chosen kind leads from it to power. The
        process reproduces the `correlations` of power, or as in the paper those of the scores.
        """
        power, seasons = np.asarray(power, dtype=float), np.asarray(seasons, dtype=int)
        values = power if speed is None else np.asarray(speed, dtype=float)
        if power.ndim != 2 or values.shape != power.shape or seasons.shape != (len(power),):
            raise InputError("Give power and speed as steps by areas, and one season per step.")
        if order < 1 or (np.isfinite(values + power).sum(axis=0) <= 10 * order).any():
            raise InputError("The order must be 1 or more, and each area have 10 times its steps.")
        areas = []
        for driver, output in zip(values.T, power.T, strict=True):
            seasonality = Seasonality.fit(driver, seasons, int(seasons.max()) + 1)
            standard = seasonality.remove(driver, seasons)
            if speed is not None and curve == "least_squares":
                to_power = PowerCurve.fit(driver, output)
            else:
                # The model can give any season any standardised value, which smears a calm over
                # small and negative outputs. Matching what it gives to the data undoes that.
                shuffled = np.random.default_rng(0).permutation(standard)
                to_power = PowerCurve.matching(seasonality.restore(shuffled, seasons), output)
            areas.append(Area(seasonality, NormalScores.fit(standard), to_power))
        if correlations == "power":
            return cls(tuple(areas), _matching_process(areas, power, seasons, order))
        scores = [area.scores(each, seasons) for area, each in zip(areas, values.T, strict=True)]
        return cls(tuple(areas), CorrelatedAR.fit(np.column_stack(scores), order))

    def parameters(self, names: Sequence[str]) -> dict[tuple[str, str], float]:
        """The process, by area and name: its coefficients, and the size and ties of its shocks."""
        covariance, named = self.process.covariance, {}
        deviation = np.sqrt(np.diag(covariance))
        for area, name in enumerate(names):
            for lag, value in enumerate(self.process.coefficients[area], 1):
                named[name, f"coefficient_{lag}"] = float(value)
            named[name, "shock_deviation"] = float(deviation[area])
            for other in range(area):
                tie = covariance[area, other] / (deviation[area] * deviation[other])
                named[name, f"shock_correlation_{names[other]}"] = float(tie)
        return named

    def simulate(self, seasons: ArrayLike, count: int, rng: np.random.Generator) -> Floats:
        """Power through consecutive steps in these seasons: paths by steps by areas."""
        seasons = np.asarray(seasons, dtype=int)
        if seasons.min() < 0 or seasons.max() >= len(self.areas[0].seasonality.mean):
            raise InputError("Only seasons up to the highest one fitted can be simulated.")
        scores = self.process.simulate(count, len(seasons), rng)
        paths = [area.power(scores[..., k], seasons) for k, area in enumerate(self.areas)]
        return np.stack(paths, axis=-1)


def _matching_process(areas: list[Area], power: Floats, seasons: Ints, order: int) -> CorrelatedAR:
    """The Gaussian process whose power is correlated as the data is (Cario and Nelson 1996).

    Mapping scores to power weakens their correlation. With each season's map written in Hermite
    polynomials, the power's covariance is a polynomial in that correlation, which is inverted.
    """
    scores = np.linspace(-5, 5, 201)
    weights = np.exp(-(scores**2) / 2) / np.exp(-(scores**2) / 2).sum()
    degrees = np.arange(_HERMITE_TERMS)
    basis = hermevander(scores, degrees[-1]) / np.sqrt(np.maximum(degrees, 1).cumprod())
    terms, deviations = [], []
    for area in areas:
        maps = area.power(scores, np.arange(seasons.max() + 1)[:, None])
        maps -= (maps @ weights)[seasons].mean()
        terms.append((maps * weights @ basis)[seasons])
        deviations.append(np.sqrt((maps**2 @ weights)[seasons].mean()))
    candidates = np.linspace(-0.9999, 0.9999, 2001)

    def gaussian(first: int, second: int, lag: int) -> float:
        if deviations[first] * deviations[second] < 1e-12:
            return 0.0
        end = len(seasons) - lag
        polynomial = (terms[first][lag:] * terms[second][:end]).mean(axis=0)
        reached = polyval(candidates, polynomial) / (deviations[first] * deviations[second])
        wanted = correlation(power[lag:, first], power[:end, second])
        return float(np.interp(wanted, np.maximum.accumulate(reached), candidates))

    each = range(len(areas))
    in_time, lags = [], range(1, order + 1)
    for area, data in enumerate(power.T):
        needed = np.array([gaussian(area, area, lag) for lag in lags])
        observed = np.array([correlation(data[lag:], data[:-lag]) for lag in lags])
        # Inverting lag by lag can ask for a process smoother than any that is stable. A little
        # white noise makes it as rough as the data.
        noise = max(max(_roughness(observed), 1e-6) - _roughness(needed), 0)
        in_time.append(needed / (1 + noise))
    across = [[gaussian(one, other, 0) if one != other else 1.0 for one in each] for other in each]
    return CorrelatedAR.with_correlations(np.array(in_time), np.array(across))


def _roughness(autocorrelation: Floats) -> float:
    """The least eigenvalue of the autocorrelation matrix, which is positive if it is stable."""
    return float(np.linalg.eigvalsh(toeplitz(np.append(1, autocorrelation)))[0])


@dataclass(frozen=True)
class Misfit:
    """The largest gaps between simulated and observed values, over all areas."""

    ks_distance: float
    autocorrelation: float
    cross_correlation: float

    @classmethod
    def between(cls, simulated: Floats, observed: Floats, lags: int) -> "Misfit":
        """Of paths by steps by areas from steps by areas, with autocorrelation up to `lags`."""
        pooled = simulated.reshape(-1, observed.shape[1])
        in_time = [
            correlation(paths[:, lag:].ravel(), paths[:, :-lag].ravel())
            - correlation(data[lag:], data[:-lag])
            for paths, data in zip(simulated.transpose(2, 0, 1), observed.T, strict=True)
            for lag in range(1, lags + 1)
        ]
        return cls(
            max(map(ks_distance, pooled.T, observed.T)),
            float(np.abs(in_time).max()),
            float(np.abs(pairwise_correlation(pooled) - pairwise_correlation(observed)).max()),
        )


def ks_distance(first: Floats, second: Floats) -> float:
    """The largest gap between two samples' distribution functions, leaving out NaN."""
    from scipy.stats import ks_2samp

    test: Any = ks_2samp(first[~np.isnan(first)], second[~np.isnan(second)], method="asymp")
    return float(test.statistic)
