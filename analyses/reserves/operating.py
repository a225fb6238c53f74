"""Operating points that follow the zone's load and wind, as forecast and as they turned out."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import gcd

import numpy as np

from ...market.arrays import Floats
from ...market.calendar import Grid
from ...market.errors import MissingData
from ..core import Delivery, Gate, Outcome
from .providers import ReserveSettings, Unit, room_mw

FORECASTS = ("load", "wind", "solar")
_DANISH_PEAK_MW = (2400.0, 5400.0)
"""Within a factor of 1.5 of the 3,600 MW of the paper's West Denmark."""


@dataclass(frozen=True)
class Conditions:
    """The state of the zone in each step of `grid`."""

    grid: Grid
    net_load_mw: Floats
    net_load_level: Floats
    """The distance from the mean, as a share of peak load."""
    load_level: Floats
    wind_level: Floats
    """Wind as a share of its capacity."""

    def point_mw(self, unit: Unit) -> Floats:
        if unit.technology == "wind":
            return unit.max_mw * np.clip(self.wind_level, 0, 1)
        level = self.load_level if unit.technology == "load" else self.net_load_level
        return np.clip(unit.usual_mw + unit.swing_mw * level, unit.min_mw, unit.max_mw)

    def rooms_mw(self, units: Sequence[Unit], uncertainties: Sequence[float] = ()) -> Floats:
        """Steps by directions by units."""
        pairs = zip(units, uncertainties or [0.0] * len(units), strict=True)
        return np.stack([room_mw(unit, self.point_mw(unit), u) for unit, u in pairs], axis=-1)


@dataclass(frozen=True)
class Yardstick:
    """The zone's size and usual state, as known at the gate."""

    weights: dict[str, float]
    """Net load is this weighted sum of series."""
    means_mw: dict[str, float]
    peak_load_mw: float
    per_wind_mw: float
    """One over the wind capacity; 0 in a zone without wind."""

    @classmethod
    def at(cls, gate: Gate, out: Outcome) -> "Yardstick":
        peak = gate.peak("load")
        if peak <= 0:
            raise MissingData("no load above zero before the gate")
        weights, inherited = {"load": 1.0}, gate.known.inherited
        for name in ("wind", "solar"):
            if name not in gate.known or not gate.has(name):
                out.remark(f"net load is without {name}, of which the zone has no data")
            elif name in inherited and "load" not in inherited:
                out.remark(f"net load is without {name}, which is the whole market's")
            else:
                weights[name] = -1.0
                if "load" in inherited and name not in inherited:
                    out.remark(f"net load is the market's load less this zone's own {name}")
        known = {name: gate.known[name] for name in weights}
        means = {name: float(np.average(s.values, weights=s.minutes)) for name, s in known.items()}
        return cls(weights, means, peak, gate.scale("wind", 1.0) if "wind" in weights else 0.0)

    def scale(self, settings: ReserveSettings, out: Outcome, *, own_providers: bool) -> float:
        """The factor on every MW in the settings."""
        if settings.scale is not None or own_providers:
            return settings.scale or 1.0
        scale = float(f"{self.peak_load_mw / np.clip(self.peak_load_mw, *_DANISH_PEAK_MW):.2g}")
        if scale != 1:
            out.remark(f"every MW in the settings is multiplied by {scale:g}, to suit the zone")
        return scale

    def expected(self, gate: Gate, blocks: Grid) -> Conditions:
        grid = gate.day.grid(gcd(blocks.minutes, gate.grid(*self.weights).minutes))
        return self._conditions(gate.point, grid)

    def actual(self, delivery: Delivery, planned: Grid) -> Conditions:
        return self._conditions(delivery.actual, delivery.grid(*self.weights, within=planned))

    def _conditions(self, read: Callable[[str, Grid], Floats], grid: Grid) -> Conditions:
        mw = {name: read(name, grid) for name in self.weights}
        net_load = np.sum([weight * mw[name] for name, weight in self.weights.items()], axis=0)
        usual = sum(weight * self.means_mw[name] for name, weight in self.weights.items())
        return Conditions(
            grid,
            net_load,
            (net_load - usual) / self.peak_load_mw,
            (mw["load"] - self.means_mw["load"]) / self.peak_load_mw,
            mw.get("wind", np.zeros(grid.size)) * self.per_wind_mw,
        )


def by_block(steps: Floats, blocks: Grid) -> Floats:
    """Split the first axis into blocks by the steps of a block."""
    return steps.reshape(blocks.size, -1, *steps.shape[1:])
