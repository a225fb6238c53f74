"""Plants from weather: the GEFCom2014 wind and solar tracks, and the time for a farm's year."""

import time
from collections.abc import Iterator
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
from farms import site

import nightwind as nw
from nightwind.market.arrays import Floats
from nightwind.market.calendar import date_range
from nightwind.models.forecasters.registry import ModelChoice
from nightwind.models.forecasters.rolling import (
    DayForecast,
    Rolling,
    add_forecasts,
    with_forecasts,
    with_history,
)
from nightwind.models.uncertainty import forecast_distribution

import bare
from harness import Row, real_file, timed

LEVELS = np.arange(1, 100) / 100
FIRST_SCORED = 4
"""Tasks 1 to 3 were the competition's trial, and are the months on which constants were chosen."""


class Monthly(Rolling):
    """Fitted when the competition released new output."""

    def _fit_day(self, day: date) -> date:
        return day.replace(day=1)


def measure() -> Iterator[Row]:
    yield from farm_year()
    yield from without_weather()
    board = pd.read_csv(real_file("farms/gefcom2014_leaderboard.csv"))
    with bare.two_workers() as pool:
        for track, sites, most in (("wind", 10, 0.0380), ("solar", 3, 0.0128)):
            losses = np.mean(list(pool.map(pinball, [track] * sites, range(1, sites + 1))), axis=0)
            best = board[board["track"] == track]["pinball"].nsmallest(3)
            yield Row(
                f"GEFCom2014 {track}, {sites} sites, pinball over 99 quantiles",
                "{:.4f}; boosted {:.4f}, power_curve {:.4f}".format(*losses),
                "the first three teams: " + ", ".join(f"{each:.4f}" for each in best),
                f"at most {most:.4f}",
                bool(losses[0] <= most),
            )


def pinball(track: str, number: int, *, neighbours: bool = True) -> Floats:
    """Of the ensemble, boosted and power_curve. Each month sees no output from that month."""
    plant = site(track, number, neighbours=neighbours)
    data, zone = plant.data, plant.data.zone
    choice = ModelChoice.parse({"models": ["boosted", "power_curve"]}, "", catalog=zone.catalog)
    jobs = [Monthly("plant", model) for model in choice.forecasters("plant").values()]
    jobs[-1] = Rolling("plant", jobs[-1].model)
    made: dict[Rolling, list[DayForecast]] = {job: [] for job in jobs}
    months = []
    for task, (first, last) in list(plant.tasks.items())[1:]:
        days, released = date_range(first, last), data["plant"].ended_by(zone.day(first).start)
        known = replace(data, series={**data.series, "plant": released})
        for job in jobs:
            made[job] += job.run(known, days)
            known = with_forecasts(known, job, made[job])
        if task < FIRST_SCORED:
            continue
        losses = []
        for day in map(zone.day, days):
            span, grid = (day.shift(-choice.error_days).start, day.end), day.grid(60)
            seen = known.within(dict.fromkeys(("plant", *(job.key for job in jobs)), span))
            quantiles = [
                forecast_distribution(seen, "plant", day, grid, model).quantiles(LEVELS)
                for model in ("ensemble", "boosted", "power_curve")
            ]
            misses = data["plant"].on(grid)[:, None] - np.array(quantiles)
            losses.append(np.maximum(LEVELS * misses, (LEVELS - 1) * misses).mean(axis=2))
        months.append(np.nanmean(np.hstack(losses), axis=1))
    return np.mean(months, axis=0)


def farm_year() -> Iterator[Row]:
    """Every default model with its warm-up and bands, on the farm's own weather."""
    data, began = site("wind", 1, neighbours=False).data, time.process_time()
    settings = {"series": ["plant"]}
    _, seconds = timed(lambda: nw.evaluate("forecast", data, "2013-01-01", "2013-12-31", settings))
    measured = f"{seconds:.0f} s, {time.process_time() - began:.0f} s of processor time"
    yield Row("A year of one farm's forecasts, one core", measured, "", "30 s", seconds < 30)


def without_weather() -> Iterator[Row]:
    """The default ensemble, with the weather withheld for one day at a time."""
    data = site("wind", 3, neighbours=False).data
    zone, days = data.zone, date_range(date(2013, 1, 1), date(2013, 6, 30))
    job = Rolling("plant", ModelChoice.parse({}, "", catalog=zone.catalog).forecaster("plant"))
    data, inside = add_forecasts(data, [(job, with_history(days, 90))]), []
    for day in map(zone.day, days):
        keys = ("plant@boosted", "plant@power_curve", job.key)
        late = replace(
            data, series={**data.series, **{k: data[k].ended_by(day.start) for k in keys}}
        )
        (made,) = job.run(late, [day.date])
        past = [
            DayForecast(d, 60, data[job.key].on(zone.day(d).grid(60)))
            for d in date_range(day.shift(-90).date, day.shift(-1).date)
        ]
        known = with_forecasts(late, job, [*past, made]).as_of(zone.gate(day.date))
        grid, actual = day.grid(60), data["plant"].on(day.grid(60))
        bands = [
            forecast_distribution(each, "plant", day, grid).quantiles([0.05, 0.95]).T
            for each in (known, replace(known, fallbacks={}))
        ]
        inside.append(
            [((low <= actual) & (actual <= high))[~np.isnan(actual)] for low, high in bands]
        )
    widened, plain = np.hstack(inside).mean(axis=1)
    work = f"A farm on {len(days)} days without weather, inside the 5-95% band"
    yield Row(work, f"{widened:.0%}", f"had it not been widened: {plain:.0%}")
