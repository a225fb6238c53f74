"""SIGKILL at random moments of ingest, backfill and publish, beside an undisturbed run."""

import os
import random
import shutil
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from nightwind.market.project import Project
from nightwind.runtime.server import prefect_server

from harness import Row, nightwind
from markets import danish_frame, new_project, rows

KILLS = {"ingest": 6, "backfill": 9, "publish": 6}
BACKFILL = ("backfill", "--from", "2024-01-01", "--to", "2024-12-31")
BACKFILL += ("--only", "forecast,wind_bidding,procurement")
TABLES = ("series", "results", "profiles", "offers", "forecasts")
HALF_WRITTEN = """
    SELECT count(*) FROM days
    FULL JOIN (SELECT DISTINCT day, analysis, true AS scored FROM results) USING (day, analysis)
    FULL JOIN (SELECT DISTINCT day, analysis, true AS drawn FROM profiles) USING (day, analysis)
    WHERE analysis <> 'forecast' AND (status IS NULL OR scored IS NULL OR drawn IS NULL)
"""


def checksums(project: Project) -> list[list[tuple]]:
    """Reads every row of the main tables."""
    return [rows(project, f"SELECT count(*), sum(hash(t)) FROM {name} AS t") for name in TABLES]


def kill(project: Project, words: tuple, started: Callable[[], bool], delay: float) -> bool:
    """Kill the command `delay` seconds after `started` holds; False if it had finished by then."""
    command = [sys.executable, "-P", "-m", "nightwind.cli", "-C", project.root, *words]
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(list(map(str, command)), **quiet) as process:
        while process.poll() is None and not started():
            time.sleep(0.001)
        time.sleep(delay)
        process.kill()
    checksums(project)
    if rows(project, HALF_WRITTEN) != [(0,)]:
        raise AssertionError("the published warehouse holds a half-written day")
    return process.returncode < 0


def appears(path: Path) -> Callable[[], bool]:
    path.unlink(missing_ok=True)
    return path.exists


def measure() -> Iterator[Row]:
    chance, frame, landed = random.Random(0), danish_frame(), dict.fromkeys(KILLS, 0)
    os.environ.pop("PREFECT_API_URL", None)
    with TemporaryDirectory() as scratch, prefect_server() as wait:
        wait()
        calm = new_project(Path(scratch, "calm"), frame[:48], '[forecast]\nmodels = ["operator"]')
        rough = Project(shutil.copytree(calm.root, Path(scratch, "rough")))
        (files := Path(scratch, "files")).mkdir()
        for month, part in frame.groupby(frame.index.strftime("%Y-%m")):
            part.to_csv(files / f"{month}.csv")
        nightwind("-C", calm.root, "ingest", files)
        whole = nightwind("-C", calm.root, *BACKFILL)

        # Work survives each kill, so long delays would leave none for the later kills to hit.
        for stage, words, sign, longest in (
            ("ingest", ("ingest", files), "lock-holder", 1.5),
            ("backfill", BACKFILL, "lock-holder", 4),
            ("publish", ("ingest", files / "2023-01.csv"), "publish.partial", 0.02),
        ):
            for _ in range(3 * KILLS[stage]):
                if landed[stage] < KILLS[stage]:
                    started = appears(rough.private / sign)
                    landed[stage] += kill(rough, words, started, chance.uniform(0, longest))
            if stage == "ingest":
                nightwind("-C", rough.root, *words)
        rest = nightwind("-C", rough.root, *BACKFILL)
        same = checksums(rough) == checksums(calm) and not list(rough.root.glob("*changed*"))
    yield Row(
        f"{sum(landed.values())} kills ({', '.join(f'{n} in {s}' for s, n in landed.items())})",
        f"always opened whole; {'the same' if same else 'OTHER'} rows in the end; "
        f"last run: {rest.output.splitlines()[-1]}",
        f"undisturbed: {whole.output.splitlines()[-1]}",
        "20 kills, the same rows",
        same and sum(landed.values()) >= 20,
    )
