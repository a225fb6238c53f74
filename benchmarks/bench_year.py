"""One zone-year of DK1 through forecasts and every daily analysis, at default settings."""

from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from harness import Row, nightwind
from markets import YEAR, danish_frame, new_project, rows

STAGES = (
    ("forecast", None),
    ("wind_bidding,procurement", None),
    ("scheduling,coupling,wind_storage,tariff,ev_charging,thermostats", 240),
    ("reserve_sharing,reserve_dispatch,market_survey", 60),
)


def measure(folder: Path | None = None) -> Iterator[Row]:
    """Stage by stage, each in a command of its own. `folder` keeps the project."""
    with TemporaryDirectory() as scratch:
        project = new_project(folder or Path(scratch, "dk"), danish_frame())
        for names, limit in STAGES:
            used = nightwind("-C", project.root, "backfill", *YEAR, "--only", names)
            listed = ", ".join(f"'{name}'" for name in names.split(","))
            share = f"SELECT avg((status = 'settled')::INT) FROM days WHERE analysis IN ({listed})"
            yield Row(
                f"DK1 2024: {names.replace(',', ', ')}",
                f"{used}; {rows(project, share)[0][0]:.1%} of days settled",
                "",
                f"{limit} s, 2 GB" if limit else "",
                used.seconds < limit and used.gigabytes < 2 if limit else None,
            )
        idle = nightwind("-C", project.root, "backfill", *YEAR)
        yield Row("The same year with nothing to do", str(idle), "")
