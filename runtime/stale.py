"""Find the stale days of forecasts and jobs, and cut them into blocks for the workers."""

from collections import defaultdict
from collections.abc import Container, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from itertools import groupby

import numpy as np

from ..analyses.core.state import NOTHING_CARRIED, Carried
from ..market.data import MarketData
from ..models.forecasters.rolling import DayForecast, Rolling, schedule, with_forecasts
from ..warehouse.point_forecasts import PointStore
from ..warehouse.results import ResultStore
from .selection import Job
from .session import Session

BLOCK_DAYS = 56
"""A multiple of each model's `refit_days`, so that no fit is shared between two blocks."""


@dataclass(frozen=True)
class Block:
    days: list[date]
    fingerprints: list[str]
    carried: Carried = NOTHING_CARRIED
    """What its first day starts from."""
    stored: Mapping[date, str | None] = field(default_factory=dict)

    def stands(self, day: date, carried: Carried) -> bool:
        """Whether this day is stored as it would come out from that state."""
        return self.stored.get(day) == carried.mark(self.fingerprints[self.days.index(day)])

    def __str__(self) -> str:
        return f"{self.days[0]} to {self.days[-1]}"


def _block_number(day: date, size: int = BLOCK_DAYS) -> int:
    return day.toordinal() // size


def in_blocks(days: Sequence[date], size: int = BLOCK_DAYS) -> list[list[date]]:
    """The days in groups that are anchored to the calendar."""
    return [list(group) for _, group in groupby(days, lambda day: _block_number(day, size))]


def stale_blocks(
    days: Sequence[date],
    fingerprints: Sequence[str],
    stored: Mapping[date, str | None],
    size: int = BLOCK_DAYS,
) -> list[Block]:
    """The days whose fingerprint is not the stored one."""
    marks = dict(zip(days, fingerprints, strict=True))
    stale = [day for day in days if stored.get(day) != marks[day]]
    return [Block(group, [marks[day] for day in group]) for group in in_blocks(stale, size)]


def stale_forecasts(
    session: Session, data: MarketData, stage: Mapping[Rolling, list[date]]
) -> list[dict[Rolling, Block]]:
    """For each series and block, the stale days of each model."""
    groups: dict[tuple[str, int], dict[Rolling, Block]] = defaultdict(dict)
    for job, days in stage.items():
        stored = PointStore(session.writer, data.zone.name, job.series).fingerprints(job.model.name)
        for block in stale_blocks(days, job.fingerprints(data, days), stored):
            groups[job.series, _block_number(block.days[0])][job] = block
    return list(groups.values())


def stale_days(session: Session, data: MarketData, job: Job) -> list[Block]:
    """The blocks of a job whose days stand alone. A study's are of one day."""
    stored = job.store(session, data.zone.name).fingerprints()
    size = 1 if job.case.analysis.is_study else BLOCK_DAYS
    return stale_blocks(job.days, job.case.fingerprints(data, job.days), stored, size)


def stale_links(
    store: ResultStore, days: list[date], marks: list[str], done: Container[date]
) -> Iterator[Block]:
    """Walk a job that carries state, yielding the rest of a block from each stale day.

    The caller stores as many of those days as it must, and adds them to `done`, since one that
    failed stays stale.
    """
    stored, states, carried = store.fingerprints(), store.states(), NOTHING_CARRIED
    for position, (day, mark) in enumerate(zip(days, marks, strict=True)):
        if day not in done and stored.get(day) != carried.mark(mark):
            rest = in_blocks(days[position : position + BLOCK_DAYS])[0]
            own = {each: stored.get(each) for each in rest}
            yield Block(rest, marks[position : position + len(rest)], carried, own)
            stored, states = store.fingerprints(), store.states()
        carried = Carried.read(states.get(day))


def outdated(session: Session, data: MarketData, jobs: Sequence[Job]) -> Iterator[list[date]]:
    """For each job, the stored days that a backfill may compute again. Nothing is computed."""
    zone = data.zone.name
    wanted = [(f, job.case.forecast_days(job.days)) for job in jobs for f in job.case.forecasts()]
    for stage in schedule(wanted):
        for rolling, days in stage.items():
            store, model = PointStore(session.writer, zone, rolling.series), rolling.model.name
            stored, made = store.fingerprints(model), {f.day: f for f in store.load(model, days)}
            for day, mark in zip(days, rolling.fingerprints(data, days), strict=True):
                # A value that no model gives, so that all that reads a stale forecast is stale.
                if stored.get(day, "") not in (mark, None):
                    made[day] = DayForecast(day, 60, np.array([-np.inf]))
            data = with_forecasts(data, rolling, made.values())
    for job in jobs:
        store, marks = job.store(session, zone), job.case.fingerprints(data, job.days)
        stored = store.fingerprints()
        if job.case.analysis.carries_state:
            failed = {day for day, mark in stored.items() if mark is None}
            first = next(stale_links(store, job.days, marks, failed), None)
            yield [d for d in stored if d < job.days[0] or (first and d >= first.days[0])]
        else:
            pairs = zip(job.days, marks, strict=True)
            yield [day for day, mark in pairs if stored.get(day) not in (mark, None)]
