"""Bring one zone's jobs up to date, as part of a flow."""

from collections.abc import Mapping, Sequence
from typing import Any

from prefect import Task

from ..market.data import MarketData
from ..models.forecasters.rolling import schedule, with_forecasts
from ..tasks.blocks import BLOCK_DAYS, Block, stale_blocks
from ..tasks.compute import Tally, analysis_block, forecast_block
from ..tasks.console import progress
from ..tasks.selection import Job
from ..tasks.session import Session
from ..warehouse.point_forecasts import PointStore
from ..warehouse.results import ResultStore
from .dispatch import as_finished


def compute(session: Session, data: MarketData, jobs: Sequence[Job]) -> MarketData:
    """Forecasts stage by stage, then the analyses. Returns `data` with the forecasts."""
    zone, writer = data.zone.name, session.writer
    wanted = [(f, job.case.forecast_days(job.days)) for job in jobs for f in job.case.forecasts()]
    for number, stage in enumerate(schedule(wanted), 1):
        stores = {job: PointStore(writer, zone, job) for job in stage}
        work = {
            f"{job.model.name} of {job.series}, {block}": (job, block)
            for job, days in stage.items()
            for block in stale_blocks(
                days, job.fingerprints(data, days), stores[job].fingerprints()
            )
        }
        _run(session, data, f"{zone} forecasts, stage {number}", forecast_block, work)
        for job, days in stage.items():
            data = with_forecasts(data, job, stores[job].load(days))

    work = {}
    for job in jobs:
        analysis = job.case.analysis
        stored = ResultStore(writer, zone, job.variant, analysis).fingerprints()
        size = 1 if analysis.is_study else BLOCK_DAYS
        blocks = stale_blocks(job.days, job.case.fingerprints(data, job.days), stored, size)
        session.summary.current += len(job.days) - sum(len(block.days) for block in blocks)
        work |= {f"{analysis.name} ({job.variant}), {block}": (job, block) for block in blocks}
    # Studies are the longest, so they start first and the small blocks fill in around them.
    work = dict(sorted(work.items(), key=lambda item: not item[1][0].case.analysis.is_study))
    _run(session, data, f"{zone} analyses", analysis_block, work)
    return data


def _run(
    session: Session,
    data: MarketData,
    title: str,
    task: Task[[str, str, str], Tally],
    work: Mapping[str, tuple[Any, Block]],
) -> None:
    if not work:
        return
    zone, summary = data.zone.name, session.summary
    session.markets = {zone: data}
    session.shelf.update(work)
    with progress(title, sum(len(block.days) for _, block in work.values())) as advance:
        for label, (counts, failures) in as_finished(
            lambda label: task.submit(session.run_id, zone, label), work, 2 * session.workers.count
        ):
            summary.forecasts += counts.pop("forecast", 0)
            summary.days += counts
            summary.failures += failures
            advance(len(work[label][1].days))
