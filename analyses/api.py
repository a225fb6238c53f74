"""Run an analysis on data in memory, with no project, warehouse or Prefect."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any, cast

import pandas as pd
from threadpoolctl import threadpool_limits

from ..market.calendar import DateLike, as_date, date_range
from ..market.data import MarketData
from ..market.errors import InputError
from ..models.forecasters.registry import ModelChoice
from ..models.forecasters.rolling import add_forecasts
from .core.case import Case
from .core.declaration import AnalysisSettings, AnyAnalysis
from .extensions import REGISTERED
from .registry import analysis_named


def evaluate(
    analysis: str | AnyAnalysis,
    data: MarketData,
    first: DateLike,
    last: DateLike,
    settings: Mapping[str, Any] | None = None,
    *,
    forecast: Mapping[str, Any] | None = None,
    resources: Mapping[str, Any] | None = None,
) -> dict[str, pd.DataFrame]:
    """Plan and settle each day from `first` to `last`, making the forecasts that this needs.

    `settings` and `forecast` are the analysis's and the `[forecast]` section of `nightwind.toml`.
    The frames returned are named for the warehouse's tables: `days`, `results`, `profiles`, ...
    """
    if isinstance(analysis, str):
        analysis = REGISTERED.analyses.get(analysis) or analysis_named(analysis)
    chosen = analysis.settings.parse(settings or {}, analysis.name, **_context(data))
    models = chosen if isinstance(chosen, ModelChoice) else models_for(data, forecast)
    case = Case(analysis, cast(AnalysisSettings, chosen), models, resources or {})
    return run_in_memory(case, data, as_date(first), as_date(last))


def models_for(data: MarketData, forecast: Mapping[str, Any] | None) -> ModelChoice:
    return ModelChoice.parse(forecast or {}, "forecast", **_context(data))


def run_in_memory(case: Case, data: MarketData, first: date, last: date) -> dict[str, pd.DataFrame]:
    """Carried state starts on the setting `start`, or else on `first`."""
    if first > last:
        raise InputError(f"The range is empty: {first} is after {last}.")
    start = getattr(case.settings, "start", None) if case.analysis.carries_state else None
    days: Sequence[date] = date_range(start or first, last)
    if not days:
        raise InputError(f"{case.analysis.name} starts on {start}, after {last}.")
    # As in a worker: more threads would mostly spin, and change the last digits.
    with threadpool_limits(1):
        data = add_forecasts(data, [(job, case.forecast_days(days)) for job in case.forecasts()])
        frames = {name: table.to_pandas() for name, table in case.run(data, days).items()}
    if (assumed := frames.pop("internal.day_assumptions", None)) is not None:
        frames["assumptions"] = assumed
    return {
        name: rows[rows["day"] >= first].reset_index(drop=True) for name, rows in frames.items()
    }


def _context(data: MarketData) -> dict[str, Any]:
    return {"catalog": data.zone.catalog, "forecasters": REGISTERED.forecasters}
