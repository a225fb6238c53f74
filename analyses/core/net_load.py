"""Load less wind and solar, as a weighted sum of a zone's series."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ...market.arrays import Floats
from ...market.calendar import Grid
from ...market.series import model_forecast
from .outcome import Outcome
from .situation import Gate


@dataclass(frozen=True)
class NetLoad:
    weights: Mapping[str, float]
    """By series; those of wind and solar are negative."""

    @classmethod
    def at(
        cls,
        gate: Gate,
        out: Outcome,
        load: float,
        renewables: Sequence[str],
        factor: Callable[[str], float],
    ) -> "NetLoad":
        """With those of `renewables` that the zone has, and that are of the same site as load."""
        weights, inherited = {"load": load}, gate.known.inherited
        for name in renewables:
            if name not in gate.known or not gate.has(name):
                out.remark(f"net load is without {name}, of which the zone has no data")
            elif name in inherited and "load" not in inherited:
                out.remark(f"net load is without {name}, which is the whole market's")
            else:
                weights[name] = -factor(name)
        return cls(weights)

    def on(self, read: Callable[[str, Grid], Floats], grid: Grid) -> Floats:
        """`read` is `gate.point` or `delivery.actual`."""
        return np.sum([weight * read(name, grid) for name, weight in self.weights.items()], axis=0)

    def errors(self, gate: Gate, past: Grid) -> Floats:
        """Actual less forecast, NaN where either is unknown."""
        known = gate.known
        return self.on(lambda n, grid: known[n].on(grid) - known[model_forecast(n)].on(grid), past)
