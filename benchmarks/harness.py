"""Timing and memory measurement, and the row that every benchmark reports."""

import os
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryFile
from typing import TypeVar

import psutil

T = TypeVar("T")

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


def real_file(name: str) -> Path:
    if not (DATA / name).exists():
        raise Skipped(f"needs {name} under NIGHTWIND_TEST_DATA")
    return DATA / name


def timed(work: Callable[[], T]) -> tuple[T, float]:
    began = time.perf_counter()
    return work(), time.perf_counter() - began


def nightwind(*arguments: object) -> Usage:
    """Run a command as a user would, start-up included."""
    return command(sys.executable, "-P", "-m", "nightwind.cli", *arguments)


def command(*arguments: object) -> Usage:
    with TemporaryFile("w+") as log:
        began, peak, spent = time.perf_counter(), 0, {}
        process = subprocess.Popen(list(map(str, arguments)), stdout=log, stderr=log)
        while True:
            try:
                process.wait(1)
                break
            except subprocess.TimeoutExpired:
                peak = max(peak, _sample(process.pid, spent))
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
