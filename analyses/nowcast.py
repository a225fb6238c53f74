"""`nowcast`: the wind from minutes to hours ahead, forecast afresh at every step of the day."""

from math import ceil, lcm
from typing import Annotated, Literal

import numpy as np
from pydantic import Field, field_validator

from ..market.arrays import Floats, Ints
from ..market.calendar import DAY, HOUR, Grid
from ..market.data import MarketData
from ..market.errors import MissingData
from ..market.series import SERIES, operator_forecast
from ..models.nowcasters.base import Track
from ..models.nowcasters.registry import NowcastChoice
from ..models.nowcasters.rolling import Nowcasts, nowcast
from .core import Analysis, AnalysisSettings, Delivery, Gate, Outcome

_TARGETS = ("wind", "wind_speed")
_HORIZONS = (10, 30, 60, 180)
_Horizon = Annotated[int, Field(ge=5, le=720, multiple_of=5)]


class NowcastSettings(NowcastChoice, AnalysisSettings):
    enabled: bool = False
    """Whether backfill and run compute it without being asked through --only."""
    series: tuple[Literal["wind_speed", "wind"], ...] = Field(default=_TARGETS, min_length=1)
    """The series to nowcast, of those that the zone has."""
    horizons_minutes: tuple[_Horizon, ...] = Field(default=_HORIZONS, min_length=1)
    """From the issue to the end of the interval forecast. Only whole numbers of steps are used."""
    delay_minutes: int = Field(default=0, ge=0, le=360)
    """How long after its interval ends a value can be read: 0 for a farm's own meter."""

    @field_validator("series", "horizons_minutes")
    @classmethod
    def _once_each(cls, items: tuple[str | int, ...]) -> tuple[str | int, ...]:
        return tuple(sorted(set(items)))


def plan(gate: Gate, settings: NowcastSettings, out: Outcome) -> None:
    """Nothing is decided at the gate: nowcasts are issued during the day."""
    names = settings.series
    if not any(name in gate.known for name in names):
        raise MissingData(f"no {' or '.join(names)} before the gate")


def settle(delivery: Delivery, settings: NowcastSettings, _: None, out: Outcome) -> None:
    present = [name for name in settings.series if name in delivery.data]
    lacks = []
    for series in present:
        try:
            _replay(delivery, series, settings, out)
        except MissingData as lack:
            lacks.append(f"{series}: {lack}")
            out.remark(lacks[-1])
    if len(lacks) == len(present):
        raise MissingData("; ".join(lacks))


def _replay(delivery: Delivery, series: str, settings: NowcastSettings, out: Outcome) -> None:
    """Record the nowcasts of the day's intervals. The first ones were issued the evening before."""
    grid = _grid(delivery, series)
    horizons = np.array([each for each in settings.horizons_minutes if each % grid.minutes == 0])
    if not len(horizons):
        raise MissingData(f"no horizon is a multiple of the {grid.minutes}-minute step")
    leads = horizons // grid.minutes + ceil(settings.delay_minutes / grid.minutes)
    days = max(settings.training_days + 2 * settings.refit_days, 14) + 2
    span = Grid.between(grid.start - days * DAY, grid.end, grid.minutes)
    track, today = _track(delivery.data, series, span), span.size - grid.size
    made = nowcast(track, today - leads.max(), leads, settings)

    for column, (horizon, lead) in enumerate(zip(horizons.tolist(), leads, strict=True)):
        targets = made.origins + lead
        rows = (targets >= today) & (targets < span.size)
        ts = span.ts[targets[rows]]
        for model, values in made.values.items() if rows.any() else ():
            out.rows(
                "nowcasts",
                series=series,
                model=model,
                horizon_minutes=horizon,
                issued_at=ts + 60 * (grid.minutes - horizon),
                ts=ts,
                minutes=grid.minutes,
                value=values[rows, column],
                actual=track.values[targets[rows]],
            )
    _record_parameters(made, series, horizons, out)

    remarks = list(made.remarks)
    if gaps := np.count_nonzero(np.isnan(track.values[today - track.steps(24) : today])):
        remarks.append(f"{gaps * grid.minutes} missing minutes of the day before were bridged")
    if gaps := np.count_nonzero(np.isnan(track.values[today:])):
        remarks.append(f"{gaps} of {grid.size} steps are missing")
    unguided = track.guide is not None and np.isnan(track.guide[today:]).any()
    if unguided and "regression" in made.values:
        remarks.append(f"regression lacked some of {operator_forecast(series)}")
    if len(horizons) < len(settings.horizons_minutes) and settings.horizons_minutes != _HORIZONS:
        remarks.append(f"only horizons that are multiples of {grid.minutes} minutes were used")
    for remark in remarks:
        out.remark(f"{series}: {remark}")


def _record_parameters(made: Nowcasts, series: str, horizons: Ints, out: Outcome) -> None:
    weights = {
        f"weight_{member}_{horizon}_min": float(weight)
        for member, by_lead in made.weights.items()
        for horizon, weight in zip(horizons, by_lead, strict=True)
    }
    unit = SERIES[series].unit
    units = {"mean": unit, "innovation_variance": f"({unit})^2"}
    for model, named in {**made.parameters, "ensemble": weights}.items():
        for name, value in named.items():
            out.details(model, series, name, value, units.get(name, "1"))


def _grid(delivery: Delivery, series: str) -> Grid:
    """The day in its coarsest step: splitting a long interval would reveal its later part."""
    day = delivery.day
    observed = delivery.data[series].overlapping(day.start, day.end)
    if not len(observed):
        raise MissingData("no data for the day")
    minutes = lcm(*np.unique(observed.minutes).tolist())
    if 60 % minutes:
        raise MissingData(f"a step of {minutes} minutes does not divide an hour")
    return day.grid(minutes)


def _track(data: MarketData, series: str, grid: Grid) -> Track:
    """The intervals that lie within one step each, and the operator's forecast if there is one."""
    observed, step = data[series].overlapping(grid.start, grid.end), 60 * grid.minutes
    within = (observed.ts - grid.start) // step == (observed.ends - 1 - grid.start) // step
    values, name = observed[within].on(grid), operator_forecast(series)
    forecast = data[name].overlapping(grid.start, grid.end)
    if not len(forecast) or not data.has_own_forecast(series):
        return Track(grid, values)
    # A forecast in longer steps is interpolated, which reads up to half of such a step ahead.
    half = int(forecast.minutes.max()) // grid.minutes // 2
    rule, hours = data.zone.rule(name), range(grid.start, grid.end + 1, HOUR)
    cutoffs = np.array([rule.cutoff(hour, data.zone.timezone) for hour in hours])
    ends = grid.ts + step
    reach = (cutoffs[(ends - grid.start) // HOUR] - ends) // step - half
    return Track(grid, values, _smoothed(forecast.on(grid), half), reach)


def _smoothed(values: Floats, half: int) -> Floats:
    """The centred mean of `2 * half + 1` values, or the value itself beside a gap."""
    padded = np.pad(values, half, "edge")
    means = np.convolve(padded, np.ones(2 * half + 1), "valid") / (2 * half + 1)
    return np.where(np.isnan(means), values, means)


ANALYSIS = Analysis(
    name="nowcast",
    title="Wind nowcasts",
    question="How well can the wind be forecast from minutes to hours ahead?",
    version=2,
    settings=NowcastSettings,
    plan=plan,
    settle=settle,
    needs=(" or ".join(_TARGETS),),
    series=(*_TARGETS, *map(operator_forecast, _TARGETS)),
    assumptions=(
        "A nowcast reads each value as soon as its interval ends, as a farm reads its own meter, "
        "unless delay_minutes is set. The zone's publication rule for the series does not apply.",
    ),
    history_days=150,
    tables=("nowcasts",),
    has_variants=False,
)
