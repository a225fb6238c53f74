"""An analysis with its settings, run on delivery days: plan, settle, check."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any, Literal

import numpy as np
import pyarrow as pa

from ...market.calendar import DAY
from ...market.data import MarketData
from ...market.errors import MissingData, NightwindError
from ...market.fingerprint import Spans, cut, fingerprints
from ...market.zone import Zone
from ...models.forecasters.registry import ModelChoice
from ...models.forecasters.rolling import Rolling, with_history
from .arrow import join_rows
from .declaration import AnalysisSettings, AnyAnalysis
from .outcome import Outcome, Rows
from .situation import Delivery, Gate

Status = Literal["settled", "planned", "skipped", "failed"]

_RESULTS_IGNORE = {"enabled", "every", "note"}


@dataclass(frozen=True)
class DayResult:
    day: date
    status: Status
    reason: str
    outcome: Outcome


@dataclass(frozen=True)
class Case:
    """Everything besides the series that decides a day's result."""

    analysis: AnyAnalysis
    settings: AnalysisSettings
    models: ModelChoice = field(default_factory=ModelChoice)
    resources: Mapping[str, Any] = field(default_factory=dict)
    resource_digest: str = ""

    def forecasts(self) -> list[Rolling]:
        """The forecasts that it reads: every chosen model's, if its settings choose models."""
        if isinstance(self.settings, ModelChoice):
            return [
                Rolling(series, model)
                for series in self.settings.series
                for model in self.settings.forecasters(series).values()
            ]
        return [
            Rolling(series, self.models.forecasters(series)["ensemble"])
            for series in self.analysis.forecasts
        ]

    def forecast_days(self, days: Sequence[date]) -> set[date]:
        """The days to be forecast first: these, and those whose errors give their quantiles."""
        return with_history(days, self.models.error_days)

    def spans(self, zone: Zone, days: Sequence[date]) -> Spans:
        analysis, forecasts = self.analysis, self.forecasts()
        deliveries = [zone.day(day) for day in days]
        starts = np.array([day.start for day in deliveries])
        ends = np.array([day.end for day in deliveries])
        horizons = np.array([day.shift(analysis.lookahead_days).end for day in deliveries])
        error_starts = np.array([day.shift(-self.models.error_days).start for day in deliveries])
        history = (np.minimum(starts - analysis.history_days * DAY, error_starts), horizons)
        observed = {*analysis.series, *(forecast.series for forecast in forecasts)}
        return dict.fromkeys(observed, history) | {f.key: (error_starts, ends) for f in forecasts}

    def fingerprints(self, data: MarketData, days: Sequence[date]) -> list[str]:
        identity = (
            self.analysis.name,
            self.analysis.version,
            self.settings.model_dump_json(exclude=_RESULTS_IGNORE),
            data.zone.model_dump_json(exclude=_RESULTS_IGNORE, exclude_defaults=True),
            self.resource_digest,
        )
        return fingerprints(repr(identity), data, self.spans(data.zone, days))

    def run_day(self, data: MarketData, day: date) -> DayResult:
        """Plan and settle one day. `data` must hold the forecasts that the case reads."""
        zone, analysis = data.zone, self.analysis
        data = cut(data, self.spans(zone, [day]))
        gate = Gate(analysis.name, zone.day(day), data.as_of(zone.gate(day)), self.resources)
        planned = Outcome()
        try:
            decision = analysis.plan(gate, self.settings, planned)
            planned.check(analysis, settled=False)
            settled = planned.copy()
            try:
                analysis.settle(Delivery(gate, data), self.settings, decision, settled)
            except MissingData as lack:
                return DayResult(day, "planned", "; ".join([str(lack), *planned.remarks]), planned)
            settled.check(analysis, settled=True)
            return DayResult(day, "settled", "; ".join(settled.remarks), settled)
        except MissingData as lack:
            return DayResult(day, "skipped", str(lack), Outcome())
        except Exception as error:  # One bad day must not stop the others.
            kind = "" if isinstance(error, NightwindError) else f"{type(error).__name__}: "
            return DayResult(day, "failed", f"{kind}{error}", Outcome())

    def run(self, data: MarketData, days: Sequence[date]) -> dict[str, pa.Table]:
        """Run the days, and return their rows by table, `days` among them."""
        groups: dict[str, list[Rows]] = defaultdict(list)
        for day in days:
            result = self.run_day(data, day)
            status = {"status": result.status, "reason": result.reason or None}
            for table, rows in [("days", status), *result.outcome.tables(self.analysis, data.zone)]:
                groups[table].append({"day": day, **rows})
        return {table: join_rows(rows) for table, rows in groups.items()}
