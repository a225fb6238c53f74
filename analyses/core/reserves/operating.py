"""Operating points that follow the zone's load and wind, as forecast and as they turned out."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from math import gcd
from typing import NamedTuple

import numpy as np

from ....market.arrays import Floats
from ....market.calendar import Grid
from ....market.errors import MissingData
from .. import Delivery, Gate, Outcome
from ..net_load import NetLoad
from .providers import ReserveSettings, ReserveUnit, room_mw

FORECASTS = ("load", "wind", "solar")
_ERROR_DAYS = 28
_DANISH_PEAK_MW = (2400.0, 5400.0)
"""Within a factor of 1.5 of the 3,600 MW of West Denmark."""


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

    def point_mw(self, unit: ReserveUnit) -> Floats:
        if unit.technology == "wind":
            return unit.max_mw * np.clip(self.wind_level, 0, 1)
        level = self.load_level if unit.technology == "load" else self.net_load_level
        return np.clip(unit.usual_mw + unit.sensitivity_mw * level, unit.min_mw, unit.max_mw)

    def rooms_mw(self, units: Sequence[ReserveUnit], uncertainties: Sequence[float] = ()) -> Floats:
        """Steps by directions by units."""
        pairs = zip(units, uncertainties or [0.0] * len(units), strict=True)
        return np.stack([room_mw(unit, self.point_mw(unit), u) for unit, u in pairs], axis=-1)

    def rooms_within_mw(self, units: Sequence[ReserveUnit], reach: "Levels") -> Floats:
        """The room that is left if each level ends up as far as `reach` from here, either way."""
        ends = (
            replace(
                self,
                net_load_level=self.net_load_level + sign * reach.net_load,
                load_level=self.load_level + sign * reach.load,
                wind_level=self.wind_level + sign * reach.wind,
            )
            for sign in (-1, 1)
        )
        return np.minimum(*(end.rooms_mw(units) for end in ends))


class Levels(NamedTuple):
    """A distance in each of the levels of `Conditions`."""

    net_load: float
    load: float
    wind: float


@dataclass(frozen=True)
class ZoneScale:
    """The zone's size and usual state, as known at the gate."""

    net_load: NetLoad
    means_mw: dict[str, float]
    peak_load_mw: float
    per_wind_mw: float
    """One over the wind capacity; 0 in a zone without wind."""

    @classmethod
    def at(cls, gate: Gate, out: Outcome) -> "ZoneScale":
        peak = gate.peak("load")
        if peak <= 0:
            raise MissingData("no load above zero before the gate")
        net_load = NetLoad.at(gate, out, 1.0, ("wind", "solar"), lambda _: 1.0)
        weights, inherited = net_load.weights, gate.known.inherited
        for name in weights if "load" in inherited else ():
            if name not in inherited:
                out.remark(f"net load is the market's load less this zone's own {name}")
        known = {name: gate.known[name] for name in weights}
        means = {name: float(np.average(s.values, weights=s.minutes)) for name, s in known.items()}
        return cls(net_load, means, peak, gate.scale("wind", 1.0) if "wind" in weights else 0.0)

    def scale(self, settings: ReserveSettings, out: Outcome, *, own_providers: bool) -> float:
        """The factor on every MW in the settings."""
        if settings.scale is not None or own_providers:
            return settings.scale or 1.0
        scale = float(f"{self.peak_load_mw / np.clip(self.peak_load_mw, *_DANISH_PEAK_MW):.2g}")
        if scale != 1:
            out.remark(f"every MW in the settings is multiplied by {scale:g}, to suit the zone")
        return scale

    def margin(self, gate: Gate, deviations: float) -> Levels:
        """So many root mean squares of the recent forecast errors."""
        past = gate.day.past(_ERROR_DAYS, 60)

        def reach(weights: Mapping[str, float], per_mw: float) -> float:
            errors = NetLoad(weights).errors(gate, past)
            seen = errors[~np.isnan(errors)]
            return deviations * per_mw * float(np.sqrt(seen @ seen / max(len(seen), 1)))

        per_load = 1 / self.peak_load_mw
        return Levels(
            reach(self.net_load.weights, per_load),
            reach({"load": 1}, per_load),
            reach({"wind": 1}, self.per_wind_mw),
        )

    def expected(self, gate: Gate, blocks: Grid) -> Conditions:
        grid = gate.day.grid(gcd(blocks.minutes, gate.grid(*self.net_load.weights).minutes))
        return self._conditions(gate.point, grid)

    def actual(self, delivery: Delivery, planned: Grid) -> Conditions:
        return self._conditions(
            delivery.actual, delivery.grid(*self.net_load.weights, within=planned)
        )

    def _conditions(self, read: Callable[[str, Grid], Floats], grid: Grid) -> Conditions:
        mw = {name: read(name, grid) for name in self.net_load.weights}
        net_load = self.net_load.on(lambda name, _: mw[name], grid)
        usual = sum(weight * self.means_mw[name] for name, weight in self.net_load.weights.items())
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
