"""One zone-year of DK1 at default settings, beside the last release and PyPSA."""

import json
import sys
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import bare
from bench_battery import daily_prices, pypsa_profit
from harness import RELEASE, Row, Usage, command, nightwind, quiet_pypsa, release_in
from markets import YEAR, danish_frame, new_project, quarter_hourly, rows

SETTLED = "SELECT avg((status = 'settled')::INT) FROM days"
WARM_UP = ("backfill", "--from", "2024-06-01", "--to", "2024-06-01")


def pypsa_day_seconds(count: int = 10) -> float:
    """The median time in which PyPSA optimises a battery's day."""
    with quiet_pypsa():
        prices = daily_prices()[:: 365 // count]
        return median(pypsa_profit(price, one_way=False)[1] for price in prices)


def outside(usage: Usage) -> float:
    """The share of the time in which the two workers, on average, did not compute."""
    return 1 - usage.worker_seconds / 2 / usage.seconds


def measure() -> Iterator[Row]:
    frame, before = danish_frame(), pypsa_day_seconds()
    with TemporaryDirectory() as scratch:
        released = release_in(Path(scratch, "release"))
        for name, env in (("warm", None), ("warm_release", released)):
            project = new_project(Path(scratch, name), frame, env=env)
            nightwind("-C", project.root, *WARM_UP, env=env)
        year, single = (new_project(Path(scratch, name), frame) for name in "ab")
        then = new_project(Path(scratch, "then"), frame, env=released)
        old = nightwind("-C", then.root, "backfill", *YEAR, "--workers", 2, env=released)
        two = nightwind("-C", year.root, "backfill", *YEAR, "--workers", 2)
        day = (before + pypsa_day_seconds()) / 2
        yield Row(
            "One zone-year, hourly: forecasts and every daily study",
            f"{two}; {two.seconds / day:.0f} PyPSA days; "
            f"{rows(year, SETTLED)[0][0]:.0%} of days settled",
            f"a battery's day in PyPSA: {day:.2f} s; {RELEASE}, with fewer models and policies: "
            f"{old}, {old.seconds / day:.0f} days",
            "60 PyPSA days",
            two.seconds <= 60 * day,
        )
        yield Row(
            "Time outside the workers' computing",
            f"{outside(two):.1%}, {outside(two) * two.seconds:.1f} s",
            f"{RELEASE}: {outside(old):.1%}, {outside(old) * old.seconds:.1f} s",
            "15%",
            outside(two) <= 0.15,
        )
        beside = f"hourly, on two workers: {two.seconds:.1f} s"
        one = nightwind("-C", single.root, "backfill", *YEAR, "--workers", 1)
        ratio = one.seconds / two.seconds
        yield Row("On one worker", f"{one}; {ratio:.2f} times", beside, "1.8 times", ratio >= 1.8)
        profile = command(sys.executable, bare.__file__, year.root, *YEAR[1::2])
        parts = Counter(json.loads(profile.output)).most_common()
        listed = ", ".join(f"{name} {seconds:.0f}" for name, seconds in parts)
        yield Row("Processor seconds of each part, on a bare process pool", listed, "")
        quarters = new_project(Path(scratch, "quarters"), quarter_hourly(frame))
        fine = nightwind("-C", quarters.root, "backfill", *YEAR, "--workers", 2)
        ratio = fine.seconds / two.seconds
        yield Row("At 15 minutes", f"{fine}; {ratio:.2f} times", beside, "5 times", ratio <= 5)
