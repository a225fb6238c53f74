"""Bring one zone's jobs up to date, as part of a flow."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import date

from prefect import Task

from ..market.data import MarketData
from ..models.forecasters.rolling import Rolling, schedule, with_forecasts
from ..tasks.blocks import BLOCK_DAYS, Block, stale_blocks
from ..tasks.compute import Tally, analysis_block, forecast_block
from ..tasks.console import progress
from ..tasks.selection import Job
from ..tasks.session import Session
from ..warehouse.point_forecasts import PointStore
from ..warehouse.results import ResultStore
from .dispatch import as_finished

_Work = Mapping[str, tuple[object, int]]
"""By the name of its task: what the task takes from the session's shelf, and how many days."""


def compute(session: Session, data: MarketData, jobs: Sequence[Job]) -> MarketData:
    """Forecasts stage by stage, then the analyses. Returns `data` with the forecasts."""
    zone = data.zone.name
    wanted = [(f, job.case.forecast_days(job.days)) for job in jobs for f in job.case.forecasts()]
    for number, stage in enumerate(schedule(wanted), 1):
        work = _stale_forecasts(session, data, stage)
        _run(session, data, f"{zone} forecasts, stage {number}", forecast_block, work)
        for job, days in stage.items():
            made = PointStore(session.writer, zone, job.series).load(job.model.name, days)
            data = with_forecasts(data, job, made)
    _run(session, data, f"{zone} analyses", analysis_block, _stale_analyses(session, data, jobs))
    return data


def _stale_forecasts(
    session: Session, data: MarketData, stage: Mapping[Rolling, list[date]]
) -> _Work:
    groups: dict[tuple[str, int], dict[Rolling, Block]] = defaultdict(dict)
    for job, days in stage.items():
        stored = PointStore(session.writer, data.zone.name, job.series).fingerprints(job.model.name)
        for block in stale_blocks(days, job.fingerprints(data, days), stored):
            groups[job.series, block.number][job] = block
    work = {}
    for (series, _), blocks in groups.items():
        days = [day for block in blocks.values() for day in block.days]
        work[f"forecasts of {series}, {min(days)} to {max(days)}"] = (blocks, len(days))
    return work


def _stale_analyses(session: Session, data: MarketData, jobs: Sequence[Job]) -> _Work:
    work = {}
    # Studies are the longest, so they start first and the small blocks fill in around them.
    for job in sorted(jobs, key=lambda job: not job.case.analysis.is_study):
        analysis = job.case.analysis
        stored = ResultStore(session.writer, data.zone.name, job.variant, analysis).fingerprints()
        size = 1 if analysis.is_study else BLOCK_DAYS
        blocks = stale_blocks(job.days, job.case.fingerprints(data, job.days), stored, size)
        session.summary.current += len(job.days) - sum(len(block.days) for block in blocks)
        for block in blocks:
            work[f"{analysis.name} ({job.variant}), {block}"] = ((job, block), len(block.days))
    return work


def _run(
    session: Session, data: MarketData, title: str, task: Task[[str, str, str], Tally], work: _Work
) -> None:
    if not work:
        return
    zone, summary = data.zone.name, session.summary
    session.markets = {zone: data}
    session.shelf.update({label: piece for label, (piece, _) in work.items()})
    with progress(title, sum(days for _, days in work.values())) as advance:
        for label, (counts, failures) in as_finished(
            lambda label: task.submit(session.run_id, zone, label), work, 2 * session.workers.count
        ):
            summary.forecasts += counts.pop("forecast", 0)
            summary.days += counts
            summary.failures += failures
            advance(work[label][1])
