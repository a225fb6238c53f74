"""Nowcasts of a turbine's wind speed over a year, and rolling `modwt_hw` beside statsmodels."""

import warnings
from collections.abc import Iterator
from datetime import date

import duckdb
import numpy as np
import pandas as pd
from statsmodels.tsa.holtwinters import Holt

from nightwind import sql
from nightwind.analyses.api import evaluate
from nightwind.market.arrays import Floats
from nightwind.market.data import MarketData
from nightwind.market.zone import Zone
from nightwind.models.nowcasters.base import Track
from nightwind.models.nowcasters.extrapolation import ModwtHoltWinters
from nightwind.models.wavelets import mra

from harness import Row, real_file, timed

LEAD, WINDOW = 3, 144


def measure() -> Iterator[Row]:
    data = turbine()
    yield speed(data)
    yield from accuracy(data, date(2018, 1, 1), date(2018, 12, 31))


def turbine() -> MarketData:
    raw = pd.read_csv(real_file("wind/turkey_scada_2018_T1.csv"), encoding="latin-1")
    raw.index = pd.to_datetime(raw["Date/Time"], format="%d %m %Y %H:%M", utc=True)
    zone = Zone.named("T1", timezone="UTC", currency="EUR")
    return MarketData.from_frame(zone, raw["Wind Speed (m/s)"].to_frame("wind_speed"), 10)


def accuracy(data: MarketData, first: date, last: date) -> Iterator[Row]:
    """The view `nowcast_scores` at 30 minutes, with default settings."""
    tables, seconds = timed(lambda: evaluate("nowcast", data, first, last))
    with duckdb.connect() as connection:
        connection.register("nowcasts", tables["nowcasts"].assign(zone=data.zone.name))
        connection.execute(sql.text("views/35_nowcast_scores"))
        scores = connection.execute("FROM nowcast_scores WHERE horizon_minutes = 30").df()
    for score in scores.itertuples():
        judged = score.model == "ensemble"
        yield Row(
            f"{score.model}, 30 minutes ahead, {score.intervals:,} intervals",
            f"MAPE {score.mape:.2f}%, MAD {score.mad:.4f}, SD {score.sd:.4f} m/s",
            f"persistence on the same intervals: MAD {score.mad / (1 - score.skill):.4f}",
            "better than persistence" if judged else "",
            bool(score.skill > 0) if judged else None,
        )
    yield Row(f"All models and horizons, {len(tables['days'])} days", f"{seconds:.0f} s", "")


def speed(data: MarketData, count: int = 144) -> Row:
    """The same windows, scales and damped-trend model, refitted at each of a day's origins."""
    grid = data.zone.day(date(2018, 7, 3)).past(2, 10)
    track, origins = (
        Track(grid, data.complete("wind_speed", grid)),
        WINDOW - LEAD + np.arange(count),
    )
    model, leads = ModwtHoltWinters(), np.array([LEAD])
    # Compiling and importing are left out of both timings.
    model.predict(track, origins[:1], leads, None)
    windows = track.windows(origins, WINDOW)
    in_statsmodels(windows[0])
    ours, seconds = timed(lambda: model.predict(track, origins, leads, None)[:, 0])
    theirs, peer_seconds = timed(lambda: np.array([in_statsmodels(each) for each in windows]))
    actual = track.outcomes(origins, leads)[:, 0]
    return Row(
        f"Rolling modwt_hw, {count} origins",
        f"{seconds:.3f} s, {peer_seconds / seconds:.0f} times faster; "
        f"MAD {np.abs(ours - actual).mean():.3f}",
        f"statsmodels {peer_seconds:.1f} s; MAD {np.abs(theirs - actual).mean():.3f}",
        "30 times faster",
        peer_seconds >= 30 * seconds,
    )


def in_statsmodels(window: Floats) -> float:
    forecast = 0.0
    for part in mra(window, 3):
        model = Holt(
            part,
            damped_trend=True,
            initialization_method="known",
            initial_level=part[0],
            initial_trend=0,
        )
        with warnings.catch_warnings(action="ignore"):
            forecast += model.fit().forecast(LEAD)[-1]
    return forecast
