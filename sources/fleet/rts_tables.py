"""The generator table of RTS-GMLC, `gen.csv`, or one laid out like it."""

from math import ceil
from pathlib import Path

import numpy as np

from ...assets.generator import Fleet, StartCost, Unit
from ..network.rts import heat_rates
from ..network.table import Row, read_table

_NOT_THERMAL = {"WIND", "PV", "RTPV", "CSP", "HYDRO", "ROR", "STORAGE", "SYNC_COND"}


def generator_table(path: Path) -> Path | None:
    """The RTS-GMLC generator table that `path` is or holds, if any."""
    inner = ("gen.csv", "SourceData/gen.csv", "RTS_Data/SourceData/gen.csv")
    for table in (path, *(path / name for name in inner)):
        if table.is_file():
            with table.open("rb") as file:
                if b"gen uid" in file.read(4096).lower():
                    return table
    return None


def read_rts_tables(table: Path, name: str) -> Fleet:
    """Its thermal units. A row whose `Status` or `PMax MW` is 0 is out of service."""
    rows = read_table(table)
    thermal = [row for row in rows if row.text("Unit Type").upper() not in _NOT_THERMAL]
    serving = [row for row in thermal if _given(row, "Status", 1) > 0 and row.number("PMax MW")]
    return Fleet(name, tuple(map(_unit, serving)))


def _given(row: Row, column: str, default: float = 0) -> float:
    return default if (value := row.optional(column)) is None else value


def _unit(row: Row) -> Unit:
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
        must_run=bool(_given(row, "Must Run", row.text("Unit Type").upper() == "NUCLEAR")),
    )


def _whole_hours(row: Row, column: str) -> int:
    if (hours := row.number(column)) < 0:
        raise row.error(f"{column} is negative")
    return max(1, ceil(hours))


def _cost_curve(row: Row) -> tuple[tuple[float, ...], tuple[float, ...]]:
    """Corners from the average heat rate at minimum output and the incremental ones above it."""
    low, high = row.number("PMin MW"), row.number("PMax MW")
    if low > high:
        raise row.error(f"PMin MW {low:g} is above PMax MW {high:g}")
    shares, btu_per_kwh = np.transpose(heat_rates(row))
    output = high * shares
    if not np.allclose(output[[0, -1]], [low, high], rtol=0, atol=0.01 * abs(high)):
        raise row.error(
            f"its Output_pct columns run from {output[0]:g} to {output[-1]:g} MW, "
            f"but must run from PMin MW {low:g} to PMax MW {high:g}"
        )
    output[[0, -1]] = low, high
    per_mwh = btu_per_kwh / 1000 * row.number("Fuel Price $/MMBTU") + _given(row, "VOM")
    cost = np.cumsum(np.diff(output, prepend=0) * per_mwh)
    corners = dict.fromkeys(zip(output.tolist(), cost.tolist(), strict=True))
    return tuple(mw for mw, _ in corners), tuple(money for _, money in corners)


def _start_costs(row: Row, min_down: int) -> tuple[StartCost, ...]:
    """Hot, warm and cold starts. Of those that set in within the same hour, the colder applies."""
    # Every stop follows a start, so its cost is charged with the start.
    fixed = _given(row, "Non Fuel Start Cost $") + _given(row, "Non Fuel Shutdown Cost $")
    costs = {}
    for state in ("Hot", "Warm", "Cold"):
        hours = 0 if state == "Hot" else _whole_hours(row, f"Start Time {state} Hr")
        fuel = row.number(f"Start Heat {state} MBTU") * row.number("Fuel Price $/MMBTU")
        costs[max(min_down, hours)] = fixed + fuel
    return tuple(StartCost(hours, cost) for hours, cost in costs.items())
