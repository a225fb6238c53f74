"""An analysis with its settings, run on delivery days: plan, settle, check."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from typing import Any, Literal
from zlib import crc32

import numpy as np
import pyarrow as pa

from ...market.calendar import DAY, local_date
from ...market.data import MarketData
from ...market.errors import MissingData, explain
from ...market.fingerprint import Spans, cut, fingerprints
from ...market.plausible import wild_remarks
from ...market.rules import SettlementRule
from ...market.settlement import imbalance_series, in_place_of_an_auction, with_implied_prices
from ...market.zone import Zone
from ...models.forecasters.registry import ModelChoice
from ...models.forecasters.rolling import Rolling, with_history
from ...models.uncertainty import UNCERTAINTY_VERSION
from .arrow import join_rows
from .declaration import IMBALANCE_PRICES, AnalysisSettings, AnyAnalysis
from .outcome import Outcome, Rows
from .situation import Delivery, Gate
from .state import NOTHING_CARRIED, Carried, State, rounded

Status = Literal["settled", "planned", "skipped", "failed"]

_RESULTS_IGNORE = {"enabled", "every", "note", "exchange_rates"}


@dataclass(frozen=True)
class DayResult:
    day: date
    status: Status
    reason: str
    outcome: Outcome
    carried: Carried = NOTHING_CARRIED


@dataclass(frozen=True)
class Case:
    """Everything besides the series that decides a day's result."""

    analysis: AnyAnalysis
    settings: AnalysisSettings
    models: ModelChoice = field(default_factory=ModelChoice)
    resources: Mapping[str, Any] = field(default_factory=dict)
    resource_digest: str = ""
    issued: Mapping[date, Any] = field(default_factory=dict)
    """What was really sent to the market, by day. It arrives as `gate.resources["issued"]`."""

    @property
    def version(self) -> str:
        """Of the analysis's code and, where it reads forecasts, of their bands and scenarios."""
        return f"{self.analysis.version}.{UNCERTAINTY_VERSION if self.forecasts() else 0}"

    def forecasts(self) -> list[Rolling]:
        """The forecasts that it reads: every chosen model's, if its settings choose models."""
        return list(self._forecasts)

    @cached_property
    def _forecasts(self) -> list[Rolling]:
        if isinstance(self.settings, ModelChoice):
            return [
                Rolling(series, model)
                for series in self.settings.series
                for model in self.settings.forecasters(series).values()
            ]
        names = dict.fromkeys((*self.analysis.forecasts, *self.settings.forecasts()))
        wanted = (each.partition("@") for each in names)
        return [
            Rolling(s, self.models.forecaster(s, model or "ensemble")) for s, _, model in wanted
        ]

    def first_day(self, data: MarketData) -> date | None:
        """Where carried state starts: as set, or once each series that it needs has begun."""
        if start := getattr(self.settings, "start", None):
            return start
        own = [data[name] for name in self.analysis.needs or self.analysis.series]
        begun = [int(series.ts[0]) for series in own if len(series)]
        span = data.dates()
        return local_date(max(begun), data.zone.timezone) if begun else span and span[0]

    def lacking(self, data: MarketData, days: Sequence[date]) -> list[str]:
        """The series that it needs and the zone has none of, if that rules out all of `days`."""
        needs, data = {*self.analysis.needs, *self.settings.needs()}, self._shown(data)
        by_rule = [needs]
        if IMBALANCE_PRICES in needs:
            roles = ("production", self.analysis.role)
            rules: set[SettlementRule]
            rules = {data.zone.settlement_on(day, role) for day in days for role in roles}
            if "long_short" in rules:
                rules.add("single_price")
            by_rule = [needs - {IMBALANCE_PRICES} | set(imbalance_series(r)) for r in sorted(rules)]
        absent = {
            n for names in by_rule for n in names if not any(s in data for s in n.split(" or "))
        }
        return min((sorted(names & absent) for names in by_rule), key=len)

    def forecast_days(self, days: Sequence[date]) -> set[date]:
        """The days to be forecast first: these, and those whose errors give their quantiles."""
        return with_history(days, self.models.error_days)

    def spans(self, zone: Zone, days: Sequence[date]) -> Spans:
        analysis, forecasts = self.analysis, self.forecasts()
        deliveries = [zone.day(day) for day in days]
        starts = np.array([day.start for day in deliveries])
        ends = np.array([day.end for day in deliveries])
        horizons = np.array([day.shift(analysis.lookahead_days).end for day in deliveries])
        error_days = self.models.error_days if forecasts else 0
        error_starts = np.array([day.shift(-error_days).start for day in deliveries])
        history = (np.minimum(starts - analysis.history_days * DAY, error_starts), horizons)
        observed = {*analysis.series, *(forecast.series for forecast in forecasts)}
        for forecast in forecasts:
            observed.update(filter(None, [zone.catalog[forecast.series].available]))
            if supplied := zone.catalog.supplied(forecast.series).get(forecast.model.name):
                observed.update(supplied.quantiles.values())
        return dict.fromkeys(observed, history) | {f.key: (error_starts, ends) for f in forecasts}

    def fingerprints(self, data: MarketData, days: Sequence[date]) -> list[str]:
        identity = (
            self.analysis.name,
            self.version,
            self.settings.model_dump_json(exclude=_RESULTS_IGNORE),
            data.zone.model_dump_json(exclude=_RESULTS_IGNORE, exclude_defaults=True),
            self.resource_digest + self.analysis.source,
        )
        marks = fingerprints(repr(identity), data, self.spans(data.zone, days))
        return [
            f"{mark}-{crc32(repr(self.issued[day]).encode()):x}" if day in self.issued else mark
            for day, mark in zip(days, marks, strict=True)
        ]

    def gate(self, data: MarketData, day: date, carried: Carried = NOTHING_CARRIED) -> Gate:
        return self._delivery(data, day, carried)[0].gate

    def _delivery(
        self, data: MarketData, day: date, carried: Carried
    ) -> tuple[Delivery, list[str]]:
        """With what its prices assume."""
        zone, issued, role = data.zone, self.issued.get(day), self.analysis.role
        data = cut(self._shown(data), self.spans(zone, [day]))
        data, implied = with_implied_prices(data, day, role)
        resources = self.resources if issued is None else {**self.resources, "issued": issued}
        known = data.as_of(zone.gate(day))
        gate = Gate(self.analysis.name, zone.day(day), known, resources, carried.expected, role)
        return Delivery(gate, data, carried.ended), implied + in_place_of_an_auction(data)

    def run_day(self, data: MarketData, day: date, carried: Carried = NOTHING_CARRIED) -> DayResult:
        """Plan and settle one day. `data` must hold the forecasts that the case reads."""
        analysis, start = self.analysis, carried.ended
        delivery, implied = self._delivery(data, day, carried)
        planned = Outcome(assumptions=dict.fromkeys(implied, False))
        suspect = wild_remarks(delivery.data)
        try:
            decision = analysis.plan(delivery.gate, self.settings, planned)
            planned.check(analysis, settled=False)
            expected = {**start, **planned.state, **self._foreseen(delivery, decision)}
            settled = planned.copy()
            try:
                analysis.settle(delivery, self.settings, decision, settled)
            except MissingData as lack:
                reason = "; ".join([str(lack), *planned.remarks, *suspect])
                return DayResult(day, "planned", reason, planned, Carried(expected, expected))
            settled.check(analysis, settled=True)
            handed = Carried(expected, {**start, **settled.state})
            return DayResult(
                day, "settled", "; ".join([*settled.remarks, *suspect]), settled, handed
            )
        except MissingData as lack:
            return DayResult(day, "skipped", str(lack), Outcome(), Carried(start, start))
        except Exception as error:  # One bad day must not stop the others.
            reason = explain(error, foreign=bool(analysis.source))
            return DayResult(day, "failed", reason, Outcome(), Carried(start, start))

    def _shown(self, data: MarketData) -> MarketData:
        return data if self.analysis.takes_stand_in else data.without_stand_in()

    def _foreseen(self, delivery: Delivery, decision: Any) -> State:
        if self.analysis.foresee is None:
            return {}
        next_gate = delivery.zone.gate(delivery.day.shift(1).date)
        so_far = replace(delivery, data=delivery.data.as_of(next_gate))
        try:
            return rounded(self.analysis.foresee(so_far, self.settings, decision))
        except MissingData:
            return {}

    def run(
        self,
        data: MarketData,
        days: Sequence[date],
        carried: Carried = NOTHING_CARRIED,
        stands: Callable[[date, Carried], bool] | None = None,
    ) -> dict[str, pa.Table]:
        """Run the days in turn, and return their rows by table, `days` among them.

        It stops at the first later day of which `stands` says that it is stored with that state.
        """
        groups: dict[str, list[Rows]] = defaultdict(list)
        for day in days:
            if stands and day != days[0] and stands(day, carried):
                break
            result = self.run_day(data, day, carried)
            status = {"status": result.status, "reason": result.reason or None}
            if self.analysis.carries_state:
                carried = result.carried
                status["state"] = carried.text
            for table, rows in [("days", status), *result.outcome.tables(self.analysis, data.zone)]:
                groups[table].append({"day": day, **rows})
        return {table: join_rows(rows) for table, rows in groups.items()}
