"""Read a CSV or Parquet file whose columns are named for series, or mapped to them."""

from collections.abc import Iterable
from hashlib import file_digest
from pathlib import Path

import numpy as np
import pandas as pd

from ..market.errors import InputError, unknown
from ..market.series import SERIES
from ..market.timeseries import TimeSeries
from ..market.zone import Zone
from .reading import Reading, ReadOptions


def find_files(paths: Iterable[Path]) -> list[Path]:
    """The files named, and those in the folders named, hidden ones aside."""
    found = []
    for path in paths:
        if not path.exists():
            raise InputError(f"{path}: no such file or folder.")
        inside = sorted(p for p in path.rglob("[!.]*") if p.is_file())
        found += inside if path.is_dir() else [path]
    return found


def file_hash(path: Path) -> str:
    try:
        with path.open("rb") as file:
            return file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}.") from None


def read_file(path: Path, zone: Zone, options: ReadOptions) -> Reading:
    """The file's series, or an `InputError` that names the file and the cause."""
    try:
        parquet = path.suffix.lower() == ".parquet"
        frame = pd.read_parquet(path) if parquet else pd.read_csv(path)
        frame = frame.rename(columns=options.columns)
        for name in options.columns.values():
            if name not in (*SERIES, "ts"):
                raise unknown("series", name, SERIES)
        names = [name for name in frame.columns if name in SERIES]
        if not names or len(frame) < 2:
            raise InputError("no column of values is named for a series; use --map COLUMN=SERIES.")
        stamps = pd.DatetimeIndex(frame["ts" if "ts" in frame else frame.columns[0]])
        if stamps.tz is None and options.timezone is None:
            raise InputError("the timestamps have no time zone; give it with --timezone.")
        stamps = stamps if stamps.tz else stamps.tz_localize(options.timezone, ambiguous="infer")
        ts = stamps.to_numpy(dtype="datetime64[s]").astype(np.int64)
        minutes = np.diff(np.sort(ts)).min() // 60
        series = {name: TimeSeries.of(ts, minutes, frame[name]) for name in names}
    except (InputError, ValueError, OSError) as error:
        raise InputError(f"{path}: {error}") from None
    return Reading(str(path), "table", series, None, file_hash(path), options.describe())
