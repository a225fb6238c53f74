"""Ten years at default settings: the backfill, a night with five portfolios, the report."""

from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from nightwind.market.project import Project

from harness import Row, Usage, nightwind, ten_times, timed
from markets import YEAR, danish_frame, lengthened, new_project, portfolios, rows

DECADE = ("--from", "2015-01-01", "--to", "2024-12-29")
QUERIES = ("FROM scoreboard", "FROM profiles WHERE zone = 'DK1' AND day = '2020-06-15'")


def measure() -> Iterator[Row]:
    frame = danish_frame()
    with TemporaryDirectory() as scratch:

        def year(name: str) -> Usage:
            root = new_project(Path(scratch, name), frame).root
            return nightwind("-C", root, "backfill", *YEAR, "--workers", 2)

        long = lengthened(frame, 11)
        project = new_project(Path(scratch, "decade"), long[:"2024-12-29 22:00"])
        # A shared machine's speed drifts, so one year is timed on both sides of the ten.
        before = year("before")
        ten = nightwind("-C", project.root, "backfill", *DECADE, "--workers", 2)
        yield ten_times("Ten zone-years", ten, "one year, before and after", before, year("after"))
        with project.config.open("a") as config:
            config.write(portfolios(5, DECADE[1]))
        nightwind("-C", project.root, "backfill", *DECADE)
        project.inbox.mkdir(exist_ok=True)
        long["2024-12-29 23:00":].to_csv(project.inbox / "latest.csv")
        yield from in_use(project)


def in_use(project: Project) -> Iterator[Row]:
    here = ("-C", project.root)
    idle = nightwind(*here, "backfill", *DECADE)
    yield Row(
        "Ten years and five portfolios, nothing to do", str(idle), "", "15 s", idle.seconds < 15
    )
    night = nightwind(*here, "run", "--no-fetch", "--day", "2024-12-31")
    work = "A night on them: two days' data, bids, plans and the report"
    size = f"a warehouse of {project.warehouse.stat().st_size / 1e6:,.0f} MB"
    yield Row(work, str(night), size, "30 s", night.seconds <= 30)
    largest = max(path.stat().st_size for path in project.reports.rglob("*.html")) / 1e6
    yield Row("Largest page for ten years", f"{largest:.1f} MB", "", "5 MB", largest < 5)
    report = nightwind(*here, "report", "--from", "2023-01-01", "--to", "2024-12-31")
    yield Row("The report for two of them", str(report), "", "10 s", report.seconds <= 10)
    for query in QUERIES:
        _, seconds = timed(lambda query=query: rows(project, query))
        yield Row(f"`{query}`", f"{seconds:.2f} s", "", "0.2 s", seconds < 0.2)
