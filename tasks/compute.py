"""Tasks that run one block of days in a worker and store its rows."""

from collections import Counter

import numpy as np
import pyarrow as pa
from prefect import task
from prefect.cache_policies import NO_CACHE

from ..market.fingerprint import cut
from ..models.forecasters.rolling import DayForecast, Rolling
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
    session = session_of(run_id)
    work: tuple[Rolling, Block] = session.shelf.pop(label)
    job, block = work
    data = session.markets[zone]
    try:
        inputs = cut(data, job.spans(data, block.days))
        forecasts = session.workers.call(job.run, inputs, block.days)
    except WorkerLost as loss:
        forecasts = [DayForecast(d, 60, np.empty(0), str(loss), failed=True) for d in block.days]
    PointStore(session.writer, zone, job).replace(forecasts, block.fingerprints)
    name = f"{job.model.name} forecast of {job.series}"
    failures = [f"{zone} {name} {f.day}: {f.remark}" for f in forecasts if f.failed]
    return Counter(forecast=len(forecasts)), failures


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
