"""Tasks that run days in a worker and store their rows."""

from collections import Counter
from collections.abc import Mapping

import numpy as np
import pyarrow as pa
from prefect import task
from prefect.cache_policies import NO_CACHE

from ..analyses.core.state import Carried
from ..market.data import MarketData
from ..market.fingerprint import cut
from ..models.forecasters.rolling import DayForecast, Rolling, run_each
from ..runtime.selection import Job
from ..runtime.session import Session
from ..runtime.stale import Block, stale_links
from ..runtime.workers import WorkerLost
from ..warehouse.point_forecasts import PointStore

Tally = tuple[Counter[str], list[str]]
"""Days by status, and a message for each that failed."""


@task(cache_policy=NO_CACHE, task_run_name="{label}")
def forecast_block(
    session: Session, data: MarketData, work: Mapping[Rolling, Block], label: str
) -> Tally:
    """The stale days of one series in one block, for each model."""
    zone, series = data.zone.name, next(iter(work)).series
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


@task(cache_policy=NO_CACHE, task_run_name="{label}")
def analysis_block(session: Session, data: MarketData, job: Job, block: Block, label: str) -> Tally:
    return _run_block(session, data, job, block)


@task(cache_policy=NO_CACHE, task_run_name="{label}")
def analysis_chain(session: Session, data: MarketData, job: Job, label: str) -> Tally:
    """The stale days of a job that carries state, in order. Each block is stored as it ends."""
    store, counts, failures = job.store(session, data.zone.name), Counter[str](), []
    if early := [day for day in store.fingerprints() if day < job.days[0]]:
        store.delete(early)
    marks, done = job.case.fingerprints(data, job.days), set()
    for block in stale_links(store, job.days, marks, done):
        more, failed = _run_block(session, data, job, block)
        counts, failures = counts + more, failures + failed
        done.update(block.days[: more.total()])
    return counts + Counter(current=len(job.days) - counts.total()), failures


def _run_block(session: Session, data: MarketData, job: Job, block: Block) -> Tally:
    case, zone, chained = job.case, data.zone.name, job.case.analysis.carries_state
    try:
        inputs = cut(data, case.spans(data.zone, block.days))
        stands = block.stands if chained else None
        tables = session.workers.call(case.run, inputs, block.days, block.carried, stands)
    except WorkerLost as loss:
        state = Carried(block.carried.ended, block.carried.ended).text if chained else None
        row = {"status": "failed", "reason": str(loss), "state": state}
        tables = {"days": pa.Table.from_pylist([row | {"day": day} for day in block.days])}
    days, marks = tables["days"].to_pylist(), block.fingerprints
    if chained:
        starts = [block.carried, *(Carried.read(row["state"]) for row in days[:-1])]
        marks = list(map(Carried.mark, starts, marks))
    job.store(session, zone).replace(tables, marks, session.run_id)
    failures = [
        f"{zone} {case.analysis.name} {row['day']}: {row['reason']}"
        for row in days
        if row["status"] == "failed"
    ]
    return Counter(row["status"] for row in days), failures
