"""Workers on a Dask cluster. They need Nightwind installed, and no access to the project."""

import pickle
import time
from collections.abc import Callable, Sequence
from concurrent.futures import wait
from typing import Any, TypeVar, cast

from distributed import Client, KilledWorker

from ..market.errors import InputError, NightwindError
from .plugins import PluginFile
from .remote import Work, code_digest, run_remotely
from .workers import WorkerLost

T = TypeVar("T")

_CONNECT_SECONDS = 15
_IDLE_SECONDS = 300


class ClusterWorkers:
    def __init__(self, address: str, plugins: Sequence[PluginFile] = ()) -> None:
        self._plugins = plugins
        try:
            self._client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"No Dask scheduler answers at {address}: {error}") from None
        self._executor = self._client.get_executor(pure=False)
        self._digest = code_digest()
        self.count = max(self._threads(), 1)

    def call(self, function: Callable[..., T], *arguments: Any) -> T:
        """Dask itself moves the work of a lost worker to another."""
        # One plain pickle, so that Dask's worker gets exactly what a local one would.
        work = pickle.dumps(Work.of(self._plugins, function, *arguments))
        future = self._executor.submit(run_remotely, self._digest, work)
        staffed = time.monotonic()
        while not wait([future], timeout=5).done:
            if self._client.status != "running":
                raise NightwindError("The connection to the Dask scheduler was closed.")
            if self._threads():
                staffed = time.monotonic()
            elif time.monotonic() - staffed > _IDLE_SECONDS:
                raise NightwindError(f"The Dask cluster has had no worker for {_IDLE_SECONDS} s.")
        if future.cancelled():
            raise NightwindError("The Dask scheduler cancelled the work.")
        try:
            return future.result()
        except KilledWorker:
            raise WorkerLost("each Dask worker that tried it died") from None

    def close(self) -> None:
        self._client.close()

    def _threads(self) -> int:
        return sum(cast(dict[str, int], self._client.nthreads()).values())
