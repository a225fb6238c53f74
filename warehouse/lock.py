"""One writer per project. The operating system frees the lock when its holder dies."""

import os
import socket
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from tempfile import TemporaryFile

from filelock import FileLock, Timeout

from ..market.errors import NightwindError
from ..market.project import Project


def check_writable(project: Project) -> None:
    try:
        project.private.mkdir(exist_ok=True)
        for folder in (project.root, project.private):
            TemporaryFile(dir=folder).close()
    except OSError as error:
        raise NightwindError(
            f"Cannot write in {project.root}: {error.strerror}. This command needs to; `query` "
            "and `status` do not. Get the right to write there, or work on a copy of the folder."
        ) from None


@contextmanager
def project_lock(
    project: Project, command: str, wait_seconds: float, say: Callable[[str], None]
) -> Iterator[None]:
    check_writable(project)
    lock, holder = FileLock(project.private / "lock"), project.private / "lock-holder"

    def who() -> str:
        with suppress(OSError):
            return holder.read_text(encoding="utf-8")
        return "another process"

    try:
        lock.acquire(timeout=0)
    except Timeout:
        say(f"Waiting for {who()}, which holds the project's lock.")
        try:
            lock.acquire(timeout=wait_seconds)
        except Timeout:
            raise NightwindError(f"The project is still locked by {who()}. Try later.") from None
    try:
        holder.write_text(
            f"`nightwind {command}` (process {os.getpid()} on {socket.gethostname()}, "
            f"since {datetime.now(UTC):%Y-%m-%d %H:%M} UTC)",
            encoding="utf-8",
        )
        yield
    finally:
        lock.release()
