"""The cluster, and the bulk power bought for it at the gate (Subramanian 2013, section 3.4.1)."""

from dataclasses import dataclass
from math import lcm

import numpy as np

from ...market.arrays import Floats
from ...market.calendar import Grid
from ...market.timeseries import TimeSeries
from ...models.autoregression import persistence
from ..core import Gate, Outcome
from ..core.net_load import NetLoad
from ..core.sessions import (
    assume_sessions,
    comparable_days,
    control_step,
    mean_day,
    require_cover,
    session_log,
)
from ..core.stand_ins import assume_asset, require_series
from .fleet import day_tasks, seeded_fleet
from .receding import Outlook
from .settings import SchedulingSettings

POLICIES = ("nominal", "edf", "llf", "dpas", "lpas", "rhc", "perfect")

_DEFAULT_PEAK_MW = 2.0
_RENEWABLE_SHARE = 3 / 16
"""For wind and for solar, which together make 750 kW on 2 MW."""
_EXPECTED_TASKS = 600
_ERROR_DAYS = 28


@dataclass(frozen=True)
class BulkPlan:
    grid: Grid
    """The steps at which decisions are made."""
    cluster: NetLoad
    """Static load less renewable power."""
    fleet_mwh: float
    bulk_mw: Floats
    outlook: Outlook


def plan(gate: Gate, settings: SchedulingSettings, out: Outcome) -> BulkPlan:
    day, log = gate.day, session_log(gate, settings)
    assume_sessions(settings, log, out)
    assume_asset(gate, out, "load", settings.peak_load_mw)
    weights = _cluster(gate, settings, out)
    grid = day.grid(control_step(gate.known.latest_step(*weights), settings.control_minutes))
    fleet_mwh = 0.0
    if log is None:
        load_mwh = weights["load"] * gate.point("load", grid).sum() * grid.dt
        fleet_mwh = settings.deferrable_share * max(float(load_mwh), 0)
        weights["load"] *= 1 - settings.deferrable_share
        fleet = (_EXPECTED_TASKS, fleet_mwh, settings.laxity_hours, day.hours)
        samples = [seeded_fleet(gate.rng("expected"), *fleet)]
    else:
        earlier = comparable_days(log, day, gate.zone.gate(day.date))
        samples = [day_tasks(log.present(past), past, settings) for past in earlier]
        if log.source(day) in map(log.source, earlier):
            out.remark("the file is short, so these sessions were among those that forecast them")
        if not earlier:
            require_cover(log, day)
            out.remark("no bulk power was bought for the sessions, as the file has no earlier days")

    expected = mean_day(samples)
    nominal = expected.nominal_profiles_mw(grid.size, grid.dt).sum(axis=0)
    cluster = NetLoad(weights)
    own = -cluster.on(gate.point, grid)
    blocks = day.grid(lcm(grid.minutes, settings.block_minutes))
    bulk = TimeSeries.regular(grid, nominal - own).on(blocks)[blocks.index(grid)]
    for policy in POLICIES:
        out.profiles(policy, grid, bulk_mw=bulk)
    bias, memory_h, deviation = _error_process(-cluster.errors(gate, day.past(_ERROR_DAYS, 60)))
    outlook = Outlook(own + bulk + bias, memory_h, deviation, expected=expected)
    return BulkPlan(grid, cluster, fleet_mwh, bulk, outlook)


def _cluster(gate: Gate, settings: SchedulingSettings, out: Outcome) -> dict[str, float]:
    peak = gate.size("load", settings.peak_load_mw, _DEFAULT_PEAK_MW)
    sizes = {"wind": settings.wind_mw, "solar": settings.solar_mw}

    for name in (name for name, size in sizes.items() if size):
        require_series(gate, name, "the cluster's own plant", f"{name}_mw = 0")

    def factor(name: str) -> float:
        return gate.scale(name, gate.size(name, sizes[name], _RENEWABLE_SHARE * peak))

    unstated = [name for name, size in sizes.items() if size is None]
    found = NetLoad.at(gate, out, gate.scale("load", peak), unstated, factor)
    return {**found.weights, **{name: -factor(name) for name, size in sizes.items() if size}}


def _error_process(errors: Floats) -> tuple[float, float, float]:
    """Hourly errors as an AR(1): their mean in MW, memory in hours and deviation in MW."""
    pairs = ~np.isnan(errors[1:] + errors[:-1])
    bias = float(np.nanmean(errors)) if pairs.any() else 0.0
    if not (earlier := errors[:-1][pairs] - bias).any():
        return bias, np.inf, 0.0
    kept = np.clip(persistence(errors - bias, 1), 0.01, 0.99)
    return bias, float(-1 / np.log(kept)), float(np.sqrt(np.mean(earlier**2)))
