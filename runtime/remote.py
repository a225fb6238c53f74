"""A piece of work as it travels to a worker, and what runs around it there."""

import os
import pickle
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from hashlib import sha256
from importlib import import_module
from pathlib import Path
from typing import Any

import cloudpickle
from threadpoolctl import threadpool_limits

from .. import analyses, assets, market, models
from ..market.errors import NightwindError
from .plugins import PluginFile

THREAD_VARIABLES = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
)


@cache
def code_digest() -> str:
    """A hash of the code that computes results."""
    folders = [Path(package.__path__[0]) for package in (market, models, assets, analyses)]
    texts = sorted(path.read_text("utf-8") for folder in folders for path in folder.rglob("*.py"))
    return sha256("".join(texts).encode()).hexdigest()


@dataclass(frozen=True)
class Work:
    """A call, with the plug-ins that define some of its objects. A worker reads no file."""

    plugins: Sequence[PluginFile]
    call: bytes

    @classmethod
    def of(cls, plugins: Sequence[PluginFile], *call: Any) -> "Work":
        return cls(plugins, cloudpickle.dumps(call))

    def run(self) -> Any:
        for plugin in self.plugins:
            plugin.load()
        function, *arguments = pickle.loads(self.call)
        return function(*arguments)


def run_remotely(digest: str, work: bytes) -> Any:
    """Refuse to compute with other code than the caller's, which would store wrong fingerprints."""
    if digest != code_digest():
        raise NightwindError("A Dask worker runs another version of Nightwind. Install the same.")
    # A limit reaches only the libraries that are loaded; the variables reach those loaded later.
    import_module("scipy.linalg")
    os.environ.update(dict.fromkeys(THREAD_VARIABLES, "1"))
    # Not undone afterwards, since other threads of the worker may be in the middle of their work.
    threadpool_limits(1)
    return pickle.loads(work).run()
