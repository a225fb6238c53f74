"""Projects for the benchmarks of the whole pipeline."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from nightwind.market.project import Project
from nightwind.warehouse.reader import open_published

from harness import nightwind, real_file

DK1 = "markets/dk1_2023_2024.csv"
YEAR = ("--from", "2024-01-01", "--to", "2024-12-31")


def danish_frame() -> pd.DataFrame:
    return pd.read_csv(real_file(DK1), index_col="ts", parse_dates=True)


def quarter_hourly(frame: pd.DataFrame) -> pd.DataFrame:
    """Each series interpolated to 15 minutes."""
    return frame.resample("15min").interpolate(limit=3, limit_area="inside").round(2)


def lengthened(frame: pd.DataFrame, years: int) -> pd.DataFrame:
    """The last 104 weeks, repeated backward with 1% noise on all but the prices."""
    cycle, hours = frame.iloc[-104 * 168 :], years * 8784
    values = np.tile(cycle.to_numpy(), (hours // len(cycle) + 1, 1))[-hours:]
    noisy = ~frame.columns.str.startswith("price")
    values[:, noisy] *= np.random.default_rng(0).normal(1, 0.01, (hours, 1))
    index = pd.date_range(end=frame.index[-1], periods=hours, freq="h", name="ts")
    return pd.DataFrame(values.round(2), index, frame.columns)


def new_project(folder: Path, frame: pd.DataFrame, settings: str = "", **options: Any) -> Project:
    """The zone DK1 with `frame` loaded. `settings` is appended to an otherwise default file."""
    folder.mkdir(parents=True)
    project = Project(folder)
    project.config.write_text(f"[zones.DK1]\n{settings}")
    frame.to_parquet(folder / "market.parquet")
    nightwind("-C", folder, "ingest", folder / "market.parquet", **options)
    return project


def portfolios(count: int, start: str) -> str:
    """Their settings: by turns a battery, and a wind farm with one behind a tight connection."""
    text = ""
    for n in range(count):
        text += f"[portfolios.p{n}]\nstart = {start}\n" + "export_mw = 40\n" * (n % 2)
        assets = f"[portfolios.p{n}.assets"
        text += f'{assets}.store]\nkind = "battery"\npower_mw = 10\nenergy_mwh = {20 + n}\n'
        if n % 2:
            text += f'{assets}.farm]\nkind = "wind"\nseries = "wind"\nscale = 0.01\n'
    return text


def rows(project: Project, sql: str) -> list[tuple]:
    with open_published(project) as reader:
        return reader.rows(sql).rows
