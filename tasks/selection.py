"""Turn what the user asked for into the cases and days to compute."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import cast

from ..analyses.core.case import Case
from ..analyses.registry import NAMES, analysis_named
from ..market.calendar import date_range
from ..market.data import MarketData
from ..market.errors import InputError
from ..market.names import BASE_VARIANT
from ..market.project import Project
from ..market.zone import Zone
from ..models.forecasters.registry import ModelChoice
from ..sources.resources import load_resources
from .config import Config, Overrides


@dataclass(frozen=True)
class Variant:
    name: str = BASE_VARIANT
    overrides: Overrides = field(default_factory=dict)


@dataclass(frozen=True)
class Job:
    """One analysis to bring up to date for one variant."""

    variant: str
    case: Case
    days: list[date]


def days_between(data: MarketData, first: date | None, last: date | None) -> list[date]:
    """The days asked for, by default all with data. Empty if no data comes near them."""
    if (span := data.dates()) is None:
        return []
    first, last = first or span[0], last or span[1]
    # The two days after the data can still be planned.
    return [] if last < span[0] or first > span[1] + timedelta(2) else date_range(first, last)


def check_range(first: date | None, last: date | None) -> None:
    if first and last and first > last:
        raise InputError(f"The range is empty: --from {first} is after --to {last}.")


def select_jobs(
    project: Project,
    config: Config,
    zone: Zone,
    days: Sequence[date],
    only: Sequence[str],
    variants: Sequence[Variant],
) -> list[Job]:
    """Analyses named in `only` run on every day; otherwise those enabled run when they are due."""
    models = cast(ModelChoice, config.settings("forecast", zone.name))
    jobs = []
    for variant in variants:
        changed = {key.partition(".")[0] for key in variant.overrides}
        for name in dict.fromkeys(only or [n for n in NAMES if n in changed or not changed]):
            analysis = analysis_named(name)
            settings = config.settings(name, zone.name, variant.overrides)
            cadence = settings.model_copy(update={"enabled": True}) if changed else settings
            if due := [day for day in days if only or cadence.is_due(day)]:
                resources = load_resources(settings.resources(), zone, project.root)
                owner = variant.name if analysis.has_variants else BASE_VARIANT
                jobs.append(Job(owner, Case(analysis, settings, models, *resources), due))
    return list({(job.variant, job.case.analysis.name): job for job in jobs}.values())
