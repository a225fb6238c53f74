"""The Prefect server that a command's flows report to.

That is the one in `PREFECT_API_URL`, else the project's `serve`, else a temporary one.
Prefect's own temporary server starts only after the import, shares one database between all
commands, and outlives a killed parent. Ours starts beside the import, on a database of its
own, and ends when its standard input closes.
"""

import atexit
import logging
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from ..market.errors import InputError, NightwindError
from ..market.project import Project

Wait = Callable[[], object]


@contextmanager
def prefect_server(project: Project | None = None) -> Iterator[Wait]:
    """Point Prefect, not yet imported, at a server. Yields a call that waits until it answers."""
    if os.environ.get("PREFECT_API_URL"):
        yield lambda: None
        return
    with tempfile.TemporaryDirectory(prefix="nightwind-", ignore_cleanup_errors=True) as folder:
        home = Path(folder)
        if project and (address := _served_address(project)):
            with _environment(_private(home) | {"PREFECT_API_URL": address}):
                yield lambda: None
        else:
            quiet = {"PREFECT_LOGGING_TO_API_ENABLED": "false"}
            with _environment(quiet), _started(home, 0, "temporary") as wait, ExitStack() as stack:
                yield lambda: (stack.enter_context(_without_events()), wait())


@contextmanager
def _without_events() -> Iterator[None]:
    """A temporary server would only throw them away."""
    from prefect.events.clients import NullEventsClient
    from prefect.events.worker import EventsWorker

    EventsWorker.set_client_override(NullEventsClient)
    try:
        yield
    finally:
        EventsWorker.set_client_override(None)


@contextmanager
def lasting_server(project: Project, port: int) -> Iterator[Wait]:
    """As `prefect_server`, but with a scheduler, the UI and a history kept in the project."""
    home = project.private / "prefect"
    home.mkdir(parents=True, exist_ok=True)
    lock = FileLock(home / "lock")
    try:
        lock.acquire(timeout=1)
    except Timeout:
        raise InputError("`nightwind serve` is already running for this project.") from None
    address = home / "address"
    address.unlink(missing_ok=True)
    try:
        if os.environ.get("PREFECT_API_URL"):
            yield lambda: None
            return
        with _started(home, port, "lasting") as wait:
            yield lambda: (wait(), address.write_text(os.environ["PREFECT_API_URL"], "utf-8"))
    finally:
        address.unlink(missing_ok=True)
        lock.release()


def _served_address(project: Project) -> str | None:
    home = project.private / "prefect"
    if not (home / "address").exists():
        return None
    try:
        with FileLock(home / "lock", timeout=0):
            return None  # Left behind by a `serve` that was killed.
    except Timeout:
        return (home / "address").read_text(encoding="utf-8")


@contextmanager
def _started(home: Path, port: int, kind: str) -> Iterator[Wait]:
    with (
        _process(home, port, kind) as (address, wait),
        _environment(_private(home) | {"PREFECT_API_URL": address}),
    ):
        yield wait


@contextmanager
def _process(home: Path, port: int, kind: str) -> Iterator[tuple[str, Wait]]:
    with (home / "server.log").open("wb") as log:
        server = subprocess.Popen(
            [sys.executable, "-P", "-m", f"{__package__}.server_process", kind, str(port)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=log,
            env=os.environ | _private(home),
            text=True,
        )

    def next_line() -> str:
        if server.stdout and (line := server.stdout.readline().strip()):
            return line
        output = (home / "server.log").read_text(errors="replace")[-2000:]
        raise NightwindError(f"The Prefect server did not start. {output}".strip())

    try:
        yield f"http://127.0.0.1:{next_line()}/api", next_line
    finally:
        server.kill()
        server.communicate()


def _private(home: Path) -> dict[str, str]:
    """Keeps the user's Prefect profiles, and the servers that they name, out of it."""
    return {"PREFECT_HOME": str(home), "PREFECT_PROFILES_PATH": str(home / "profiles.toml")}


@contextmanager
def _environment(values: Mapping[str, str]) -> Iterator[None]:
    before = {name: os.environ[name] for name in values if name in os.environ}
    os.environ.update(values)
    try:
        yield
    finally:
        for name in values:
            os.environ.pop(name, None)
        os.environ.update(before)


_OURS = ExitStack()
atexit.register(_OURS.close)


@cache
def _own_address() -> str:
    """A temporary server for the rest of this process, which leaves its environment alone."""
    folder = tempfile.TemporaryDirectory(prefix="nightwind-", ignore_cleanup_errors=True)
    address, wait = _OURS.enter_context(_process(Path(_OURS.enter_context(folder)), 0, "temporary"))
    import_module("prefect.flow_engine")
    wait()
    return address


@contextmanager
def server_for_python(project: Project) -> Iterator[None]:
    """As `prefect_server`, for a program or notebook that may have imported Prefect already."""
    address = os.environ.get("PREFECT_API_URL") or _served_address(project)
    quiet = address is None
    address = address or _own_address()
    from prefect import settings

    changes: dict[Any, Any] = {
        settings.PREFECT_API_URL: address,
        settings.PREFECT_LOGGING_TO_API_ENABLED: not quiet,
    }
    # The summary says how the flow went, as it does for a command.
    logger = logging.getLogger("prefect")
    console = [h for h in (*logging.getLogger().handlers, *logger.handlers) if h.name == "console"]
    levels = [handler.level for handler in console]
    try:
        for handler in console:
            handler.setLevel(logging.CRITICAL)
        with settings.temporary_settings(changes):
            yield
    finally:
        for handler, level in zip(console, levels, strict=True):
            handler.setLevel(level)
