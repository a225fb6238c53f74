"""Portfolios on the synthetic market, for their tests."""

import warnings
from dataclasses import replace

import numpy as np
import pandas as pd

import nightwind as nw

from support import synthetic_frame

QUICK = {"models": ["operator"], "error_days": 14}
RESERVES = ("fcr", "afrr_up", "afrr_down")
STORE = nw.Battery(power_mw=10, energy_mwh=20)
SITE = {
    "farm": nw.Wind(series="wind", scale=0.01, capacity_mw=40, subsidy=5),
    "park": nw.Solar(series="solar", scale=0.02, capacity_mw=20),
    "works": nw.Load(series="load", scale=0.003),
    "store": nw.Battery(power_mw=10, energy_mwh=20, wear=2, min_level=0.1, cycles_per_day=1.5),
    "pump": nw.Flexible(power_mw=3, energy_mwh=12, window="22:00-06:00"),
}


def market(first=None, last=None, minutes=60, seed=0):
    """With reserve prices in four-hour blocks."""
    period = [pd.Timestamp(day).date() for day in (first or "2024-03-15", last or "2024-04-03")]
    frame, rng = synthetic_frame(*period, minutes, seed), np.random.default_rng(seed)
    local = frame.index.tz_convert("Europe/Copenhagen")
    block = 6 * local.day_of_year + local.hour // 4
    for name, usual in zip(RESERVES, (9, 6, 5), strict=True):
        frame[f"price_{name}"] = (usual * rng.lognormal(0, 0.5, block.max() + 1))[block].round(2)
    return frame


def backtest(frame, first, last=None, zone="DK1", assets=None, series=None, **settings):
    portfolio = nw.Portfolio(assets=assets or {"store": STORE}, **settings)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*lots of")
        result = nw.backtest(
            portfolio, frame, zone, first, last or first, series=series, forecast=QUICK
        )
    return replace(result, ledger=result.ledger.fillna({"asset": ""}))


def wide(rows, policy, column, by):
    """A column for each asset, item or market, and a row for each interval."""
    own = rows[rows.policy == policy]
    return own.pivot_table(column, "ts", by, aggfunc="sum", fill_value=0.0)


def position(result, policy):
    return wide(result.ledger, policy, "mw", "item")["day_ahead"]


def imbalance(result, policy):
    return wide(result.dispatch, policy, "mw", "asset").sum(axis=1) - position(result, policy)
