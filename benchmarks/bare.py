"""A backfill's computing alone, on a plain process pool with no Prefect and no warehouse.

`python benchmarks/bare.py PROJECT FIRST LAST` prints the processor seconds of each part as JSON.
"""

import json
import sys
import time
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Executor
from datetime import date
from pathlib import Path
from typing import Any

from loky import ProcessPoolExecutor

from nightwind.analyses.core.case import Case
from nightwind.analyses.registry import all_analyses
from nightwind.market.calendar import date_range
from nightwind.market.data import MarketData
from nightwind.market.fingerprint import cut
from nightwind.market.project import Project
from nightwind.models.forecasters.rolling import Rolling, schedule, with_forecasts
from nightwind.runtime.config import Config
from nightwind.runtime.stale import in_blocks
from nightwind.runtime.workers import ENVIRONMENT
from nightwind.sources.resources import load_resources


def two_workers() -> ProcessPoolExecutor:
    return ProcessPoolExecutor(2, env=ENVIRONMENT)


def forecast(
    pool: Executor, data: MarketData, wanted: Iterable[tuple[Rolling, Iterable[date]]]
) -> tuple[MarketData, float]:
    """`data` with the wanted forecasts, and the processor seconds that they took."""
    total = 0.0
    for stage in schedule(wanted):
        futures = {
            job: [
                pool.submit(_clocked, job.run, cut(data, job.spans(data, block)), block)
                for block in in_blocks(days)
            ]
            for job, days in stage.items()
        }
        for job in stage:
            made, seconds = zip(*(future.result() for future in futures[job]), strict=True)
            data = with_forecasts(data, job, [day for block in made for day in block])
            total += sum(seconds)
    return data, total


def backfill(pool: Executor, project: Project, days: Sequence[date]) -> Counter[str]:
    """The default analyses on the project's `market.parquet`; processor seconds by part."""
    import pandas as pd

    config = Config.load(project)
    (zone,) = config.zones.values()
    data = MarketData.from_frame(zone, pd.read_parquet(project.root / "market.parquet"))
    models, cases = config.settings("forecast", zone.name), []
    for analysis in all_analyses():
        if (settings := config.settings(analysis.name, zone.name)).enabled:
            resources = load_resources(settings.resources(), zone, project.root)
            cases.append(Case(analysis, settings, models, *resources))
    wanted = [(job, case.forecast_days(days)) for case in cases for job in case.forecasts()]
    data, seconds = forecast(pool, data, wanted)
    futures = [
        (case, pool.submit(_clocked, case.run, cut(data, case.spans(zone, block)), block))
        for case in cases
        for block in in_blocks(days)
    ]
    parts = Counter({"forecast": seconds})
    for case, future in futures:
        parts[case.analysis.name] += future.result()[1]
    return parts


def _clocked(work: Callable[..., Any], *arguments: Any) -> tuple[Any, float]:
    began = time.process_time()
    return work(*arguments), time.process_time() - began


if __name__ == "__main__":
    with two_workers() as workers:
        period = date_range(*map(date.fromisoformat, sys.argv[2:]))
        print(json.dumps(backfill(workers, Project(Path(sys.argv[1])), period)))
