"""Twenty portfolios for a quarter: beside two, and on Dask with a worker killed on the way."""

import os
import shutil
import signal
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from distributed import LocalCluster

from nightwind.market.project import Project

from harness import Row, Usage, nightwind, ten_times
from markets import danish_frame, new_project, portfolios, rows

QUARTER = ("--from", "2024-01-01", "--to", "2024-03-31")
TABLES = ("ledger", "bids", "dispatch", "results", "(SELECT * EXCLUDE (run_id) FROM days)")


def backfill(project: Project, count: int, *flags: object, **options: object) -> Usage:
    only = ",".join(f"p{n}" for n in range(count))
    return nightwind("-C", project.root, "backfill", *QUARTER, "--only", only, *flags, **options)


def measure() -> Iterator[Row]:
    with TemporaryDirectory() as scratch:
        start = new_project(Path(scratch, "start"), danish_frame(), portfolios(20, QUARTER[1]))
        forecasts = ("backfill", *QUARTER, "--only", "forecast")
        nightwind("-C", start.root, *forecasts)
        two, twenty, single, spread = (
            Project(shutil.copytree(start.root, Path(scratch, name))) for name in "abcd"
        )
        work = "Twenty portfolios for a quarter, with the forecasts made"
        yield ten_times(work, backfill(twenty, 20), "two of them", backfill(two, 2))

        alone, killed = backfill(single, 20, "--workers", 1), []
        with LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address="127.0.0.1:0",
            local_directory=scratch,
            silence_logs=60,
        ) as cluster:

            def kill_once(output: str) -> None:
                if "analyses:" in output and not killed:
                    killed.append(cluster.workers[0].pid)
                    os.kill(killed[0], signal.SIGKILL)

            dask = backfill(spread, 20, "--cluster", cluster.scheduler_address, watch=kill_once)
        ours, theirs = (
            [rows(each, f"FROM {table} ORDER BY ALL") for table in TABLES]
            for each in (spread, single)
        )
        yield Row(
            f"The same on two Dask workers, {len(killed)} of them killed on the way",
            f"{dask.seconds:.1f} s; {sum(map(len, ours)):,} rows, "
            + ("all the same" if ours == theirs else "not the same"),
            f"one local worker: {alone.seconds:.1f} s",
            "the same rows",
            ours == theirs and all(ours) and bool(killed),
        )
