"""How a default backfill grows with workers, finer steps and years. It takes over an hour."""

from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from harness import Row, nightwind, timed
from markets import YEAR, danish_frame, lengthened, new_project, quarter_hourly, rows

DECADE = ("--from", "2015-01-01", "--to", "2024-12-30")
QUERIES = ("FROM scoreboard", "FROM profiles WHERE zone = 'DK1' AND day = '2020-06-15'")


def measure() -> Iterator[Row]:
    frame = danish_frame()
    with TemporaryDirectory() as scratch:
        two, one, fine = (
            nightwind("-C", new_project(Path(scratch, name), data).root, "backfill", *YEAR, *more)
            for name, data, more in (
                ("two", frame, ("--workers", 2)),
                ("one", frame, ("--workers", 1)),
                ("fine", quarter_hourly(frame), ("--workers", 2)),
            )
        )
        year = f"one hourly year: {two}"
        met = two.seconds < 300 and two.gigabytes < 2
        yield Row("One zone-year, hourly", str(two), "", "300 s, 2 GB", met)
        yield Row("On one worker", str(one), year, "1.7 times", one.seconds > 1.7 * two.seconds)
        yield Row("At 15 minutes", str(fine), year, "5 times", fine.seconds <= 5 * two.seconds)

        project = new_project(Path(scratch, "decade"), lengthened(frame, 11))
        here = ("-C", project.root)
        ten = nightwind(*here, "backfill", *DECADE, "--workers", 2)
        met = ten.seconds <= 11 * two.seconds and ten.gigabytes <= 1.5 * two.gigabytes
        yield Row("Ten zone-years", str(ten), year, "11 times, 1.5 times the memory", met)
        idle = nightwind(*here, "backfill", *DECADE)
        yield Row("Ten years, nothing to do", str(idle), "", "15 s", idle.seconds < 15)
        night = nightwind(*here, "run", "--no-fetch", "--day", "2024-12-31")
        yield Row("One night on ten years", str(night), "", "60 s", night.seconds < 60)
        largest = max(path.stat().st_size for path in project.reports.rglob("*.html")) / 1e6
        yield Row("Largest page for ten years", f"{largest:.1f} MB", "", "5 MB", largest < 5)
        for query in QUERIES:
            _, seconds = timed(lambda query=query: rows(project, query))
            yield Row(f"`{query}`", f"{seconds:.2f} s", "", "0.2 s", seconds < 0.2)
