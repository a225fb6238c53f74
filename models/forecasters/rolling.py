"""Run a forecaster day after day, each time on what was published at that day's gate."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from typing import Any

import numpy as np

from ...market.arrays import Floats
from ...market.calendar import DAY, HOUR, date_range
from ...market.data import MarketData
from ...market.errors import MissingData, explain
from ...market.fallback import NO_FALLBACK, Fallback
from ...market.fingerprint import Spans, fingerprints
from ...market.plausible import without_slips
from ...market.series import Catalog, model_forecast
from ...market.timeseries import EMPTY, TimeSeries
from ..limits import bounds
from .base import Forecaster, Origin
from .baselines import Verbatim

_VERSION = 2
"""Raise it when a change alters what every model is shown."""
_STEPS = (15, 30, 60)
_LATE_HOURS = 36
_STALE_DAYS = 21


@dataclass(frozen=True)
class DayForecast:
    """One model's values for one day; none where `remark` says why it made no forecast."""

    day: date
    minutes: int
    values: Floats
    remark: str = ""
    parameters: Mapping[str, float] = field(default_factory=dict)
    failed: bool = False
    """The model broke, as opposed to lacking data."""
    fallback: Fallback = NO_FALLBACK


@dataclass(frozen=True)
class Rolling:
    """One model applied to one series."""

    series: str
    model: Forecaster

    @property
    def key(self) -> str:
        return model_forecast(self.series, self.model.name)

    @property
    def members(self) -> list["Rolling"]:
        return [Rolling(self.series, member) for member in self.model.members(self.series)]

    def _reads(self, catalog: Catalog) -> set[str]:
        names = {self.series, catalog.reference(self.series), *catalog[self.series].input_names}
        names.update(filter(None, [catalog[self.series].available]))
        names.update(each.point for each in catalog.supplied(self.series).values())
        return names | {*self.model.inputs(self.series), *(member.key for member in self.members)}

    def spans(self, data: MarketData, days: Sequence[date]) -> Spans:
        """What each day's forecast can depend on: from its fit's history up to its gate."""
        zone, history = data.zone, self.model.history_days
        starts = np.array([zone.day(self._fit_day(day)).start - history * DAY for day in days])
        gates = [zone.gate(day) for day in days]
        # An issue can be known a day ahead, whatever the rule says of undated values.
        rules = {
            name: zone.at_gate if name in data.vintages else zone.rule(name)
            for name in self._reads(zone.catalog)
        }
        cutoffs = {
            rule: np.array([rule.cutoff(gate, zone.timezone) for gate in gates])
            for rule in set(rules.values())
        }
        return {name: (starts, cutoffs[rule]) for name, rule in rules.items()}

    def fingerprints(self, data: MarketData, days: Sequence[date]) -> list[str]:
        identity = repr((self.model, self.model.version, _VERSION, data.zone.timezone))
        return fingerprints(identity + self.model.source, data.gated(), self.spans(data, days))

    def run(self, data: MarketData, days: Sequence[date]) -> list[DayForecast]:
        """Forecast each day. `data` must hold the members' forecasts."""
        fits: dict[date, Any] = {}
        forecasts, origin_of = [], self._origins(data.gated(), days)
        for day in days:
            try:
                forecasts.append(self._forecast(origin_of, day, fits))
            except MissingData as lack:
                forecasts.append(DayForecast(day, 60, np.empty(0), str(lack)))
            except Exception as error:  # One model's bad day must not stop the others.
                remark = explain(error, foreign=bool(self.model.source))
                forecasts.append(DayForecast(day, 60, np.empty(0), remark, failed=True))
        return forecasts

    def _forecast(
        self, origin_of: Callable[[date], Origin], day: date, fits: dict[date, Any]
    ) -> DayForecast:
        origin = origin_of(day)
        lateness = self._lateness(origin)
        fit_day = self._fit_day(day)
        if fit_day not in fits:
            fits.clear()
            try:
                at_fit = origin if fit_day == day else origin_of(fit_day)
                fits[fit_day] = self.model.fit(at_fit)
            except MissingData as lack:
                fits[fit_day] = lack
        fitted = fits[fit_day]
        if isinstance(fitted, MissingData):
            # History too short on the day of the refit may be long enough by now.
            fitted = self.model.fit(origin)
        prediction = self.model.predict(origin, fitted)
        values = np.asarray(prediction.values, dtype=float)
        if values.shape != (origin.grid.size,) or not np.isfinite(values).all():
            raise ValueError(f"{self.model.name} did not give one finite value per step")
        if not isinstance(self.model, Verbatim):
            values = np.clip(values, *bounds(origin.known, self.series, origin.grid))
        fallback = prediction.fallback
        remark = "; ".join(
            filter(None, [str(fallback), prediction.remark, lateness, origin.remark])
        )
        minutes, parameters = origin.grid.minutes, prediction.parameters
        return DayForecast(day, minutes, values, remark, parameters, fallback=fallback)

    def _fit_day(self, day: date) -> date:
        return day - timedelta(day.toordinal() % self.model.refit_days)

    def _origins(self, data: MarketData, days: Sequence[date]) -> Callable[[date], Origin]:
        """Gives the origin of any of these days, or of its refit."""
        zone, dates = data.zone, sorted({*days, *map(self._fit_day, days)})
        spans, rows = self.spans(data, dates), {day: row for row, day in enumerate(dates)}
        # No finer than the series or its reference forecast, nor than a market trades.
        names = (self.series, zone.catalog.reference(self.series))
        if isinstance(self.model, Verbatim):
            names = (self.model.point,)

        def origin_of(day: date) -> Origin:
            row, delivery = rows[day], zone.day(day)
            own = {name: (int(first[row]), int(last[row])) for name, (first, last) in spans.items()}
            known = data.within(own).as_of(zone.gate(day))
            known, remark = without_slips(known, delivery.start)
            steps = [int(known[name].minutes[-1]) for name in names if name in known] or [60]
            minutes = next((step for step in _STEPS if all(step % s == 0 for s in steps)), 60)
            return Origin(self.series, delivery, delivery.grid(minutes), known, remark)

        return origin_of

    def _lateness(self, origin: Origin) -> str:
        """A remark where the series has stopped arriving; `MissingData` once it is long gone."""
        history = origin.known[self.series]
        age = origin.day.start - history.end if len(history) else np.inf
        supplied = origin.known.zone.catalog.supplied(self.series).values()
        names = [origin.reference, *(each.point for each in supplied), *origin.spec.input_names]
        others = [origin.known[name] for name in names]
        if age > _STALE_DAYS * DAY and not any(len(s) and s.end > origin.day.start for s in others):
            raise MissingData(f"no {self.series} data in the {_STALE_DAYS} days before the gate")
        if _LATE_HOURS * HOUR < age < np.inf:
            return f"the newest {self.series} is {age / HOUR:.0f} hours old"
        return ""


def run_each(runs: Iterable[tuple[Rolling, MarketData, Sequence[date]]]) -> list[list[DayForecast]]:
    """Several models' runs as one piece of work."""
    return [job.run(data, days) for job, data, days in runs]


def schedule(wanted: Iterable[tuple[Rolling, Iterable[date]]]) -> list[dict[Rolling, list[date]]]:
    """Stages to run in order, with the warm-up days that each wanted forecast needs."""
    needed: dict[Rolling, set[date]] = {}

    def need(job: Rolling, days: set[date]) -> None:
        if not (new := days - needed.setdefault(job, set())):
            return
        needed[job] |= new
        if members := job.members:
            earlier = with_history(new, job.model.history_days + job.model.refit_days)
            for member in members:
                need(member, earlier)

    def depth(job: Rolling) -> int:
        return max((1 + depth(member) for member in job.members), default=0)

    for job, days in wanted:
        need(job, set(days))
    return [
        {job: sorted(days) for job, days in needed.items() if depth(job) == stage}
        for stage in sorted({depth(job) for job in needed})
    ]


def with_history(days: Iterable[date], history_days: int) -> set[date]:
    """The days themselves and the `history_days` before each."""
    covered = set(days)
    one = timedelta(1)
    for first in [day for day in covered if day - one not in covered]:
        covered.update(date_range(first - timedelta(history_days), first))
    return covered


def with_forecasts(data: MarketData, job: Rolling, forecasts: Iterable[DayForecast]) -> MarketData:
    """`data` with these forecasts as one more series."""
    ordered = sorted(forecasts, key=lambda forecast: forecast.day)
    made = [forecast for forecast in ordered if len(forecast.values)]
    series = EMPTY
    if made:
        sizes = np.array([len(forecast.values) for forecast in made])
        minutes = np.repeat([forecast.minutes for forecast in made], sizes)
        starts = np.repeat([data.zone.day(forecast.day).start for forecast in made], sizes)
        steps = np.arange(sizes.sum()) - np.repeat(np.cumsum(sizes) - sizes, sizes)
        values = np.concatenate([forecast.values for forecast in made])
        series = TimeSeries.of(starts + 60 * minutes * steps, minutes, values)
    remarks = {forecast.day: forecast.remark for forecast in ordered if forecast.remark}
    fallbacks = {forecast.day: forecast.fallback for forecast in ordered if forecast.fallback}
    return replace(
        data,
        series={**data.series, job.key: series},
        remarks={**data.remarks, job.key: remarks},
        fallbacks={**data.fallbacks, job.key: fallbacks},
    )


def add_forecasts(data: MarketData, wanted: Iterable[tuple[Rolling, Iterable[date]]]) -> MarketData:
    """`data` with the wanted forecasts and their members', computed in this process."""
    for stage in schedule(wanted):
        for job, days in stage.items():
            data = with_forecasts(data, job, job.run(data, days))
    return data
