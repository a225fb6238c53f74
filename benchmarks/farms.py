"""The GEFCom2014 wind farms and solar plants, as a user would declare them."""

from dataclasses import dataclass
from datetime import date
from functools import cache

import pandas as pd

from nightwind.market.data import MarketData
from nightwind.market.zone import Zone

from harness import real_file


@dataclass(frozen=True)
class Site:
    data: MarketData
    """The series `plant`, as a share of its capacity, and the weather at every site."""
    tasks: dict[int, tuple[date, date]]
    """The first and last day of each of the competition's months."""


@cache
def _table(track: str) -> pd.DataFrame:
    rows = pd.read_csv(real_file(f"farms/gefcom2014_{track}.csv.gz")).drop(columns="issued")
    rows["ts"] = pd.to_datetime(rows.pop("ts_end")) - pd.Timedelta(hours=1)
    return rows.pivot(index="ts", columns="farm")


def site(track: str, number: int, *, neighbours: bool = True) -> Site:
    """The weather counts as known at the gate, as it did in the competition."""
    table = _table(track)
    weather = table.drop(columns=["task", "power_pu"], level=0)
    frame = pd.DataFrame(
        {f"{name}_at_{at}": weather[name, at] for name, at in weather if neighbours or at == number}
    )
    series: dict[str, dict] = {name: {"unit": "1", "published": "at gate"} for name in frame}
    inputs = [[n, f"v{n[1:]}"] if n[0] == "u" else n for n in frame if n[0] != "v"]
    series["plant"] = {"like": track, "capacity_mw": 1, "inputs": inputs}
    frame["plant"] = table["power_pu", number]
    zone = Zone.named("site", series, timezone="UTC", currency="EUR")
    months = pd.Series(frame.index.date).groupby(table["task", number].to_numpy())
    tasks = {int(task): (days.min(), days.max()) for task, days in months}
    return Site(MarketData.from_frame(zone, frame), tasks)
