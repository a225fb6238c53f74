"""Ten times the issues of a vendor's forecast, from ingesting them to a backfill."""

from collections.abc import Iterator
from pathlib import Path
from shutil import copytree
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv

from harness import Row, Usage, nightwind, ten_times
from markets import danish_frame, new_project

SETTINGS = """
[series.vendor]
forecast_of = "wind"

[forecast]
series = ["wind"]
models = ["operator", "ar"]
error_days = 28
"""
BACKFILL = ("backfill", "--from", "2024-10-01", "--to", "2024-11-25", "--workers", 2)
HORIZON_HOURS = 48


def write_issues(path: Path, wind: pd.Series, every_hours: int) -> int:
    """The real output, with an error that grows with the lead. Returns the number of rows."""
    issued = np.arange(0, len(wind) - HORIZON_HOURS, every_hours).repeat(HORIZON_HOURS)
    lead = np.resize(np.arange(1, HORIZON_HOURS + 1), len(issued))
    error = np.random.default_rng(0).normal(1, 0.003 * lead)
    times = pa.array(np.datetime_as_string(wind.index.to_numpy("datetime64[s]"), timezone="UTC"))
    columns = {
        "ts": times.take(issued + lead),
        "issued": times.take(issued),
        "vendor": (wind.to_numpy()[issued + lead] * error).round(1),
    }
    pyarrow.csv.write_csv(pa.table(columns), path, pyarrow.csv.WriteOptions(quoting_style="none"))
    return len(issued)


def run(base: Path, wind: pd.Series, every_hours: int) -> tuple[int, list[Usage]]:
    folder = copytree(base, base.with_name(f"every_{every_hours}"))
    rows = write_issues(folder / "vendor.csv", wind, every_hours)
    commands = [("ingest", folder / "vendor.csv"), (*BACKFILL, "--only", "forecast,wind_bidding")]
    # These runs are so short that a sample each second would miss their peaks.
    return rows, [nightwind("-C", folder, *command, every_seconds=0.1) for command in commands]


def measure() -> Iterator[Row]:
    frame = danish_frame()
    wind = frame["wind"].interpolate(limit_direction="both")
    with TemporaryDirectory() as scratch:
        base = new_project(Path(scratch, "base"), frame, SETTINGS).root
        (few, tenths), (many, wholes) = run(base, wind, 10), run(base, wind, 1)
    works = (f"Ingest two years of hourly issues, {many:,} values", "Backfill 56 days on them")
    for work, tenth, whole in zip(works, tenths, wholes, strict=True):
        yield ten_times(work, whole, f"a tenth of the issues, {few:,} values", tenth)
