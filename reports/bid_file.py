"""A portfolio's bids for one day, as a CSV file that is ready to send."""

import csv
from datetime import date, datetime
from math import isnan
from pathlib import Path
from zoneinfo import ZoneInfo

from ..analyses.portfolio.bids import Bids
from ..market.project import Project
from .swap import replacing_file


def bid_file(project: Project, portfolio: str, day: date) -> Path:
    return project.reports / "bids" / f"{portfolio}-{day}.csv"


def write_bids(project: Project, portfolio: str, day: date, bids: Bids, timezone: str) -> Path:
    def clock(at: int) -> str:
        return datetime.fromtimestamp(at, ZoneInfo(timezone)).isoformat()

    path, rows = bid_file(project, portfolio, day), bids.rows()
    columns = (rows[name].tolist() for name in ("market", "ts", "mw", "price"))
    with (
        replacing_file(project, path) as partial,
        partial.open("w", encoding="utf-8", newline="") as file,
    ):
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(["market", "start", "end", "mw", "price"])
        for market, ts, mw, price in zip(*columns, strict=True):
            end = ts + 60 * bids.grid.minutes
            writer.writerow([market, clock(ts), clock(end), mw, "" if isnan(price) else price])
    return path
