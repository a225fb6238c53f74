"""Ingest ten series of 5-minute data: one year of them, and ten."""

import time
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv

from nightwind.market.zone import Zone
from nightwind.sources.files import read_file
from nightwind.sources.reading import ReadOptions

from harness import Row, Usage, nightwind, timed

NAMES = (
    *("price_da", "price_rt", "price_up", "price_down", "wind_onshore", "wind_offshore"),
    *("solar", "load", "load_forecast", "wind_forecast"),
)
ROWS_A_YEAR = 365 * 288


def write_file(path: Path, rows: int) -> Path:
    rng = np.random.default_rng(0)
    stamps = np.datetime64("2015-01-01T00:00:00") + np.arange(rows) * np.timedelta64(5, "m")
    columns = {"ts": np.datetime_as_string(stamps, timezone="UTC")}
    columns |= {name: rng.uniform(0, 3000, rows).round(2) for name in NAMES}
    pyarrow.csv.write_csv(pa.table(columns), path, pyarrow.csv.WriteOptions(quoting_style="none"))
    return path


def ingest(path: Path) -> Usage:
    project = path.with_suffix("")
    project.mkdir()
    nightwind("-C", project, "init", "--zone", "DK1")
    return nightwind("-C", project, "ingest", path)


def parse_seconds(path: Path) -> float:
    """The least CPU time of three readings."""
    times = []
    for _ in range(3):
        began = time.process_time()
        read_file(path, Zone.named("DK1"), ReadOptions())
        times.append(time.process_time() - began)
    return min(times)


def measure(rows: int = 10 * ROWS_A_YEAR) -> Iterator[Row]:
    with TemporaryDirectory() as folder:
        small = write_file(Path(folder, "small.csv"), rows // 10)
        large = write_file(Path(folder, "large.csv"), rows)
        tenth, whole = ingest(small), ingest(large)
        yield Row(
            f"Ingest {rows * len(NAMES):,} values, start-up included",
            str(whole),
            f"a tenth of the rows: {tenth}",
            "under 20 s and 2 GB",
            whole.seconds < 20 and whole.gigabytes < 2,
        )
        short, long = parse_seconds(small), parse_seconds(large)
        _, peer = timed(lambda: pd.read_csv(large, index_col=0, parse_dates=True))
        yield Row(
            "Parse and check that file, and a tenth of it",
            f"{long:.2f} s and {short:.2f} s: {long / short:.1f} times as long",
            f"pandas.read_csv, with no checks: {peer:.2f} s",
            "about ten times as long",
            long / short < 15,
        )
