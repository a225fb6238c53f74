"""The generator table of RTS-GMLC, `gen.csv`, or one laid out like it."""

import csv
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import count, takewhile
from math import ceil, isfinite
from pathlib import Path

import numpy as np

from ...assets.generator import Fleet, StartCost, Unit
from ...market.errors import InputError

_NOT_THERMAL = {"WIND", "PV", "RTPV", "CSP", "HYDRO", "ROR", "STORAGE", "SYNC_COND"}
_BLANK = {"", "NA", "NAN", "N/A"}


@dataclass(frozen=True)
class _Row:
    cells: Mapping[str, str | None]

    def text(self, column: str) -> str:
        return (self.cells.get(column) or "").strip()

    def has(self, column: str) -> bool:
        return self.text(column).upper() not in _BLANK

    def number(self, column: str, default: float | None = None) -> float:
        if default is not None and not self.has(column):
            return default
        try:
            if isfinite(value := float(self.text(column))):
                return value
        except ValueError:
            pass
        found = f"is {self.text(column)!r}" if column in self.cells else "is missing"
        raise self.fault(f"the column {column!r} needs a number, but {found}")

    def fault(self, text: str) -> InputError:
        return InputError(f"Unit {self.text('GEN UID')}: {text}.")


def generator_table(path: Path) -> Path | None:
    """The RTS-GMLC generator table that `path` is or holds, if any."""
    inner = ("gen.csv", "SourceData/gen.csv", "RTS_Data/SourceData/gen.csv")
    for table in (path, *(path / name for name in inner)):
        if table.is_file():
            with table.open("rb") as file:
                if b"GEN UID" in file.readline():
                    return table
    return None


def read_rts_tables(table: Path, name: str) -> Fleet:
    """Its thermal units. A row whose `Status` or `PMax MW` is 0 is out of service."""
    with table.open(encoding="utf-8-sig", errors="replace", newline="") as file:
        rows = [_Row(cells) for cells in csv.DictReader(file)]
    thermal = [row for row in rows if row.text("Unit Type").upper() not in _NOT_THERMAL]
    serving = [row for row in thermal if row.number("Status", 1) > 0 and row.number("PMax MW")]
    return Fleet(name, tuple(map(_unit, serving)))


def _unit(row: _Row) -> Unit:
    output, cost = _cost_curve(row)
    ramp = 60 * row.number("Ramp Rate MW/Min")
    min_down = _whole_hours(row, "Min Down Time Hr")
    return Unit(
        row.text("GEN UID"),
        output,
        cost,
        _start_costs(row, min_down),
        min_up_hours=_whole_hours(row, "Min Up Time Hr"),
        min_down_hours=min_down,
        ramp_up_mw=ramp,
        ramp_down_mw=ramp,
        startup_mw=max(output[0], ramp),
        shutdown_mw=max(output[0], ramp),
        must_run=bool(row.number("Must Run", row.text("Unit Type").upper() == "NUCLEAR")),
    )


def _whole_hours(row: _Row, column: str) -> int:
    if (hours := row.number(column)) < 0:
        raise row.fault(f"{column} is negative")
    return max(1, ceil(hours))


def _cost_curve(row: _Row) -> tuple[tuple[float, ...], tuple[float, ...]]:
    """Corners from the average heat rate at minimum output and the incremental ones above it."""
    low, high = row.number("PMin MW"), row.number("PMax MW")
    if low > high:
        raise row.fault(f"PMin MW {low:g} is above PMax MW {high:g}")
    points = range(1 + len(list(takewhile(lambda i: row.has(f"Output_pct_{i}"), count(1)))))
    output = high * np.array([row.number(f"Output_pct_{i}") for i in points])
    if not np.allclose(output[[0, -1]], [low, high], rtol=0, atol=0.01 * abs(high)):
        raise row.fault(
            f"its Output_pct columns run from {output[0]:g} to {output[-1]:g} MW, "
            f"but must run from PMin MW {low:g} to PMax MW {high:g}"
        )
    output[[0, -1]] = low, high
    btu_per_kwh = np.array([row.number(f"HR_incr_{i}" if i else "HR_avg_0") for i in points])
    per_mwh = btu_per_kwh / 1000 * row.number("Fuel Price $/MMBTU") + row.number("VOM", 0)
    cost = np.cumsum(np.diff(output, prepend=0) * per_mwh)
    corners = dict.fromkeys(zip(output.tolist(), cost.tolist(), strict=True))
    return tuple(mw for mw, _ in corners), tuple(money for _, money in corners)


def _start_costs(row: _Row, min_down: int) -> tuple[StartCost, ...]:
    """Hot, warm and cold starts. Of those that set in within the same hour, the colder applies."""
    # Every stop follows a start, so its cost is charged with the start.
    fixed = row.number("Non Fuel Start Cost $", 0) + row.number("Non Fuel Shutdown Cost $", 0)
    costs = {}
    for state in ("Hot", "Warm", "Cold"):
        hours = 0 if state == "Hot" else _whole_hours(row, f"Start Time {state} Hr")
        fuel = row.number(f"Start Heat {state} MBTU") * row.number("Fuel Price $/MMBTU")
        costs[max(min_down, hours)] = fixed + fuel
    return tuple(StartCost(hours, cost) for hours, cost in costs.items())
