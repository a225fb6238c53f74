"""Studies and portfolios on data frames, with no project, warehouse or Prefect."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from ..analyses import api
from ..analyses.core.declaration import AnyAnalysis
from ..market.calendar import DateLike
from ..market.data import MarketData
from ..market.errors import InputError
from ..market.zone import Zone
from .frames import Frames, market_of


def evaluate(
    analysis: str | AnyAnalysis,
    data: MarketData | Frames,
    first: DateLike | None = None,
    last: DateLike | None = None,
    settings: Mapping[str, Any] | None = None,
    *,
    zone: str | Zone | None = None,
    series: Mapping[str, Any] | None = None,
    forecast: Mapping[str, Any] | None = None,
    resources: Mapping[str, Any] | None = None,
) -> dict[str, pd.DataFrame]:
    """Plan and settle a study on each day from `first` to `last`, by default all that have data.

    `data` is a frame, or several, with a column for each series, from `zone`. `settings`, `series`
    and `forecast` are the study's, the `[series]` and the `[forecast]` sections of the settings.
    The frames returned are named for the warehouse's tables: `days`, `results`, `profiles`, ...
    """
    market = market_of(data, zone, series)
    period = _period(market, first, last)
    return api.evaluate(analysis, market, *period, settings, forecast=forecast, resources=resources)


def _period(
    market: MarketData, first: DateLike | None, last: DateLike | None
) -> tuple[DateLike, DateLike]:
    if (span := market.dates()) is None:
        raise InputError("The frame holds no values.")
    return first or span[0], last or span[1]
