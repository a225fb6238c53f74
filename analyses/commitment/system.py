"""The power system of one day: its fleet, its load and its renewables."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...assets.deferrable.load import Deferrable
from ...assets.generator import Fleet, InitialState, Unit
from ...market.arrays import Bools, Floats
from ...market.calendar import Grid
from ...market.errors import InputError, MissingData
from ...market.series import model_forecast
from ...market.timeseries import TimeSeries
from ..core import Gate
from .problem import Commitment, Problem
from .settings import CommitmentSettings
from .solving import Effort, solve_commitment

_CAPACITY_TO_PEAK = 1.1
_HISTORY_DAYS = 365


@dataclass(frozen=True, eq=False)
class Conditions:
    """Hourly MW for one day, or for several as rows."""

    load: Floats
    wind: Floats
    solar: Floats

    @classmethod
    def of(cls, series: Mapping[str, Floats], renewable_scale: float) -> "Conditions":
        """Every series but load and solar is an area's wind."""
        load = series["load"]
        areas = [values for name, values in series.items() if name not in ("load", "solar")]
        wind, solar = np.maximum(areas, 0).sum(axis=0), np.maximum(series.get("solar", 0 * load), 0)
        return cls(load, renewable_scale * wind, renewable_scale * solar)

    @property
    def renewable(self) -> Floats:
        return self.wind + self.solar

    @property
    def net_load(self) -> Floats:
        return self.load - self.renewable


def with_wind_of(gate: Gate, areas: Sequence[str]) -> Gate:
    """The gate with the hourly sum of these areas, and of their forecasts, as the zone's wind."""
    known, day = gate.known, gate.day
    grid = Grid.between(day.past(_HISTORY_DAYS, 60).start, day.end, 60)
    totals = {
        key("wind"): TimeSeries.regular(grid, np.sum([known[key(a)].on(grid) for a in areas], 0))
        for key in (str, model_forecast)
    }
    zone = known.zone.model_copy(update={"wind_capacity_mw": None})
    return replace(gate, known=replace(known, zone=zone, series={**known.series, **totals}))


def day_problem(gate: Gate, settings: CommitmentSettings, forecast: Conditions) -> Problem:
    """The forecast day, with deferrable load under the operator's control."""
    if forecast.load.sum() <= 0:
        raise MissingData("the forecast of load is zero")
    if "fleet" not in gate.resources:
        raise InputError('Pass resources={"fleet": nightwind.sources.fleet.read_fleet()}.')
    fleet: Fleet = gate.resources["fleet"]
    slow = [
        max(unit.min_up_hours, unit.min_down_hours) > settings.fast_hours
        or unit.max_mw > settings.slow_above_mw
        for unit in fleet.units
    ]
    if settings.fleet is None or settings.capacity_to_peak is not None:
        peak = max(gate.peak("load"), float(forecast.load.max()))
        fleet = fleet.scaled((settings.capacity_to_peak or _CAPACITY_TO_PEAK) * peak)
    energy = settings.deferrable_share * float(forecast.load.sum())
    return Problem(
        fleet.units,
        forecast.net_load[None],
        lost_load_price=settings.lost_load_price,
        slow=np.array(slow),
        deferrable=Deferrable(energy, energy / settings.deferrable_hours),
    )


def starting_as(problem: Problem, schedule: Commitment) -> Problem:
    """The problem with each unit that has no initial state settled in the schedule's first hour."""

    def settled(unit: Unit, on: bool, output_mw: float) -> Unit:
        cold = max(unit.min_down_hours, unit.start_costs[-1].after_hours)
        mw = min(max(output_mw, unit.min_mw), unit.max_mw)
        state = InitialState(True, unit.min_up_hours, mw) if on else InitialState(False, cold)
        return replace(unit, initial=unit.initial or state)

    first = schedule.on[0, :, 0].tolist(), schedule.output_mw[0, :, 0].tolist()
    return replace(problem, units=tuple(map(settled, problem.units, *first)))


def solved(
    problem: Problem,
    settings: CommitmentSettings,
    starts: Sequence[Bools] = (),
    effort: Effort | None = None,
) -> Commitment:
    return solve_commitment(
        problem,
        gap=settings.gap,
        effort=effort or settings.effort,
        time_limit_s=settings.time_limit_s,
        starts=starts,
    )
