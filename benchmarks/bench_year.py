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
        alone = command(sys.executable, bare.__file__, year.root, *YEAR[1::2])
        yield Row(
            "One zone-year, hourly: forecasts and every daily analysis",
            f"{two}; {rows(year, SETTLED)[0][0]:.1%} of days settled",
            "",
            "300 s, 2 GB",
            two.seconds < 300 and two.gigabytes < 2,
        )
        share = 1 - alone.seconds / two.seconds
        beside = f"the same work on a bare process pool: {alone.seconds:.1f} s"
        yield Row("Prefect, storage and publishing", f"{share:.1%}", beside, "15%", share < 0.15)
        parts = Counter(json.loads(alone.output)).most_common()
        yield Row("Processor seconds", ", ".join(f"{name} {s:.0f}" for name, s in parts), "")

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
