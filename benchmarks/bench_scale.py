"""Ten years at default settings: the backfill, a night, the report and queries."""

from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from harness import Row, Usage, nightwind, timed
from markets import YEAR, danish_frame, lengthened, new_project, rows

DECADE = ("--from", "2015-01-01", "--to", "2024-12-30")
QUERIES = ("FROM scoreboard", "FROM profiles WHERE zone = 'DK1' AND day = '2020-06-15'")


def measure() -> Iterator[Row]:
    frame = danish_frame()
    with TemporaryDirectory() as scratch:

        def year(name: str) -> Usage:
            root = new_project(Path(scratch, name), frame).root
            return nightwind("-C", root, "backfill", *YEAR, "--workers", 2)

        project = new_project(Path(scratch, "decade"), lengthened(frame, 11))
        here = ("-C", project.root)
        # A shared machine's speed drifts, so one year is timed on both sides of the ten.
        before = year("before")
        ten = nightwind(*here, "backfill", *DECADE, "--workers", 2)
        after = year("after")
        time = 2 * ten.seconds / (before.seconds + after.seconds)
        memory = 2 * ten.gigabytes / (before.gigabytes + after.gigabytes)
        yield Row(
            "Ten zone-years",
            f"{ten}; {time:.1f} times, {memory:.2f} times the memory",
            f"one year, before and after: {before}; {after}",
            "11 times, 1.5 times the memory",
            time <= 11 and memory <= 1.5,
        )
        idle = nightwind(*here, "backfill", *DECADE)
        yield Row("Ten years, nothing to do", str(idle), "", "15 s", idle.seconds < 15)
        night = nightwind(*here, "run", "--no-fetch", "--day", "2024-12-31")
        yield Row("One night on ten years", str(night), "", "60 s", night.seconds < 60)
        largest = max(path.stat().st_size for path in project.reports.rglob("*.html")) / 1e6
        yield Row("Largest page for ten years", f"{largest:.1f} MB", "", "5 MB", largest < 5)
        report = nightwind(*here, "report", "--from", "2023-01-01", "--to", "2024-12-31")
        yield Row("The report for two of them", str(report), "", "20 s", report.seconds < 20)
        for query in QUERIES:
            _, seconds = timed(lambda query=query: rows(project, query))
            yield Row(f"`{query}`", f"{seconds:.2f} s", "", "0.2 s", seconds < 0.2)
