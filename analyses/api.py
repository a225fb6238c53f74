"""Run an analysis on data in memory, with no project, warehouse or Prefect."""

from collections.abc import Mapping
from datetime import date
from typing import Any, cast

import pandas as pd

from ..market.calendar import date_range
from ..market.data import MarketData
from ..models.forecasters.registry import ModelChoice
from ..models.forecasters.rolling import add_forecasts
from .core.case import Case
from .core.declaration import AnalysisSettings
from .registry import analysis_named


def evaluate(
    analysis: str,
    data: MarketData,
    first: date,
    last: date,
    settings: Mapping[str, Any] | None = None,
    *,
    forecast: Mapping[str, Any] | None = None,
    resources: Mapping[str, Any] | None = None,
) -> dict[str, pd.DataFrame]:
    """Plan and settle each day from `first` to `last`, making the forecasts that this needs.

    `settings` and `forecast` are the analysis's and the `[forecast]` section of `nightwind.toml`.
    The frames returned are named for the warehouse's tables: `days`, `results`, `profiles`, ...
    """
    declared = analysis_named(analysis)
    chosen = declared.settings.parse(settings or {}, analysis)
    models = chosen if isinstance(chosen, ModelChoice) else None
    models = models or ModelChoice.parse(forecast or {}, "forecast")
    case = Case(declared, cast(AnalysisSettings, chosen), models, resources or {})
    days = date_range(first, last)
    data = add_forecasts(data, [(job, case.forecast_days(days)) for job in case.forecasts()])
    return {name: table.to_pandas() for name, table in case.run(data, days).items()}
