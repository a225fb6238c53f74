"""A portfolio on a data frame, with no project, warehouse or Prefect."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any
from warnings import warn

import pandas as pd

from ..analyses.api import models_for, run_in_memory
from ..analyses.core.case import Case
from ..analyses.extensions import REGISTERED
from ..analyses.portfolio.analysis import portfolio_analysis
from ..analyses.portfolio.settings import Portfolio
from ..market.calendar import DateLike, as_date
from ..market.data import MarketData
from ..market.errors import InputError, MissingData, NightwindError
from ..market.series import SERIES
from ..market.zone import Zone
from ..sources.resources import load_resources
from .frames import Frames, market_of

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

_NAME = "portfolio"
_SUMMED = ["day_ahead", "imbalance", "reserves", "subsidy", "costs", "cycles"]


@dataclass(frozen=True, repr=False)
class Backtest:
    """Each frame has the columns of the warehouse's table or view of that name."""

    summary: pd.DataFrame
    """As `portfolio_summary`: a row for each policy."""
    ledger: pd.DataFrame
    dispatch: pd.DataFrame
    bids: pd.DataFrame
    results: pd.DataFrame
    days: pd.DataFrame
    """Each day's status, with the reason why any is not settled."""
    assumptions: list[str]

    def __repr__(self) -> str:
        shown = ["policy", "profit", "currency", "gain", "percent_of_perfect", "days"]
        return self.summary[shown].round(1).to_string(index=False)

    def plot(self) -> "Figure":
        """Cumulative profit by policy."""
        from plotly.graph_objects import Figure, Scatter

        profits = self.results[self.results["metric"] == "profit"].groupby("policy", sort=False)
        lines = [Scatter(x=own["day"], y=own["value"].cumsum(), name=p) for p, own in profits]
        title = f"Cumulative profit ({self.summary['currency'].iloc[0]})"
        return Figure(lines, {"yaxis_title": title, "template": "plotly_white"})


def backtest(
    portfolio: Portfolio,
    data: MarketData | Frames,
    zone: str | Zone | None = None,
    first: DateLike | None = None,
    last: DateLike | None = None,
    *,
    series: Mapping[str, Any] | None = None,
    forecast: Mapping[str, Any] | None = None,
) -> Backtest:
    """What each policy would have earned from `first` to `last`, by default on all days.

    `data` is a frame, or several, with a column for each series. Earlier rows train the forecasts.
    Stored energy starts on the portfolio's `start`, or else on `first`. `series` and `forecast`
    are the `[series]` and `[forecast]` sections of the settings. A column that an asset or a
    product names needs no declaration.
    """
    market = market_of(data, zone or portfolio.zone, _implied(portfolio, zone) | dict(series or {}))
    where, models = market.zone, models_for(market, forecast)
    portfolio.check_series(_NAME, where.catalog, where.currency)
    if (lack := portfolio.lack(_NAME, market)) or (span := market.dates()) is None:
        raise InputError(f"{(lack or '').partition('. Load')[0]}. Give the frame such a column.")
    if warning := portfolio.lot_warning("The portfolio"):
        warn(warning, stacklevel=2)
    analysis = portfolio_analysis(_NAME, portfolio, where.catalog, models, REGISTERED.strategies)
    case = Case(analysis, portfolio, models, *load_resources(portfolio.resources(), where, Path()))
    period = as_date(first or case.first_day(market) or span[0]), as_date(last or span[1])
    tables = run_in_memory(case, market, *period)

    days = tables["days"].drop(columns="state")
    for day, reason in days.loc[days["status"] == "failed", ["day", "reason"]].to_numpy():
        raise NightwindError(f"{day}: {reason}")
    if "results" not in tables or tables["results"].empty:
        raise MissingData(f"No day could be settled. The last says: {days['reason'].iloc[-1]}")

    def keyed(name: str) -> pd.DataFrame:
        rows = tables[name].assign(zone=where.name, variant="base", portfolio=_NAME)
        if "ts" in rows:
            rows["ts"] = rows["ts"].dt.as_unit("us")
        keys = [k for k in ("zone", "variant", "day", "portfolio", "policy", "ts") if k in rows]
        return rows[[*keys, *(column for column in rows if column not in keys)]]

    results = keyed("results")
    assumed = tables["assumptions"]["assumption"].unique().tolist()
    summary = _summary(results, [policy.name for policy in analysis.policies], where.currency)
    return Backtest(
        summary, keyed("ledger"), keyed("dispatch"), keyed("bids"), results, days, assumed
    )


def _implied(portfolio: Portfolio, zone: str | Zone | None) -> dict[str, Any]:
    """Declarations for the series that the portfolio names and nothing else declares."""
    known = zone.catalog if isinstance(zone, Zone) else SERIES
    implied: dict[str, Any] = {
        asset.series: {"like": asset.kind} for asset in portfolio.metered.values()
    }
    implied |= {product.price: {"like": "price_fcr"} for product in portfolio.sold.values()}
    if isinstance(portfolio.import_tariff, str):
        implied[portfolio.import_tariff] = {"unit": "currency/MWh", "published": "at gate"}
    return {name: each for name, each in implied.items() if name not in known}


def _summary(results: pd.DataFrame, policies: list[str], currency: str) -> pd.DataFrame:
    daily = results.pivot(index=["policy", "day"], columns="metric", values="value")
    totals = daily.groupby("policy").sum()
    totals = totals.loc[[policy for policy in policies if policy in totals.index]]
    profit, days = totals["profit"], sorted(set(results["day"]))
    capacity = totals["capacity_mw"].where(totals["capacity_mw"] > 0)
    summary = pd.DataFrame(
        {
            "profit": profit,
            "currency": currency,
            "profit_per_mw_year": 365 * profit / capacity,
            "gain": profit - profit["simple"],
            "percent_of_perfect": 100
            * profit
            / (profit["perfect"] if profit["perfect"] > 0 else float("nan")),
            **{name: totals[name] for name in _SUMMED},
            "capacity_mw": capacity / len(days),
            "days": len(days),
            "first_day": days[0],
            "last_day": days[-1],
        }
    )
    return summary.reset_index().set_axis(summary.index.rename(None))
