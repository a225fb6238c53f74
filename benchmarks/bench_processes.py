"""How well simulated wind matches real wind, and the lattice its continuous process."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from nightwind.market.arrays import Floats
from nightwind.models.lattice import Lattice, MeanReverting
from nightwind.models.multi_area import Misfit, MultiAreaAR
from nightwind.sources import rts_gmlc

from harness import Row, real_file

PATHS, LAG_HOURS = 10, 6
TARGET = "KS under 0.05, correlations within 0.1"


def measure() -> Iterator[Row]:
    yield from _lattice_rows()
    sites = rts_gmlc.site_series("wind", "REAL_TIME").to_numpy()
    hourly = sites.reshape(-1, 12, sites.shape[1]).mean(axis=1)
    yield _fit_row("four RTS-GMLC sites", "2020-01-01", hourly)
    yield _fit_row("the same, as in the paper", "2020-01-01", hourly, "", correlations="scores")

    paths = [real_file(f"wind/gefcom2014/Task15_W_Zone{zone}.csv") for zone in (1, 2, 3)]
    farms = [pd.read_csv(path) for path in paths]
    power = np.column_stack([farm["TARGETVAR"] for farm in farms])
    speed = np.column_stack([np.hypot(farm["U100"], farm["V100"]) for farm in farms])
    yield _fit_row("three GEFCom farms", "2012-01-01", power)
    yield _fit_row("the same from forecast speed", "2012-01-01", power, speed=speed)
    paper = {"speed": speed, "curve": "least_squares", "correlations": "scores"}
    yield _fit_row(
        "the same from forecast speed, as in the paper", "2012-01-01", power, "", **paper
    )


def _fit_row(work: str, first: str, power: Floats, target: str = TARGET, **options: object) -> Row:
    hours = pd.date_range(first, periods=len(power), freq="h")
    seasons = (hours.month - 1) * 24 + hours.hour
    model = MultiAreaAR.fit(power, seasons, **options)
    gap = Misfit.between(model.simulate(seasons, PATHS, np.random.default_rng(0)), power, LAG_HOURS)
    met = gap.ks_distance < 0.05 and max(gap.autocorrelation, gap.cross_correlation) <= 0.1
    return Row(
        f"Simulated wind, {work}",
        f"KS {gap.ks_distance:.3f}, autocorrelation off by {gap.autocorrelation:.3f}, "
        f"cross-correlation by {gap.cross_correlation:.3f}",
        f"the data; worst area and lag up to {LAG_HOURS} h",
        target,
        met if target else None,
    )


def _lattice_rows() -> Iterator[Row]:
    process, hours = MeanReverting(np.array([0.15, 0.5]), np.array([0.55, 1.0]), -0.4), 4
    errors = []
    for minutes in (60, 15, 5, 1):
        lattice = Lattice.build(process, minutes / 60, deviations=6)
        node = lattice.nearest(np.array([1.0, -1.0]))
        weights = lattice.spread(hours * 60 // minutes, node)
        mean = weights @ lattice.factors - process.expected(lattice.factors[node], hours)
        covariance = np.cov(lattice.factors.T, aweights=weights, ddof=0) - process.covariance(hours)
        errors.append(max(np.abs(mean).max(), np.abs(covariance).max()))
    yield Row(
        "Lattice at steps of 60, 15, 5 and 1 minutes",
        "largest error in a mean or covariance " + ", ".join(f"{e:.4f}" for e in errors),
        f"the continuous process after {hours} h",
        "falls at least as the root of the step",
        bool((np.diff(errors) < 0).all() and errors[-1] < errors[0] / np.sqrt(60)),
    )
