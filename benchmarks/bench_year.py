"""One zone-year of DK1 at default settings: whole, and two groups of analyses alone."""

import json
import sys
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import bare
from harness import Row, command, nightwind
from markets import YEAR, danish_frame, new_project, quarter_hourly, rows

GROUPS = (
    ("scheduling,coupling,wind_storage,tariff,ev_charging,thermostats", 240),
    ("reserve_sharing,reserve_dispatch,market_survey", 60),
)
SETTLED = "SELECT avg((status = 'settled')::INT) FROM days"


def measure() -> Iterator[Row]:
    frame = danish_frame()
    with TemporaryDirectory() as scratch:
        year, single, grouped = (new_project(Path(scratch, name), frame) for name in "abc")
        two = nightwind("-C", year.root, "backfill", *YEAR, "--workers", 2)
        yield Row(
            "One zone-year, hourly: forecasts and every daily analysis",
            f"{two}; {rows(year, SETTLED)[0][0]:.1%} of days settled",
            "",
            "300 s, 2 GB",
            two.seconds < 300 and two.gigabytes < 2,
        )
        computing = two.worker_seconds / 2
        of_wall = 1 - computing / two.seconds
        of_processor = two.other_seconds / (two.other_seconds + two.worker_seconds)
        yield Row(
            "All but computing: Prefect, storage, publishing, waiting",
            f"{of_wall:.1%} of the time; {of_processor:.1%} of the processor time",
            f"each worker computed for {computing:.1f} s",
            "15%",
            max(of_wall, of_processor) < 0.15,
        )
        profile = command(sys.executable, bare.__file__, year.root, *YEAR[1::2])
        parts = Counter(json.loads(profile.output)).most_common()
        listed = ", ".join(f"{name} {seconds:.0f}" for name, seconds in parts)
        yield Row("Processor seconds of each part, on a bare process pool", listed, "")

        beside = f"hourly, on two workers: {two.seconds:.1f} s"
        one = nightwind("-C", single.root, "backfill", *YEAR, "--workers", 1)
        ratio = one.seconds / two.seconds
        yield Row("On one worker", f"{one}; {ratio:.2f} times", beside, "1.7 times", ratio >= 1.7)
        quarters = new_project(Path(scratch, "quarters"), quarter_hourly(frame))
        fine = nightwind("-C", quarters.root, "backfill", *YEAR, "--workers", 2)
        ratio = fine.seconds / two.seconds
        yield Row("At 15 minutes", f"{fine}; {ratio:.2f} times", beside, "5 times", ratio <= 5)

        nightwind("-C", grouped.root, "backfill", *YEAR, "--only", "forecast")
        for names, limit in GROUPS:
            used = nightwind("-C", grouped.root, "backfill", *YEAR, "--only", names)
            work = f"With the forecasts made: {names.replace(',', ', ')}"
            met = used.seconds < limit and used.gigabytes < 2
            yield Row(work, str(used), "", f"{limit} s, 2 GB", met)
