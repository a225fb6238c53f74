"""A small synthetic market, and the means to run analyses and commands on it."""

import io
import sys
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import replace
from datetime import date
from functools import cache
from types import SimpleNamespace
from unittest.mock import patch

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

from nightwind.analyses.core.case import Case
from nightwind.analyses.registry import analysis_named
from nightwind.cli import main
from nightwind.market.calendar import Grid, date_range
from nightwind.market.data import MarketData
from nightwind.market.timeseries import TimeSeries
from nightwind.market.zone import Zone
from nightwind.models.forecasters.registry import ModelChoice
from nightwind.models.forecasters.rolling import schedule, with_forecasts
from nightwind.sources.resources import load_resources

FIRST, LAST = date(2024, 3, 1), date(2024, 4, 10)
ORDINARY_DAY, SPRING_DAY, AUTUMN_DAY = date(2024, 3, 27), date(2024, 3, 31), date(2024, 10, 27)
QUICK_MODELS = {"models": ["operator"], "error_days": 14}
QUICK_SETTINGS = {
    "forecast": QUICK_MODELS,
    "commitment": {"scenarios": 2, "draws": 20, "gap": 0.2, "effort": "quick"},
    "demand_response": {"samples": 4},
    "auction": {"rounds": 30, "draws": 2, "load_levels": 2, "wind_shares": []},
}


def synthetic_frame(first=FIRST, last=LAST, minutes=60, seed=0):
    """Danish-sized series with forecast errors, negative prices and both imbalance prices."""
    zone = Zone.named("DK1")
    grid = Grid.between(zone.day(first).start, zone.day(last).end, minutes)
    rng = np.random.default_rng(seed)
    hour = zone.day(first).clock_hours(grid)

    def weather(memory_hours):
        keep = np.exp(-grid.dt / memory_hours)
        return lfilter([np.sqrt(1 - keep**2)], [1, -keep], rng.standard_normal(grid.size))

    def power(speed):
        return 4000 / (1 + np.exp(0.5 - 1.4 * speed))

    speed, sun = weather(18), np.maximum(np.sin((hour - 6) / 12 * np.pi), 0) * 700
    frame = pd.DataFrame(index=pd.to_datetime(grid.ts, unit="s", utc=True).rename("ts"))
    frame["wind_forecast"], frame["wind"] = power(speed), power(speed + 0.3 * weather(5))
    frame["solar_forecast"], frame["solar"] = sun, sun * np.exp(0.15 * weather(6))
    frame["load_forecast"] = 2500 + 450 * np.sin((hour - 8) / 12 * np.pi) + 80 * weather(48)
    frame["load"] = frame["load_forecast"] + 50 * weather(4)
    residual = frame["load_forecast"] - frame["wind_forecast"] - sun
    frame["price_da"] = 30 + 0.03 * residual + 8 * weather(6)
    spread = 0.04 * (frame["wind_forecast"] - frame["wind"]) + 20 * weather(2)
    frame["price_rt"] = frame["price_da"] + spread
    frame["price_up"] = frame["price_da"] + spread.clip(lower=0)
    frame["price_down"] = frame["price_da"] + spread.clip(upper=0)
    return frame.round(2)


@cache
def synthetic_market(first=FIRST, last=LAST, minutes=60, **zone_settings):
    zone = Zone.named("DK1", **zone_settings)
    return MarketData.from_frame(zone, synthetic_frame(first, last, minutes), minutes)


def with_inputs(data):
    """`data` in a zone where each series has the operator's forecast as its declared input."""
    series = {name: {"inputs": [f"{name}_forecast"]} for name in ("wind", "solar", "load")}
    series["price_da"] = {"inputs": ["wind_forecast", "load_forecast"]}
    return replace(data, zone=Zone.named("DK1", series))


def altered(data, choose, names=None):
    """`data` with other values in the intervals that `choose(name, series)` marks."""
    rng = np.random.default_rng(1)
    series = dict(data.series)
    for name in names or series:
        old = data[name]
        other = old.values * rng.uniform(0.3, 1.0, len(old)) + 7
        series[name] = TimeSeries(
            old.ts, old.minutes, np.where(choose(name, old), other, old.values)
        )
    return replace(data, series=series)


def altered_after(data, now):
    """`data` with every value that is published after `now` replaced."""
    zone = data.zone
    return altered(data, lambda name, s: s.ends > zone.rule(name).cutoff(now, zone.timezone))


def prepare(name, data, first, last=None, root=None, **settings):
    """The case for an analysis, and `data` with the forecasts it reads, from the quick models."""
    analysis = analysis_named(name)
    chosen = analysis.settings.parse((QUICK_MODELS if name == "forecast" else {}) | settings, name)
    resources = load_resources(chosen.resources(), data.zone, root)
    case = Case(analysis, chosen, ModelChoice.parse(QUICK_MODELS, "forecast"), *resources)
    days = case.forecast_days(date_range(first, last or first))
    return case, _with_forecasts(data, [(job, days) for job in case.forecasts()])


_FORECASTS = {}


def _with_forecasts(data, wanted):
    """Each is made once for a market. The key is all of its data, so that no look-ahead hides."""
    assert not data.vintages
    arrays = [part for s in data.series.values() for part in (s.ts, s.minutes, s.values)]
    rest = data.zone, list(data.zone.catalog.values()), list(data.series), data.inherited
    market = (repr(rest), *(hash(part.tobytes()) for part in arrays))
    for stage in schedule(wanted):
        for job, days in stage.items():
            if (key := (market, job, tuple(days))) not in _FORECASTS:
                _FORECASTS[key] = job.run(data, days)
            data = with_forecasts(data, job, _FORECASTS[key])
    return data


def run_day(name, data=None, day=ORDINARY_DAY, root=None, **settings):
    """One day's `DayResult`. `root` is the folder that paths in the settings start from."""
    case, data = prepare(name, data or synthetic_market(), day, root=root, **settings)
    return case.run_day(data, day)


def nightwind(*arguments, expect=0):
    """Run the command in this process, and check its exit status. A flow needs `prefect`."""
    out, err = io.StringIO(), io.StringIO()
    with (
        patch.object(sys, "argv", ["nightwind", *map(str, arguments)]),
        redirect_stdout(out),
        redirect_stderr(err),
        pytest.raises(SystemExit) as end,
    ):
        main()
    assert end.value.code == expect, out.getvalue() + err.getvalue()
    return SimpleNamespace(stdout=out.getvalue(), stderr=err.getvalue())
