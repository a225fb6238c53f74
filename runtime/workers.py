"""The executor to which tasks hand pure work."""

import gc
import os
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import BrokenExecutor, Future
from importlib import import_module
from typing import Any, Protocol, Self, TypeVar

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


def _new_pool(count: int) -> ProcessPoolExecutor:
    return ProcessPoolExecutor(
        count, env=ENVIRONMENT, initializer=_prepare, initargs=(os.getpid(),)
    )


def _load(*modules: str) -> None:
    for name in modules:
        import_module(name, __package__)


class SparePools:
    """While it is open, a session leaves its idle workers to the next, which spares their imports.

    It is for commands. In a notebook, such workers could hold code that has since been edited.
    """

    def __init__(self) -> None:
        self._pools: dict[int, ProcessPoolExecutor] = {}
        self._depth = 0

    def __enter__(self) -> Self:
        self._depth += 1
        return self

    def __exit__(self, *_: object) -> None:
        self._depth -= 1
        while self._pools and not self._depth:
            self._pools.popitem()[1].shutdown(kill_workers=True)

    def warm(self, count: int | None) -> None:
        """Start workers, which import the analyses while the command waits for Prefect."""
        if (count := count or cpu_count()) not in self._pools:
            pool = self._pools[count] = _new_pool(count)
            for _ in range(count):
                pool.submit(_load, "..analyses.core.case", "numba", "pandas", "scipy.linalg")

    def take(self, count: int) -> ProcessPoolExecutor:
        return self._pools.pop(count, None) or _new_pool(count)

    def leave(self, count: int, pool: ProcessPoolExecutor) -> None:
        if not self._depth or self._pools.setdefault(count, pool) is not pool:
            pool.shutdown(kill_workers=True)


SPARE = SparePools()


class LocalWorkers:
    """A pool of processes that starts on first use, and again if a worker is killed."""

    def __init__(self, count: int | None, plugins: Sequence[PluginFile] = ()) -> None:
        self._plugins = plugins
        self.count = count or cpu_count()
        self._pool: ProcessPoolExecutor | None = None
        self._closed = False
        self._calls: list[Future[Any]] = []
        self._turn = threading.Lock()

    def call(self, function: Callable[..., T], *arguments: Any) -> T:
        work = Work.of(self._plugins, function, *arguments)
        for _ in range(3):
            pool = None
            try:
                with self._turn:
                    pool = self._running()
                    future = pool.submit(work.run)
                    self._calls = [future, *(call for call in self._calls if not call.done())]
                return future.result()
            except BrokenExecutor:
                with self._turn:
                    if self._pool is pool:
                        self._pool = None
        raise WorkerLost("its worker process died three times; it may have run out of memory")

    def close(self) -> None:
        with self._turn:
            pool, self._pool, self._closed = self._pool, None, True
            if pool and all(call.done() for call in self._calls):
                SPARE.leave(self.count, pool)
            elif pool:
                pool.shutdown(kill_workers=True)

    def _running(self) -> ProcessPoolExecutor:
        if self._closed:
            raise NightwindError("The run was stopped.")
        self._pool = self._pool or SPARE.take(self.count)
        return self._pool
