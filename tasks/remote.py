"""What runs on a Dask worker around each piece of work."""

import pickle
from functools import cache
from hashlib import sha256
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits

from .. import analyses, market, models
from ..market.errors import NightwindError


@cache
def code_digest() -> str:
    """A hash of the code that computes results."""
    folders = [Path(package.__path__[0]) for package in (market, models, analyses)]
    texts = sorted(path.read_text("utf-8") for folder in folders for path in folder.rglob("*.py"))
    return sha256("".join(texts).encode()).hexdigest()


def run_remotely(digest: str, work: bytes) -> Any:
    """Refuse to compute with other code than the caller's, which would store wrong fingerprints."""
    if digest != code_digest():
        raise NightwindError("A Dask worker runs another version of Nightwind. Install the same.")
    # Not undone afterwards, since other threads of the worker may be in the middle of their work.
    threadpool_limits(1)
    function, arguments = pickle.loads(work)
    return function(*arguments)
