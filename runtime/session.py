"""One command's hold on a project: its lock, writer and workers, from start to publishing."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import Any
from uuid import uuid4

from ..market.errors import InputError, NightwindError
from ..market.project import Project
from ..warehouse import catalog, publishing, runs, user_views
from ..warehouse.lock import project_lock
from ..warehouse.writer import Writer
from .config import Config
from .console import say
from .workers import Workers, start_workers


@dataclass
class Summary:
    """What a flow did. Any `failures` make the command exit with 1."""

    run_id: str
    days: Counter[str] = field(default_factory=Counter)
    """Days of analyses computed, by status."""
    forecasts: int = 0
    """Days of single forecasts computed, warm-up included."""
    current: int = 0
    """Days of analyses that were already up to date."""
    messages: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    failures: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    """What is stale, suspect, skipped or made do with, each with its remedy."""
    earnings: list[str] = field(default_factory=list)
    """A line for each portfolio, over the days that were asked for."""

    @property
    def work(self) -> str:
        """What was computed, in a sentence or two; empty for a flow that computes no days."""
        counts = ", ".join(f"{count:,} {status}" for status, count in self.days.most_common())
        computed = f"Computed {self.days.total():,} analysis days: {counts}."
        if not self.current:
            return computed if self.days else ""
        return (
            f"{computed if self.days else 'Nothing to compute.'} {self.current:,} were up to date."
        )

    def checked(self) -> "Summary":
        """Itself, or `PartlyFailed`, so that Prefect shows a flow with failures as failed."""
        if self.failures:
            raise PartlyFailed(self)
        return self


class PartlyFailed(NightwindError):
    """Some work failed. The rest was done and published."""

    def __init__(self, summary: Summary) -> None:
        super().__init__(summary)
        self.summary = summary

    def __str__(self) -> str:
        failures = self.summary.failures
        return failures[0] + (f" (and {len(failures) - 1} more)" if len(failures) > 1 else "")


class Session:
    """Tasks take it as an argument. It is no dataclass, so Prefect does not look inside."""

    def __init__(self, project: Project, config: Config, writer: Writer, workers: Workers) -> None:
        self.project, self.config, self.writer, self.workers = project, config, writer, workers
        self.run_id = str(uuid4())
        self.summary = Summary(self.run_id)
        """For flows to fill from what tasks return, so that a task run twice counts once."""
        self.fresh: dict[tuple[str, str, str], Sequence[date]] = {}
        """By zone, variant and analysis: the days that it has brought up to date."""


@contextmanager
def open_session(
    project: Project,
    command: str,
    arguments: Mapping[str, Any],
    workers: int | None = None,
    cluster: str | None = None,
    backup: Path | None = None,
) -> Iterator[Session]:
    """Publishes when the block ends, unless an `InputError` refused the command outright.

    With `backup`, it starts from that warehouse.
    """
    config = Config.load(project)
    with (
        closing(start_workers(workers or config.run.workers, cluster, config.plugins)) as pool,
        project_lock(project, command, 60 * config.run.lock_wait_minutes, say),
    ):
        if backup is None:
            publishing.prepare(project, say)
        else:
            say(f"{backup}: {publishing.restore(project, backup)}")
        writer = Writer(publishing.working_file(project))
        session = Session(project, config, writer, pool)
        try:
            catalog.sync_zones(writer, config.zones.values())
            catalog.sync_declarations(writer, config.declarations())
            runs.begin_run(writer, session.run_id, command, arguments, config.in_force())
            yield session
        except BaseException as error:
            # The first error is the one to report; on a full disk, tidying up fails too.
            with suppress(NightwindError):
                _end(session, error)
            raise
        else:
            _end(session, None)


def restore(project: Project, backup: Path | None) -> Summary:
    """Return to a backup, or with none publish whichever copy is whole."""
    with open_session(project, "restore", {"backup": backup}, backup=backup) as session:
        count, last = session.writer.execute("SELECT count(*), max(loaded_at) FROM loads")[0]
        latest = f", the last on {last:%Y-%m-%d at %H:%M} UTC" if count else ""
        session.summary.messages.append(
            f"The warehouse is whole, with {count:,} load{'s' * (count != 1)}{latest}."
        )
    return session.summary


def _end(session: Session, error: BaseException | None) -> None:
    summary, writer = session.summary, session.writer
    session.workers.close()
    refused = isinstance(error, InputError) and not (summary.days or summary.messages)
    try:
        if refused:
            runs.forget_run(writer, session.run_id)
        else:
            if error is None:
                from .attention import take_stock  # It reads jobs, which need a session.

                summary.notes += take_stock(session)
            summary.warnings += user_views.refresh(writer, session.project)
            failures = summary.failures + ([str(error)] if isinstance(error, Exception) else [])
            status = "failed" if failures else "completed"
            if error is not None and not isinstance(error, Exception):
                status = "interrupted"
            runs.finish_run(
                writer, session.run_id, status, summary.days.total(), failures, summary.warnings
            )
    finally:
        writer.close()
    if not refused:
        publishing.publish(session.project)
