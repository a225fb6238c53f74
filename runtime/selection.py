"""Turn what the user asked for into the cases and days to compute."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from itertools import product
from typing import cast

from ..analyses.core.case import Case
from ..analyses.portfolio.settings import Portfolio
from ..market.calendar import date_range
from ..market.data import MarketData
from ..market.errors import InputError
from ..market.zone import Zone
from ..models.forecasters.registry import ModelChoice
from ..sources.resources import load_resources
from ..warehouse.bids import issued_offers
from ..warehouse.results import ResultStore, last_day
from .session import Session, Summary
from .variants import BASE, Variant

_AHEAD = timedelta(2)


@dataclass(frozen=True)
class Job:
    """One analysis to bring up to date for one variant."""

    variant: str
    case: Case
    days: list[date]

    def key(self, zone: str) -> tuple[str, str, str]:
        return zone, self.variant, self.case.analysis.name

    def store(self, session: Session, zone: str) -> ResultStore:
        return ResultStore(session.writer, zone, self.variant, self.case.analysis)


def days_between(data: MarketData, first: date | None, last: date | None) -> list[date]:
    """The days asked for, by default all with data, but none far from the data."""
    if (span := data.dates()) is None:
        return []
    first, last = max(first or span[0], span[0]), min(last or span[1], span[1] + _AHEAD)
    return date_range(first, last) if first <= last else []


def plannable(data: MarketData) -> tuple[date, date] | None:
    """From the first day with data to the last that can still be planned."""
    span = data.dates()
    return span and (span[0], span[1] + _AHEAD)


def check_range(first: date | None, last: date | None) -> None:
    if first and last and first > last:
        raise InputError(f"The range is empty: --from {first} is after --to {last}.")


def select_jobs(
    session: Session,
    data: MarketData,
    days: Sequence[date],
    only: Sequence[str],
    variants: Sequence[Variant],
) -> list[Job]:
    """Analyses named in `only` run on every day; otherwise each runs on the days it is due.

    Where variants change some analyses, only those run, whether or not they are enabled.
    """
    config, zone = session.config, data.zone.name
    changed = {key.partition(".")[0] for variant in variants for key in variant.overrides}
    asked = {config.analysis(name).name for name in only or changed}
    names = [name for name in config.names(zone) if name in asked or not asked]
    jobs = {}
    for variant, name in product(variants, names):
        settings = config.settings(name, zone, variant.overrides)
        cadence = settings.model_copy(update={"enabled": True}) if changed else settings
        if due := [day for day in days if only or cadence.is_due(day)]:
            try:
                job = make_job(session, data, name, due, variant)
            except InputError as error:
                if name not in config.portfolios:
                    raise
                session.summary.failures.append(f"{name}: {error}")
                continue
            jobs[job.variant, name] = job
    return due_jobs(session, data, list(jobs.values()))


def due_jobs(session: Session, data: MarketData, jobs: Sequence[Job]) -> list[Job]:
    """Those that have days and the series that they need. One message names the others."""
    due, idle = [], defaultdict[str, dict[str, None]](dict)
    for job in filter(lambda job: job.days, jobs):
        if isinstance(job.case.settings, Portfolio):
            due += (
                [job]
                if _is_ready(session.summary, job.case.analysis.name, job.case.settings, data)
                else []
            )
        elif lacking := job.case.lacking(data, job.days):
            idle[" or ".join(lacking)][job.case.analysis.name] = None
        else:
            due.append(job)
    if idle:
        parts = (f"{', '.join(names)} (no {series})" for series, names in idle.items())
        session.summary.messages.append(f"Not due in {data.zone.name}: {'; '.join(parts)}.")
    return due


def _is_ready(summary: Summary, name: str, portfolio: Portfolio, data: MarketData) -> bool:
    """A user asked for a portfolio, so one that lacks a series is a failure."""
    lack = portfolio.lack(name, data)
    for said, message in (
        (summary.failures, lack),
        (summary.warnings, portfolio.lot_warning(name)),
    ):
        if message and message not in said:
            said.append(message)
    return lack is None


def make_job(
    session: Session, data: MarketData, name: str, days: list[date], variant: Variant = BASE
) -> Job:
    """With carried state, its days run from the start to the last that is asked for or stored."""
    zone = data.zone
    settings = session.config.settings(name, zone.name, variant.overrides)
    analysis = session.config.tailored(name, settings)
    models = cast(ModelChoice, session.config.settings("forecast", zone.name))
    resources = load_resources(settings.resources(), zone, session.project.root)
    owner = variant if analysis.has_variants else BASE
    is_live = name in session.config.portfolios and owner == BASE
    issued = issued_offers(session.writer, zone.name, name) if is_live else {}
    job = Job(owner.name, Case(analysis, settings, models, *resources, issued), days)
    if not analysis.carries_state:
        return job
    last = max([*days, *job.store(session, zone.name).fingerprints()])
    return replace(job, days=date_range(job.case.first_day(data) or days[0], last))


def nightly_days(session: Session, zone: Zone, name: str, target: date) -> list[date]:
    """An analysis's stored days, which may have gone stale, and those from there to `target`."""
    settings = session.config.settings(name, zone.name)
    if not settings.enabled:
        return []
    store = ResultStore(session.writer, zone.name, BASE.name, session.config.analysis(name))
    earlier = [day for day in store.fingerprints() if day <= target]
    since = max(earlier, default=None) or last_day(session.writer, zone.name, target) or target
    return sorted({*earlier, *filter(settings.is_due, date_range(since, target))})
