"""Day-ahead scenarios that keep the forecast errors' correlation in time and between series."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from ..market.arrays import Floats
from ..market.calendar import DeliveryDay, Grid
from ..market.data import MarketData
from ..market.errors import InputError
from .marginals import values_at
from .multi_area import MultiAreaAR
from .uncertainty import ErrorRecord, forecast_distribution

_MEMORY_HOURS = 3


@dataclass(frozen=True)
class Scenarios:
    """Ways in which a day may turn out."""

    values: dict[str, Floats]
    """By series: scenarios by steps."""
    probabilities: Floats
    parameters: Mapping[tuple[str, str], float] = field(default_factory=dict)
    """Of the process that drew them, by series and name."""

    def __len__(self) -> int:
        return len(self.probabilities)

    def mean(self, series: str) -> Floats:
        return self.probabilities @ self.values[series]


def day_scenarios(
    known: MarketData,
    series: Sequence[str],
    day: DeliveryDay,
    grid: Grid,
    count: int,
    rng: np.random.Generator,
) -> Scenarios:
    """`count` equally likely days around the ensemble's forecast of each series.

    Every step has the forecast's own distribution. A multi-area AR model of the normal scores of
    past errors ties the steps and series together (Pinson and others 2009). `known` is the data as
    of the gate, with the ensemble's forecasts; without enough of them this raises `MissingData`.
    """
    if count < 1 or not series:
        raise InputError("Scenarios need at least one series and a count of at least 1.")
    marginals = [forecast_distribution(known, name, day, grid) for name in series]
    errors = _standard_errors(known, series, day, grid)
    order = max(1, round(_MEMORY_HOURS / grid.dt))
    # A series with next to no errors, such as solar in a polar night, is left independent.
    fitted = np.flatnonzero(np.isfinite(errors).sum(axis=0) > 10 * order)
    scores, parameters = rng.standard_normal((count, grid.size, len(series))), {}
    if len(fitted):
        # The error models have already taken out each hour's centre and scale.
        seasons = np.zeros(len(errors), dtype=int)
        model = MultiAreaAR.fit(errors[:, fitted], seasons, order, correlations="scores")
        scores[..., fitted] = model.process.simulate(count, grid.size, rng)
        parameters = model.parameters([series[area] for area in fitted.tolist()])
    values = {}
    for area, (name, marginal) in enumerate(zip(series, marginals, strict=True)):
        # An hourly price holds for its whole hour on a finer grid too.
        interval = (grid.ts - day.start) // (60 * known.latest_step(name))
        held = interval.searchsorted(interval)
        values[name] = values_at(marginal.table, scores[:, :, area])[:, held]
    return Scenarios(values, np.full(count, 1 / count), parameters)


def _standard_errors(
    known: MarketData, series: Sequence[str], day: DeliveryDay, grid: Grid
) -> Floats:
    """Past steps by series: each error over the size that was to be expected of it."""
    columns = [ErrorRecord.of(known, {name: 1.0}, day, grid).standard() for name in series]
    steps = max(map(len, columns))
    return np.column_stack([np.append(np.full(steps - len(c), np.nan), c) for c in columns])


def reduce_scenarios(
    scenarios: Scenarios, count: int, weights: Mapping[str, float] | None = None
) -> Scenarios:
    """The `count` scenarios that stand best for all: forward selection (Heitsch and Römisch 2003).

    Each dropped scenario gives its probability to the nearest one kept. Distance is Euclidean over
    the series times their `weights`; by default every series counts in units of its own spread.
    Fewer than `count` come back if fewer differ.
    """
    from scipy.spatial.distance import cdist

    if count < 1:
        raise InputError("At least one scenario must be kept.")
    if count >= len(scenarios):
        return scenarios
    if weights is None:
        spreads = {name: np.sqrt(v.var(axis=0).mean()) for name, v in scenarios.values.items()}
        weights = {name: 1 / spread if spread > 1e-9 else 0 for name, spread in spreads.items()}
    points = np.hstack([scenarios.values[name] * weight for name, weight in weights.items()])
    distance = cdist(points, points)
    kept: list[int] = []
    nearest = np.full(len(scenarios), np.inf)
    while len(kept) < count and scenarios.probabilities @ np.minimum(nearest, 1) > 0:
        left = np.minimum(distance, nearest) @ scenarios.probabilities
        kept.append(int(left.argmin()))
        nearest = np.minimum(nearest, distance[kept[-1]])
    shares = np.bincount(distance[kept].argmin(axis=0), scenarios.probabilities, len(kept))
    values = {name: paths[kept] for name, paths in scenarios.values.items()}
    return Scenarios(values, shares.astype(float), scenarios.parameters)
