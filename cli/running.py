"""Start a flow from a command, and print how it went."""

import gc
import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from importlib import import_module
from typing import TYPE_CHECKING

import typer

from ..market.project import Project

if TYPE_CHECKING:
    from ..runtime.config import Config
    from ..runtime.session import Summary

_FAILURES_SHOWN = 10


def check_settings(project: Project) -> "Config":
    """Refuse bad settings at once, and not after Prefect has started."""
    gc.disable()
    try:
        from ..runtime.config import Config

        return Config.load(project)
    finally:
        gc.enable()


@contextmanager
def prefect_running(
    project: Project | None = None, *, computes: bool = False, workers: int | None = None
) -> Iterator[None]:
    """Inside, flows can be imported and called. If it `computes`, local workers start at once."""
    from ..runtime.server import prefect_server
    from ..warehouse.lock import check_writable

    if project:
        check_writable(project)
    # Commands print their own messages; a user's server still receives Prefect's logs.
    os.environ.setdefault("PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL", "CRITICAL")
    with prefect_server(project) as wait, ExitStack() as stack:
        usual = check_settings(project).run.workers if project else None
        gc.disable()  # Collecting during the imports would add a second and free nothing.
        try:
            import_module("prefect.flow_engine")
            from ..runtime.session import PartlyFailed
            from ..runtime.workers import SPARE

            stack.enter_context(SPARE)
            if computes:
                SPARE.warm(workers or usual)
            import_module("..flows.backfill", __package__)
        finally:
            gc.freeze()
            gc.enable()
        wait()
        try:
            yield
        except PartlyFailed as failure:
            show(failure.summary)


def show(summary: "Summary") -> None:
    """Print what a flow did, and exit with 1 if any of it failed."""
    for message in summary.messages:
        print(message)
    if summary.work:
        print(summary.work)
    for note in summary.notes:
        print(note)
    for line in summary.earnings:
        print(line)
    for warning in summary.warnings:
        typer.echo(f"Warning: {warning}", err=True)
    for failure in summary.failures[:_FAILURES_SHOWN]:
        typer.echo(f"Failed: {failure}", err=True)
    if len(summary.failures) > _FAILURES_SHOWN:
        more = len(summary.failures) - _FAILURES_SHOWN
        typer.echo(f"... and {more} more; the table runs lists them.", err=True)
    if summary.failures:
        raise typer.Exit(1)
