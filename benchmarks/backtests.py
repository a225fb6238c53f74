"""Real markets with their forecasts made, and portfolios run on them, for the benchmarks."""

import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

import nightwind as nw
from nightwind.analyses.api import models_for
from nightwind.analyses.core.case import Case
from nightwind.analyses.portfolio.analysis import portfolio_analysis
from nightwind.api.frames import market_of
from nightwind.market.calendar import date_range
from nightwind.market.data import MarketData
from nightwind.models.forecasters.rolling import Rolling, add_forecasts, with_history
from nightwind.reports.standings import block_resamples
from nightwind.sources.resources import load_resources

from harness import real_file
from markets import DK1

YEAR = date_range(date(2024, 1, 1), date(2024, 12, 31))
STORE = nw.Battery(power_mw=10, energy_mwh=20)
SITE = nw.Portfolio(
    assets={
        "farm": nw.Wind(series="wind", scale=0.01, capacity_mw=50),
        "park": nw.Solar(series="solar", scale=0.01, capacity_mw=30),
        "works": nw.Load(series="load", scale=0.003),
        "store": STORE,
    },
    export_mw=25,
    import_mw=20,
)
GERMAN_RESERVES = ("fcr", "afrr_up", "afrr_down")


@dataclass(frozen=True)
class Run:
    profits: pd.DataFrame
    """Settled days by policies."""
    seconds: float
    """Of the processor."""
    tables: Mapping[str, Any]

    def percent(self, policy: str = "optimised") -> float:
        return 100 * self.profits[policy].sum() / self.profits["perfect"].sum()

    @property
    def gain(self) -> tuple[float, float, float]:
        """Of `optimised` on `simple`, with its 95% interval by the report's block bootstrap."""
        daily = (self.profits["optimised"] - self.profits["simple"]).to_numpy()
        low, high = np.quantile(daily[block_resamples(len(daily))].sum(axis=1), [0.025, 0.975])
        return daily.sum(), low, high

    @property
    def beside(self) -> str:
        gain = "{:+,.0f} ({:+,.0f} to {:+,.0f})".format(*self.gain)
        total = self.profits.sum()
        others = f"`perfect` {total['perfect']:,.0f}; `simple` {total['simple']:,.0f}"
        return f"{others}, on which it gains {gain}"

    def __str__(self) -> str:
        share = f", {self.percent():.1f}% of perfect" if self.profits["perfect"].sum() > 0 else ""
        return f"{self.profits['optimised'].sum():,.0f} in {len(self.profits)} days{share}"


def table(name: str) -> pd.DataFrame:
    return pd.read_csv(real_file(name), index_col="ts", parse_dates=True)


@threadpool_limits.wrap(1)
def forecast(data: MarketData, wanted: Sequence[str], days: Sequence[date]) -> MarketData:
    models = models_for(data, None)
    jobs = [Rolling(each.partition("@")[0], models.forecaster(*each.split("@"))) for each in wanted]
    return add_forecasts(data, [(job, with_history(days, models.error_days)) for job in jobs])


@cache
def denmark() -> MarketData:
    return forecast(market_of(table(DK1), "DK1", None), ["price_da", "wind", "solar", "load"], YEAR)


@cache
def germany() -> MarketData:
    names = {f"{name}_eur_mw_h": f"price_{name}" for name in GERMAN_RESERVES}
    names |= {"price_da": "price_da", "price_imbalance": "price_rt"}
    frame = table("markets/de_2024_15min.csv.gz")[list(names)].rename(columns=names)
    return forecast(market_of(frame, "DE", None), ["price_da"], YEAR)


@threadpool_limits.wrap(1)
def run(portfolio: nw.Portfolio, data: MarketData, days: Sequence[date] = YEAR) -> Run:
    models, zone = models_for(data, None), data.zone
    analysis = portfolio_analysis("portfolio", portfolio, zone.catalog, models, {})
    case = Case(analysis, portfolio, models, *load_resources(portfolio.resources(), zone, Path()))
    began = time.process_time()
    tables = case.run(data, days)
    seconds = time.process_time() - began
    for day in tables["days"].to_pylist():
        if day["status"] == "failed":
            raise RuntimeError(f"{day['day']}: {day['reason']}")
    results = tables["results"].to_pandas().query("metric == 'profit'")
    return Run(results.pivot(index="day", columns="policy", values="value"), seconds, tables)
