"""Processor time of portfolios in one process, with their forecasts made."""

import resource
import time
from collections.abc import Iterator
from dataclasses import replace
from importlib.util import find_spec

import numpy as np

import nightwind as nw
from nightwind.analyses.portfolio.horizon import Horizon
from nightwind.analyses.portfolio.opening import Opening
from nightwind.analyses.portfolio.outlook import Outlook
from nightwind.analyses.portfolio.planning import best_schedule
from nightwind.market.calendar import Grid
from nightwind.market.data import MarketData
from nightwind.market.timeseries import TimeSeries

from backtests import SITE, STORE, YEAR, denmark, germany, run
from harness import Row


def in_quarters(data: MarketData) -> MarketData:
    """Each series and forecast interpolated to 15 minutes."""

    def finer(series: TimeSeries) -> TimeSeries:
        grid = Grid.between(int(series.ts[0]), series.end, 15)
        return TimeSeries.regular(grid, np.interp(grid.ts, series.ts, series.values).round(2))

    return replace(data, series={name: finer(s) for name, s in data.series.items() if len(s)})


def one_plan(count: int = 20) -> Row:
    data, portfolio = denmark(), nw.Portfolio(assets={"store": STORE}, carry=False)
    days = [data.zone.day(day) for day in YEAR[:: len(YEAR) // count]]
    horizons = [Horizon(day, day.grid(15), 0, data.zone.timezone) for day in days]
    fine = in_quarters(data)["price_da"]
    outlooks = [Outlook(h, fine.on(h.grid), np.zeros(h.size), {}, {}, {}) for h in horizons]

    def ours(outlook: Outlook) -> None:
        best_schedule(portfolio, outlook, Opening({"store": 10.0}))

    def seconds(plan: object) -> float:
        began = time.perf_counter()
        for outlook in outlooks:
            plan(outlook)
        return (time.perf_counter() - began) / len(outlooks)

    seconds(ours)
    own, work = min(seconds(ours) for _ in range(3)), "A battery's day-ahead plan at 15 minutes"
    if find_spec("energypylinear") is None:
        return Row(work, f"{1000 * own:.1f} ms", "needs the package energypylinear")
    import energypylinear as epl

    def theirs(outlook: Outlook) -> None:
        levels = {"initial_charge_mwh": 10, "final_charge_mwh": 10}
        epl.Battery(
            power_mw=10,
            capacity_mwh=20,
            efficiency_pct=0.9,
            electricity_prices=outlook.price,
            freq_mins=15,
            **levels,
        ).optimize(verbose=False)

    peer = seconds(theirs)
    measured = f"{1000 * own:.1f} ms, {peer / own:.0f} times faster"
    return Row(
        work, measured, f"energy-py-linear {1000 * peer:.0f} ms", "100 times", peer >= 100 * own
    )


def measure() -> Iterator[Row]:
    battery = nw.Portfolio(assets={"store": STORE})
    run(battery, germany(), YEAR[100:130])
    year = run(battery, germany()).seconds
    yield Row(
        "A battery's year at 15 minutes, three policies",
        f"{year:.1f} s",
        "Germany 2024",
        "10 s",
        year <= 10,
    )
    yield one_plan()
    site = run(SITE, in_quarters(denmark())).seconds
    gigabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
    yield Row(
        "The four-asset site's year at 15 minutes",
        f"{site:.1f} s, {gigabytes:.2f} GB",
        "DK1 2024, interpolated",
        "60 s, 1.5 GB",
        site <= 60 and gigabytes <= 1.5,
    )
