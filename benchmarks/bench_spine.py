"""Forecasts, bids and procurement over 21 months of DK1, and the quick commands."""

import sys
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from harness import Row, command, nightwind
from markets import danish_frame, new_project, rows

SIMPLE_MODELS = '[forecast]\nmodels = ["naive", "operator", "ar", "ensemble"]\n'
BACKFILL = ("backfill", "--from", "2023-04-01", "--to", "2024-12-31")


def measure() -> Iterator[Row]:
    with TemporaryDirectory() as scratch:
        project = new_project(Path(scratch, "dk"), danish_frame(), SIMPLE_MODELS)
        spine = ("-C", project.root, *BACKFILL, "--only", "forecast,wind_bidding,procurement")
        first, second = nightwind(*spine), nightwind(*spine)
        counts = rows(project, "SELECT status, count(*) FROM days GROUP BY 1")
        statuses = ", ".join(f"{count:,} {status}" for status, count in counts)
        yield Row(
            "641 days of forecast (naive, operator, ar, ensemble), wind_bidding and procurement",
            f"{first}; {statuses}",
            f"again, with nothing to do: {second}",
            "90 s, 1.5 GB",
            first.seconds < 90 and first.gigabytes < 1.5,
        )
        bare = command(sys.executable, "-c", "import duckdb").seconds
        for words in (["query", "from scoreboard"], ["--help"]):
            seconds = nightwind("-C", project.root, *words).seconds
            beside = f"starting Python and importing DuckDB: {bare:.2f} s"
            yield Row(f"`{words[0]}`", f"{seconds:.2f} s", beside, "1 s", seconds < 1)
