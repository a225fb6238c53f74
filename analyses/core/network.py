"""A zone's load, wind and solar laid on a network, and the settings that say how."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from ...assets.generator import Generator
from ...assets.network import Network
from ...market.arrays import Floats
from ...market.errors import InputError, MissingData, unknown
from . import AnalysisSettings, Gate, Outcome, Resource

SERIES = ("load", "wind", "solar")
ASSUMPTIONS = (
    "The system is an island: wind and solar beyond the load are spilled, and nothing is imported.",
    "Each hour clears alone on a lossless grid, with no start-ups, ramps or limit on hydro energy.",
)


class NetworkSettings(AnalysisSettings):
    enabled: bool = False
    """Whether backfill and run compute it without being asked through --only."""
    every: Literal["day", "week", "month"] = "month"
    """Run on every day, on Wednesdays, or on the 15th of each month."""
    network: str | None = None
    """A MATPOWER .m file, or a folder of MATPOWER or RTS-GMLC tables. Unset: RTS-GMLC, scaled."""
    peak_load_mw: float | None = Field(default=None, gt=0)
    """What the zone's peak load becomes. Unset: your network's own load, or else as it is."""
    load_growth: float = Field(default=0.0, gt=-1)
    """The share by which load grows while the grid and the fleet stay as they are."""
    renewable_share: float | None = Field(default=None, ge=0)
    """Yearly wind and solar energy as a share of load. Unset: your network's, or the zone's."""
    line_upgrades: dict[str, Annotated[float, Field(gt=0)]] = Field(default_factory=dict)
    """Factors on the ratings of branches, by name, such as { C6 = 2 }."""

    def resources(self) -> Mapping[str, Resource]:
        return {"network": Resource("network", self.network)}


@dataclass(frozen=True)
class System:
    """The methods take the zone's series by name, in any shape, and add an axis of buses."""

    network: Network
    peak_load_mw: float
    spread: Mapping[str, Floats]
    """For each series that the zone has, the MW at each bus for one MW of it."""

    @property
    def units(self) -> list[Generator]:
        return [unit for unit in self.network.generators if unit.kind == "dispatchable"]

    def demand_mw(self, series: Mapping[str, Floats]) -> Floats:
        shunts = np.array([bus.shunt_mw for bus in self.network.buses])
        return np.maximum(series["load"], 0)[..., None] * self.spread["load"] + shunts

    def renewable_mw(self, series: Mapping[str, Floats]) -> Floats:
        total = np.zeros((*series["load"].shape, len(self.network.buses)))
        for name in self.spread.keys() - {"load"}:
            total += np.maximum(series[name], 0)[..., None] * self.spread[name]
        return total


def build_system(
    gate: Gate, settings: NetworkSettings, out: Outcome, wind_share: float | None = None
) -> System:
    """Sizes come from the year before the gate. `wind_share` resizes the wind alone."""
    if "network" not in gate.resources:
        raise InputError('Pass resources={"network": sources.network.read_network()}.')
    network, own = _upgraded(gate.resources["network"], settings), settings.network is not None
    if not own:
        out.assume(
            "The grid and the fleet are those of RTS-GMLC, a US test system, scaled to the zone's "
            "peak load, with dollars read as the zone's currency. Its prices are no estimate of "
            "the zone's. Set network.",
            illustrative=True,
        )
    out.assume("Prices come from the modelled dispatch, and none is observed.")
    loads = np.array([bus.load_mw for bus in network.buses], dtype=float)
    if loads.sum() <= 0:
        raise InputError(f"{settings.network} has no load, so the zone's cannot be spread over it.")
    if (zone_peak := gate.peak("load")) <= 0:
        raise MissingData("no load above zero before the gate")
    peak = settings.peak_load_mw or (loads.sum() if own else zone_peak)
    network = network if own else network.scaled(peak / loads.sum())

    weather = [name for name in SERIES[1:] if gate.has(name) and gate.peak(name) > 0]
    sites = {name: _sites_mw(network, name) for name in SERIES[1:]}
    for name in sites:
        if own and sites[name].any() and name not in weather:
            out.remark(f"the zone has no {name} data, so the network's {name} units stand idle")
    # Each factor turns the zone's series into the system's.
    zones = dict.fromkeys(weather, peak / zone_peak)
    factors = {name: sites[name].sum() / gate.peak(name) for name in weather} if own else zones
    load_factor = peak / zone_peak * (1 + settings.load_growth)
    mean_load = load_factor * _mean(gate, "load")
    if settings.renewable_share is not None:
        mix = factors if any(factors.values()) else zones
        factors = _resized(gate, mix, settings.renewable_share * mean_load)
    if wind_share is not None:
        factors = factors | _resized(gate, {"wind": 1.0}, wind_share * mean_load)

    spread = {"load": load_factor * loads / loads.sum()}
    for name, factor in factors.items():
        if factor > 0:
            spread[name] = place(factor * gate.peak(name), sites[name], loads) / gate.peak(name)
    return System(network, peak * (1 + settings.load_growth), spread)


def place(capacity_mw: float, sites_mw: Floats, load_mw: Floats) -> Floats:
    """Capacity by bus: the network's own sites fill first, and the rest goes where the load is.

    The lines out of a site were built for it, so piling more on would only congest them.
    """
    if capacity_mw < sites_mw.sum():
        return sites_mw * capacity_mw / sites_mw.sum()
    weights = np.maximum(load_mw, 0)
    return sites_mw + (capacity_mw - sites_mw.sum()) * weights / weights.sum()


def _sites_mw(network: Network, kind: str) -> Floats:
    capacity = dict.fromkeys((bus.number for bus in network.buses), 0.0)
    for unit in network.generators:
        capacity[unit.bus] += unit.max_mw * (unit.kind == kind)
    return np.array(list(capacity.values()))


def _mean(gate: Gate, name: str) -> float:
    series = gate.known[name]
    return float(np.average(series.values, weights=series.minutes)) if len(series) else 0.0


def _resized(gate: Gate, factors: Mapping[str, float], mean_mw: float) -> dict[str, float]:
    """The same mix with a mean output of `mean_mw`."""
    present = sum(factor * _mean(gate, name) for name, factor in factors.items())
    if present <= 0 < mean_mw:
        raise MissingData("no wind or solar output to scale to the share asked for")
    return {name: mean_mw and factor * mean_mw / present for name, factor in factors.items()}


def _upgraded(network: Network, settings: NetworkSettings) -> Network:
    names, factors = [branch.name for branch in network.branches], settings.line_upgrades
    for name in factors:
        if name not in names:
            raise unknown("branch", name, names)
    branches = [
        replace(b, rating_mw=b.rating_mw * factors.get(b.name, 1)) for b in network.branches
    ]
    return replace(network, branches=tuple(branches))
