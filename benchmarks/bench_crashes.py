"""SIGKILL at random moments of everything that writes, beside an undisturbed run."""

import gc
import gzip
import os
import random
import shutil
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory

from nightwind.analyses.registry import NAMES
from nightwind.flows.backfill import backfill
from nightwind.flows.ingest import ingest
from nightwind.flows.nightly import nightly
from nightwind.flows.undo import unload
from nightwind.market.project import Project
from nightwind.runtime.session import restore
from nightwind.sources.reading import ReadOptions

import killing
from harness import Row
from markets import danish_frame, rows

RELEASED = Path(__file__).parents[1] / "tests/released"
KILLS_IN_A_ROW = 6
"""Before a run is left to finish, so that kills also hit the recovery from others."""
FIRST, LAST = date(2024, 3, 21), date(2024, 3, 23)
SETTINGS = f"""
[zones.DK1]
[forecast]
enabled = false
models = ["operator"]
error_days = 14
[portfolios.north]
start = {FIRST}
[portfolios.north.assets.store]
kind = "battery"
power_mw = 10
energy_mwh = 20
""" + "".join(f"[{name}]\nenabled = false\n" for name in NAMES if name != "forecast")
TABLES = (
    *("series", "observations", "revisions", "results", "ledger", "dispatch", "bids"),
    "(SELECT load_id, sha256, rows_new, rows_revised, withdrawn_at IS NULL FROM loads)",
    "(SELECT * EXCLUDE (run_id) FROM days)",
    "(SELECT * EXCLUDE (run_id, issued_at) FROM issued_bids)",
)


@dataclass(frozen=True)
class Stage:
    name: str
    kills: int
    start: Project
    command: Callable[[Project], object]
    watched: tuple[str, ...]
    """The functions inside which the kills fall."""


def stages(scratch: Path) -> Iterator[Stage]:
    frame = danish_frame().loc["2024-02-25":"2024-03-24", ["price_da", "price_rt"]]
    (files := scratch / "files").mkdir()
    for number in range(3):
        part = frame[24 * number : 24 * number + 72] + number // 2
        part.rename(columns={"price_da": "Spot"}).to_csv(files / f"{number}.csv")
    frame.to_csv(scratch / "market.csv")
    empty, old = Project(scratch / "empty"), Project(scratch / "old")
    for project in (empty, old):
        project.root.mkdir()
        project.config.write_text(SETTINGS)
    old.warehouse.write_bytes(gzip.decompress((RELEASED / "warehouse.duckdb.gz").read_bytes()))

    def after(project: Project, name: str, command: Callable[[Project], object]) -> Project:
        command(copy := Project(Path(shutil.copytree(project.root, scratch / name))))
        return copy

    def load(project: Project) -> None:
        ingest.fn(project.root, [files], None, ReadOptions({"Spot": "price_da"}))

    def fill(project: Project) -> None:
        backfill.fn(project.root, FIRST, LAST)

    def publish(project: Project) -> None:
        restore(project, None)

    blank = after(empty, "blank", publish)
    loaded = after(blank, "loaded", load)
    yield Stage("ingest", 42, blank, load, ("tasks.ingest.store_file.fn",))
    yield Stage("unload", 36, loaded, lambda p: unload.fn(p.root, [1]), ("tasks.undo.withdraw",))
    yield Stage("migration", 24, old, publish, ("warehouse.writer.migrate",))
    closing = ("warehouse.writer.Writer.close", "warehouse.publishing.publish")
    yield Stage("publishing", 36, blank, load, closing)
    back = ("warehouse.publishing.restore",)
    yield Stage("restore", 12, loaded, lambda p: restore(p, blank.warehouse), back)
    market = after(blank, "market", lambda p: ingest.fn(p.root, [scratch / "market.csv"]))
    begun = after(market, "begun", lambda p: backfill.fn(p.root, FIRST, FIRST))
    yield Stage("carried days", 30, begun, fill, ("warehouse.results.ResultStore.replace",))
    bidding = ("tasks.bids.issue_offer", "tasks.bids.write_bids")
    filled = after(begun, "filled", fill)
    yield Stage("issuing bids", 30, filled, lambda p: nightly.fn(p.root, LAST, False), bidding)


def contents(project: Project) -> list[tuple]:
    """Reads every row of the main tables."""
    sums = (f"SELECT {n}, count(*), sum(hash(t)) FROM {name} AS t" for n, name in enumerate(TABLES))
    return sorted(rows(project, " UNION ALL ".join(sums)))


def files_of(project: Project) -> dict[str, bytes]:
    found = [*project.reports.glob("bids/*.csv"), *project.root.glob("layouts.toml")]
    return {path.name: path.read_bytes() for path in found}


def faults(stage: Stage, scratch: Path, chance: random.Random) -> list[str]:
    """Kill the stage's command as often as it says, and list whatever came out wrong."""
    project, before = Project(scratch / "project"), stage.start.warehouse.read_bytes()

    def run(kill: tuple[int, float] | None = None) -> list[float] | None:
        return killing.run(lambda: stage.command(project), stage.watched, kill)

    def reset() -> None:
        shutil.rmtree(project.root, ignore_errors=True)
        shutil.copytree(stage.start.root, project.root)

    reset()
    seconds = run() or []
    right, right_files, found, kills = contents(project), files_of(project), [], 0
    while kills < stage.kills:
        reset()
        for _ in range(min(KILLS_IN_A_ROW, stage.kills - kills)):
            call = chance.randrange(len(seconds))
            if (took := run((call, chance.uniform(0, seconds[call])))) is not None:
                if len(took) == len(seconds):
                    seconds = [
                        (old + min(old, new)) / 2 for old, new in zip(seconds, took, strict=True)
                    ]
                break
            kills += 1
            if project.warehouse.read_bytes() != before and contents(project) != right:
                found.append("a half-written warehouse was published")
            if not files_of(project).items() <= right_files.items():
                found.append("a half-written file")
        else:
            run()
        if contents(project) != right or files_of(project) != right_files:
            found.append("other rows or files in the end")
        if [*project.root.glob("*changed*"), *project.private.glob("damaged*")]:
            found.append("a copy was taken for changed or damaged")
    return found


def measure() -> Iterator[Row]:
    chance, kills, found = random.Random(0), {}, set()
    os.environ.pop("NIGHTWIND_WEBHOOK_URL", None)
    with TemporaryDirectory() as scratch, killing.without_prefect():
        for stage in stages(Path(scratch)):
            gc.freeze()
            found |= {f"{stage.name}: {fault}" for fault in faults(stage, Path(scratch), chance)}
            kills[stage.name] = stage.kills
    total = sum(kills.values())
    yield Row(
        f"{total} kills in {', '.join(kills)}",
        "; ".join(sorted(found)) or "always whole; the same rows and files",
        "an undisturbed run",
        "200 kills, nothing lost",
        not found and total >= 200,
    )
