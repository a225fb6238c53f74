"""The executor to which tasks hand pure work."""

import gc
import os
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import BrokenExecutor
from typing import Any, Protocol, TypeVar

from loky import ProcessPoolExecutor, cpu_count

from ..market.errors import InputError, NightwindError
from .orphans import exit_with_parent
from .plugins import PluginFile
from .remote import THREAD_VARIABLES, Work

T = TypeVar("T")

ONE_THREAD = dict.fromkeys((*THREAD_VARIABLES, "NUMBA_NUM_THREADS"), "1")

ENVIRONMENT = ONE_THREAD | {
    # Loky restarts a worker that has grown by 300 MB, which importing the solvers alone can take.
    "LOKY_MAX_MEMORY_LEAK_SIZE": "2e9",
    # Otherwise glibc hands each day's arrays back to the system, and faults them in again.
    "MALLOC_MMAP_THRESHOLD_": str(16 << 20),
    "MALLOC_TRIM_THRESHOLD_": str(32 << 20),
}


class WorkerLost(NightwindError):
    """A piece of work killed its worker each time that it was tried."""


class Workers(Protocol):
    count: int

    def call(self, function: Callable[..., T], *arguments: Any) -> T:
        """Run `function` in a worker and wait for it."""
        ...

    def close(self) -> None: ...


def start_workers(
    count: int | None, cluster: str | None, plugins: Sequence[PluginFile] = ()
) -> Workers:
    if cluster is None:
        return LocalWorkers(count, plugins)
    try:
        from .cluster import ClusterWorkers
    except ModuleNotFoundError:
        raise InputError(
            "--cluster needs Dask: install Nightwind with its `cluster` extra."
        ) from None
    return ClusterWorkers(cluster, plugins)


def _prepare(parent: int) -> None:
    # At Python's usual threshold, collecting takes an eighth of a worker's imports.
    gc.set_threshold(20_000)
    exit_with_parent(parent)


class LocalWorkers:
    """A pool of processes that starts on first use, and again if a worker is killed."""

    def __init__(self, count: int | None, plugins: Sequence[PluginFile] = ()) -> None:
        self._plugins = plugins
        self.count = count or cpu_count()
        self._pool: ProcessPoolExecutor | None = None
        self._closed = False
        self._turn = threading.Lock()

    def call(self, function: Callable[..., T], *arguments: Any) -> T:
        work = Work.of(self._plugins, function, *arguments)
        for _ in range(3):
            pool = self._running()
            try:
                return pool.submit(work.run).result()
            except BrokenExecutor:
                with self._turn:
                    if self._pool is pool:
                        self._pool = None
        raise WorkerLost("its worker process died three times; it may have run out of memory")

    def close(self) -> None:
        with self._turn:
            self._closed = True
            if self._pool is not None:
                self._pool.shutdown(kill_workers=True)

    def _running(self) -> ProcessPoolExecutor:
        with self._turn:
            if self._closed:
                raise NightwindError("The run was stopped.")
            if self._pool is None:
                self._pool = ProcessPoolExecutor(
                    self.count,
                    env=ENVIRONMENT,
                    initializer=_prepare,
                    initargs=(os.getpid(),),
                )
            return self._pool
