"""The README's way from a year's price file to a battery's report, and the quick commands."""

import sys
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from harness import Row, command, nightwind
from markets import danish_frame


def measure() -> Iterator[Row]:
    with TemporaryDirectory() as scratch:
        prices, here = Path(scratch, "prices.csv"), ("-C", Path(scratch, "dk"))
        danish_frame()["2023-12-31 23:00":][["price_da"]].to_csv(prices)
        steps = (
            ("init", "--zone", "DK1"),
            ("ingest", prices),
            ("add", "battery", "store", "power_mw=10", "energy_mwh=20"),
            ("backfill", "--only", "portfolio"),
            ("report",),
        )
        seconds = {words[0]: nightwind(*here, *words).seconds for words in steps}
        total = sum(seconds.values())
        yield Row(
            "From a year's price file to a battery's report",
            f"{total:.1f} s",
            ", ".join(f"`{name}` {each:.1f}" for name, each in seconds.items()),
            "45 s",
            total <= 45,
        )
        bare = command(sys.executable, "-c", "import duckdb").seconds
        for words in (["query", "from scoreboard"], ["--help"]):
            total = nightwind(*here, *words).seconds
            beside = f"starting Python and importing DuckDB: {bare:.2f} s"
            yield Row(f"`{words[0]}`", f"{total:.2f} s", beside, "1 s", total < 1)
