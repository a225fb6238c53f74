"""The flow of one night."""

import time
from datetime import date
from pathlib import Path

from prefect import flow

from ..market.project import Project
from ..sources.files import find_files
from ..sources.reading import ReadOptions
from ..tasks.report import render
from ..tasks.selection import Variant, days_between, select_jobs
from ..tasks.session import Summary, open_session
from ..warehouse.observations import load_market
from .backfill import compute
from .ingest import ingest_files


@flow(name="nightwind-nightly", flow_run_name="nightly")
def nightly(project: Path, day: date | None = None) -> Summary:
    """Take in the inbox, settle what has become known, plan `day` and publish the report."""
    with open_session(Project.existing(project), "run", {"day": day}) as session:
        for zone in session.config.select(None):
            inbox = session.project.inbox
            folder = inbox if len(session.config.zones) == 1 else inbox / zone.name
            if folder.is_dir():
                ingest_files(session, zone.name, find_files([folder]), ReadOptions())
            target = day or zone.next_open_day(int(time.time()))
            first = session.writer.execute("SELECT min(day) FROM days WHERE zone = ?", zone.name)
            data = load_market(session.writer, zone)
            days = days_between(data, min(first[0][0] or target, target), target)
            compute(
                session,
                data,
                select_jobs(session.project, session.config, zone, days, [], [Variant()]),
            )
    render(session.project, None, None, None, "html")
    return session.summary
