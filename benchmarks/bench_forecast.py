"""Day-ahead accuracy with the default settings: the two price benchmarks, and DK1 in 2024."""

from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from datetime import date, timedelta

import numpy as np
import pandas as pd

from nightwind.market.arrays import Floats
from nightwind.market.calendar import Grid, date_range
from nightwind.market.data import MarketData
from nightwind.market.series import model_forecast
from nightwind.market.zone import Zone
from nightwind.models.forecasters.registry import ModelChoice
from nightwind.models.forecasters.rolling import Rolling, with_history
from nightwind.models.scores import diebold_mariano
from nightwind.models.uncertainty import forecast_distribution

import bare
from harness import Row, real_file, timed

MODELS = ModelChoice()


def measure() -> Iterator[Row]:
    with bare.two_workers() as pool:
        yield from denmark(pool)
        yield from strict_denmark(pool)
        for market in ("NP", "DE"):
            yield from price_benchmark(pool, market)


def price_benchmark(pool: Executor, market: str, count: int = 728) -> Iterator[Row]:
    frame = pd.read_csv(real_file(f"epf/{market}.csv"), index_col=0, parse_dates=True)
    frame.columns = [
        "price_da" if name == "OT" else "load_forecast" if "load" in name else "wind_forecast"
        for name in frame.columns
    ]
    # The stamps are local, with 24 hours in every day. Under Germany's own name, the last hours of
    # a day in UTC would belong to the next auction, and be withheld.
    holidays = {"DE": "Europe/Berlin"}.get(market)
    zone = Zone.named("EPF", timezone="UTC", civil_timezone=holidays, currency="EUR")
    data, last = MarketData.from_frame(zone, frame.tz_localize("UTC")), frame.index[-1].date()
    days = date_range(last - timedelta(count - 1), last)
    data, seconds = timed(lambda: forecast(pool, data, ["price_da"], days))

    published = pd.read_csv(real_file(f"epf/{market}_published_forecasts.csv"))[-24 * count :]
    for model, peer, margin in (("lear", "LEAR", 1.03), ("ensemble", "DNN", 1.0)):
        ours = errors(data, "price_da", model, days)
        theirs = (published[f"{peer.lower()}_ensemble"] - published["real_price"]).to_numpy()
        mae, bar = np.abs(ours).mean(), np.abs(theirs).mean()
        test = diebold_mariano(ours.reshape(count, -1), theirs.reshape(count, -1))
        yield Row(
            f"{market}, {count} days, MAE of {model}",
            f"{mae:.3f} (p = {test.p_value:.3f} that it is no better)",
            f"published {peer} ensemble {bar:.3f}",
            f"under {margin * bar:.3f}",
            bool(mae < margin * bar),
        )
    yield Row(f"{market}, both, 2 cores", f"{seconds:.0f} s", "", "under 900 s", seconds < 900)


def denmark(pool: Executor, first: date = date(2024, 1, 1)) -> Iterator[Row]:
    frame = pd.read_csv(real_file("markets/dk1_2023_2024.csv"), index_col=0, parse_dates=True)
    days = date_range(first, date(2024, 12, 31))
    wanted = sorted(with_history(days, MODELS.error_days))
    data = MarketData.from_frame(Zone.named("DK1"), frame)
    data = forecast(pool, data, MODELS.series, wanted)

    targets = (("price_da", "naive", 0.42), ("wind", "operator", 0.66), ("load", "operator", 1.0))
    for series, peer, most in targets:
        both = np.abs([errors(data, series, model, days) for model in ("ensemble", peer)])
        ours, theirs = both[:, ~np.isnan(both).any(axis=0)].mean(axis=1)
        yield Row(
            f"DK1 2024, MAE of {series}",
            f"{ours:.1f}, or {ours / theirs:.3f} of {peer}'s",
            f"{peer} {theirs:.1f}",
            f"at most {most}",
            bool(ours <= most * theirs),
        )
    for series in MODELS.series:
        yield from band_rows(series, bands(data, series, days))


def strict_denmark(pool: Executor) -> Iterator[Row]:
    frame = pd.read_csv(real_file("markets/dk1_2023_2024.csv"), index_col=0, parse_dates=True)
    days, targets = date_range(date(2024, 1, 1), date(2024, 12, 31)), ("price_da", "wind")
    data = MarketData.from_frame(Zone.named("DK1", strict_forecasts=True), frame)
    data = forecast(pool, data, targets, days)
    for series in targets:
        both = np.abs([errors(data, series, model, days) for model in ("ensemble", "naive")])
        ours, naive = both[:, ~np.isnan(both).any(axis=0)].mean(axis=1)
        measured = f"{ours:.1f}, or {ours / naive:.3f} of naive's"
        yield Row(f"DK1 2024, strict_forecasts, MAE of {series}", measured, f"naive {naive:.1f}")


def band_rows(series: str, steps: pd.DataFrame) -> Iterator[Row]:
    if series == "solar":
        steps = steps[steps["point"] > 0.01 * steps["point"].max()]
    inside = steps["actual"].between(steps["low"], steps["high"])
    hours = inside.groupby(steps["hour"]).mean()
    yield Row(
        f"DK1 2024, {series} inside the 5-95% band",
        f"{inside.mean():.1%}; by hour {hours.min():.1%} to {hours.max():.1%}",
        "; ".join(
            f"{hour:02.0f}:00 holds {share:.0%} of {(steps['hour'] == hour).sum()} days"
            for hour, share in hours[~hours.between(0.85, 0.95)].items()
        ),
        "85-95% in each hour",
        bool(hours.between(0.85, 0.95).all()),
    )
    if series == "price_da":
        above = (steps["actual"] > steps["high"])[steps["point"] > 150]
        work, share = "DK1 2024, price above q95 where the forecast exceeds 150", above.mean()
        yield Row(work, f"{share:.1%} of {len(above)} hours", "", "10%", bool(share <= 0.1))


def forecast(
    pool: Executor, data: MarketData, series: Sequence[str], days: Sequence[date]
) -> MarketData:
    jobs = [Rolling(name, MODELS.forecaster(name)) for name in series]
    return bare.forecast(pool, data, [(job, days) for job in jobs])[0]


def errors(data: MarketData, series: str, model: str, days: Sequence[date]) -> Floats:
    grid = Grid.between(data.zone.day(days[0]).start, data.zone.day(days[-1]).end, 60)
    return data[model_forecast(series, model)].on(grid) - data[series].on(grid)


def bands(data: MarketData, series: str, days: Sequence[date]) -> pd.DataFrame:
    parts = []
    for day in map(data.zone.day, days):
        span, grid = (day.shift(-MODELS.error_days).start, day.end), day.grid(60)
        known = data.within(dict.fromkeys((series, model_forecast(series)), span))
        made = forecast_distribution(known.as_of(data.zone.gate(day.date)), series, day, grid)
        columns = day.clock_hours(grid), data.complete(series, grid), made.point
        parts.append(np.column_stack([*columns, made.quantiles([0.05, 0.95])]))
    return pd.DataFrame(np.vstack(parts), columns=["hour", "actual", "point", "low", "high"])
