"""Timing and memory measurement, and the row that every benchmark reports."""

import logging
import os
import subprocess
import sys
import tarfile
import time
import warnings
from collections.abc import Callable, Iterator, Mapping
from compileall import compile_dir
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from importlib.util import find_spec
from io import BytesIO
from pathlib import Path
from statistics import mean
from tempfile import NamedTemporaryFile
from typing import Any, TypeVar

import psutil

T = TypeVar("T")

ROOT = Path(__file__).parent.parent
RELEASE = "7a19eaf"
DATA = Path(os.environ.get("NIGHTWIND_TEST_DATA", "")).resolve()
"""The folder of real files. A benchmark that needs one calls `real_file`."""


class Skipped(Exception):
    """A benchmark lacks its data or its peer."""


@dataclass(frozen=True)
class Row:
    work: str
    measured: str
    beside: str
    """The peer or baseline, measured in the same run, or the published figure."""
    target: str = ""
    met: bool | None = None


@dataclass(frozen=True)
class Usage:
    seconds: float
    gigabytes: float
    """The peak over time of the memory of all its processes, shared pages counted once."""
    output: str
    worker_seconds: float
    other_seconds: float
    """Processor time of its workers, and of its other processes, as last sampled."""

    def __str__(self) -> str:
        return f"{self.seconds:.1f} s, {self.gigabytes:.2f} GB"


def ten_times(work: str, large: Usage, smaller: str, *small: Usage) -> Row:
    """The row for ten times the work of the runs in `small`."""
    seconds = large.seconds / mean(each.seconds for each in small)
    memory = large.gigabytes / mean(each.gigabytes for each in small)
    return Row(
        work,
        f"{large}; {seconds:.1f} times, {memory:.2f} times the memory",
        f"{smaller}: {'; '.join(map(str, small))}",
        "11 times, 1.5 times the memory",
        seconds <= 11 and memory <= 1.5,
    )


def real_file(name: str) -> Path:
    if not (DATA / name).exists():
        raise Skipped(f"needs {name} under NIGHTWIND_TEST_DATA")
    return DATA / name


@contextmanager
def quiet_pypsa() -> Iterator[None]:
    if find_spec("pypsa") is None:
        raise Skipped("needs the package pypsa")
    for name in ("pypsa", "linopy"):
        logging.getLogger(name).setLevel(logging.ERROR)
    with warnings.catch_warnings(action="ignore"):
        yield


def timed(work: Callable[[], T]) -> tuple[T, float]:
    began = time.perf_counter()
    return work(), time.perf_counter() - began


def nightwind(*arguments: object, **options: Any) -> Usage:
    """Run a command as a user would, start-up included."""
    return command(sys.executable, "-P", "-m", "nightwind.cli", *arguments, **options)


def release_in(folder: Path) -> dict[str, str]:
    """Unpack `RELEASE` from the clone's history. Returns the environment that runs it."""
    (package := folder / "nightwind").mkdir(parents=True)
    archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, capture_output=True)
    if archive.returncode:
        raise Skipped(f"needs the commit {RELEASE} in this clone")
    with tarfile.open(fileobj=BytesIO(archive.stdout)) as files:
        files.extractall(package, filter="data")
    (package / "__init__.py").touch()
    compile_dir(package, quiet=2)
    return os.environ | {"PYTHONPATH": str(folder)}


def command(
    *arguments: object,
    env: Mapping[str, str] | None = None,
    watch: Callable[[str], object] = lambda output: None,
    every_seconds: float = 1,
) -> Usage:
    """`watch` is shown the output so far, as often as memory is sampled."""
    with NamedTemporaryFile("w+") as log:
        began, peak, spent = time.perf_counter(), 0, {}
        process = subprocess.Popen(list(map(str, arguments)), stdout=log, stderr=log, env=env)
        while True:
            try:
                process.wait(every_seconds)
                break
            except subprocess.TimeoutExpired:
                peak = max(peak, _sample(process.pid, spent))
                watch(Path(log.name).read_text())
        seconds = time.perf_counter() - began
        log.seek(0)
        output = log.read()
    if process.returncode:
        raise RuntimeError(f"{arguments} exited with {process.returncode}:\n{output}")
    workers = sum(cpu for is_worker, cpu in spent.values() if is_worker)
    return Usage(seconds, peak / 1e9, output, workers, sum(c for _, c in spent.values()) - workers)


def _sample(pid: int, spent: dict[int, tuple[bool, float]]) -> int:
    """The memory of a process and its children. Notes each one's processor time in `spent`."""
    total = 0
    with suppress(psutil.Error):
        for process in (psutil.Process(pid), *psutil.Process(pid).children(recursive=True)):
            memory = process.memory_full_info()
            total += getattr(memory, "pss", memory.rss)
            if words := process.cmdline():
                spent[process.pid] = (
                    "LokyProcess" in " ".join(words),
                    sum(process.cpu_times()[:2]),
                )
    return total
