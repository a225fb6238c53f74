"""`nightwind demo`."""

from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from nightwind.analyses.registry import NAMES

from harness import Row, nightwind


def measure() -> Iterator[Row]:
    with TemporaryDirectory() as scratch:
        first, again = nightwind("demo", scratch), nightwind("demo", scratch)
        pages = {path.stem for path in Path(scratch, "reports").rglob("*.html")} & set(NAMES)
    yield Row(
        "The demo",
        f"{first}; {len(pages)} of {len(NAMES)} analyses in the report",
        f"again, with nothing to compute: {again}",
        "60 s, every analysis",
        first.seconds < 60 and len(pages) == len(NAMES),
    )
