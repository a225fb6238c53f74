"""`nightwind demo`."""

import os
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from nightwind.analyses.registry import NAMES

from harness import Row, nightwind


def measure() -> Iterator[Row]:
    with TemporaryDirectory() as scratch:
        empty = os.environ | {"NUMBA_CACHE_DIR": scratch}
        first, again = (nightwind("demo", Path(scratch, name), env=empty) for name in "ab")
        pages = {path.stem for path in Path(scratch, "a/reports").rglob("*.html")} & set(NAMES)
    yield Row(
        "The demo right after installing, which compiles the kernels",
        f"{first}; {len(pages)} of {len(NAMES)} analyses in the report",
        f"again, in another folder: {again}",
        "60 s, every analysis",
        first.seconds < 60 and len(pages) == len(NAMES),
    )
