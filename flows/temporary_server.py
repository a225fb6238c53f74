"""A Prefect server for the length of one command, where the user has none.

Prefect's own temporary server starts only after Prefect has been imported, shares one database
between all commands, and outlives a killed parent. This one starts beside the import, on a private
copy of an already migrated database, and ends when its standard input closes.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from ..market.errors import NightwindError


@contextmanager
def prefect_server(folder: Path | None = None) -> Iterator[Callable[[], None]]:
    """Point Prefect, not yet imported, at a server. Yields a call that waits until it answers.

    `folder` holds the server's scratch files; by default the system's temporary folder does.
    """
    if os.environ.get("PREFECT_API_URL"):
        yield lambda: None
        return
    home = Path(tempfile.mkdtemp(prefix="nightwind-prefect-", dir=folder))
    private = {"PREFECT_HOME": str(home), "PREFECT_PROFILES_PATH": str(home / "profiles.toml")}
    with (home / "server.log").open("wb") as log:
        server = subprocess.Popen(
            [sys.executable, "-P", "-m", f"{__package__}.temporary_server_process"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=log,
            env=os.environ | private,
            text=True,
        )
    assert server.stdout is not None

    def next_line() -> str:
        assert server.stdout is not None
        if not (line := server.stdout.readline().strip()):
            output = (home / "server.log").read_text(errors="replace")[-2000:]
            raise NightwindError(f"The temporary Prefect server did not start.\n{output}")
        return line

    def wait() -> None:
        next_line()

    settings = private | {"PREFECT_LOGGING_TO_API_ENABLED": "false"}
    try:
        settings["PREFECT_API_URL"] = f"http://127.0.0.1:{next_line()}/api"
        os.environ.update(settings)
        yield wait
    finally:
        for name in settings:
            os.environ.pop(name, None)
        server.kill()
        server.communicate()
        shutil.rmtree(home, ignore_errors=True)
