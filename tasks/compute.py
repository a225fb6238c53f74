"""Tasks that run one block of days in a worker and store its rows."""

from collections import Counter

import numpy as np
import pyarrow as pa
from prefect import task
from prefect.cache_policies import NO_CACHE

from ..market.fingerprint import cut
from ..models.forecasters.rolling import DayForecast, Rolling, run_each
from ..warehouse.point_forecasts import PointStore
from ..warehouse.results import ResultStore
from .blocks import Block
from .selection import Job
from .session import session_of
from .workers import WorkerLost

Tally = tuple[Counter[str], list[str]]
"""A block's days by status, and a message for each that failed."""


@task(cache_policy=NO_CACHE, task_run_name="{zone} {label}")
def forecast_block(run_id: str, zone: str, label: str) -> Tally:
    """The stale days of one series in one block, for each model."""
    session = session_of(run_id)
    work: dict[Rolling, Block] = session.shelf.pop(label)
    data, series = session.markets[zone], next(iter(work)).series
    runs = [(job, cut(data, job.spans(data, b.days)), b.days) for job, b in work.items()]
    try:
        results = session.workers.call(run_each, runs)
    except WorkerLost as loss:
        results = [
            [DayForecast(day, 60, np.empty(0), str(loss), failed=True) for day in block.days]
            for block in work.values()
        ]
    made = {
        job.model.name: list(zip(forecasts, block.fingerprints, strict=True))
        for (job, block), forecasts in zip(work.items(), results, strict=True)
    }
    PointStore(session.writer, zone, series).replace(made)
    failures = [
        f"{zone} {model} forecast of {series} {forecast.day}: {forecast.remark}"
        for model, pairs in made.items()
        for forecast, _ in pairs
        if forecast.failed
    ]
    return Counter(forecast=sum(map(len, results))), failures


@task(cache_policy=NO_CACHE, task_run_name="{zone} {label}")
def analysis_block(run_id: str, zone: str, label: str) -> Tally:
    session = session_of(run_id)
    work: tuple[Job, Block] = session.shelf.pop(label)
    job, block = work
    case, data = job.case, session.markets[zone]
    try:
        inputs = cut(data, case.spans(data.zone, block.days))
        tables = session.workers.call(case.run, inputs, block.days)
    except WorkerLost as loss:
        rows = [{"day": day, "status": "failed", "reason": str(loss)} for day in block.days]
        tables = {"days": pa.Table.from_pylist(rows)}
    store = ResultStore(session.writer, zone, job.variant, case.analysis)
    store.replace(tables, block.fingerprints, run_id)
    days = tables["days"].to_pylist()
    failures = [
        f"{zone} {case.analysis.name} {row['day']}: {row['reason']}"
        for row in days
        if row["status"] == "failed"
    ]
    return Counter(row["status"] for row in days), failures
