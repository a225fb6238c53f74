"""A series' declared inputs as tables of days by hours, each day as its own gate saw it."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from ...market.arrays import Floats
from ...market.calendar import DAY
from ...market.errors import MissingData
from ..clock import bridged, by_clock
from .base import Origin

_LONGEST_DELAY_DAYS = 14
_STANDING_DAYS = 4
"""How long a late input, such as a fuel price, holds over a weekend or a holiday."""
_RECENT_DAYS = 14


@dataclass(frozen=True)
class Input:
    """One declared input, and how a model reads it."""

    names: tuple[str, ...]
    """A series, or a wind's east and north parts."""
    days_late: int = 0
    """How many days before the delivery day lies the last that is published by the gate."""
    is_total: bool = False
    """It is a running total that is reset now and then, as weather models give radiation."""

    @classmethod
    def of(cls, origin: Origin, names: tuple[str, ...]) -> "Input":
        return cls(names, max(_days_late(origin, name) for name in names))

    def __str__(self) -> str:
        return "/".join(self.names)

    def parts(self, origin: Origin, days: int) -> list[Floats]:
        """A table for each of its series, ending with the delivery day. NaN where unknown."""
        last, tables = origin.day.shift(-self.days_late), []
        for name in self.names:
            table = by_clock(origin.known[name], last, days + _STANDING_DAYS, 60)
            for _ in range(_STANDING_DAYS if self.days_late else 0):
                table[1:] = np.where(np.isnan(table[1:]), table[:-1], table[1:])
            tables.append(bridged(_rates(table) if self.is_total else table)[_STANDING_DAYS:])
        return tables

    def table(self, origin: Origin, days: int) -> Floats:
        """Its values; of a wind, the speed."""
        return magnitude(self.parts(origin, days))


def magnitude(parts: list[Floats]) -> Floats:
    return np.hypot(parts[0], parts[1]) if len(parts) == 2 else parts[0]


def declared_inputs(origin: Origin, days: int) -> list[Input]:
    """The inputs of the series, with what the last `days` show of how each is published."""
    inputs = []
    for each in origin.spec.inputs:
        names = (each,) if isinstance(each, str) else tuple(each)
        found = Input.of(origin, names)
        if len(names) == 1 and _is_total(found.table(origin, days)):
            found = replace(found, is_total=True)
        inputs.append(found)
    return inputs


def usable_inputs(origin: Origin, target: Floats) -> dict[Input, list[Floats]]:
    """The parts of those inputs that still arrive, and cover a fair share of the target's past."""
    inputs = {
        each: each.parts(origin, len(target)) for each in declared_inputs(origin, len(target))
    }
    known = {each: ~np.isnan(magnitude(parts)) for each, parts in inputs.items()}
    shared = {
        each: np.count_nonzero(seen & ~np.isnan(target))
        for each, seen in known.items()
        if seen[-_RECENT_DAYS:].any()
    }
    if not any(shared.values()):
        raise MissingData(f"no recent {listed(inputs)} beside {origin.series}")
    return {each: inputs[each] for each in shared if shared[each] >= max(shared.values()) / 4}


def listed(inputs: Iterable[Input]) -> str:
    names = [str(each) for each in inputs]
    return ", ".join(names[:3]) + (f" and {len(names) - 3} more" if len(names) > 3 else "")


def input_remark(origin: Origin, used: Iterable[Input]) -> str:
    """Which declared inputs a model left out, or had only for an earlier day."""
    used = list(used)
    read = {name for each in used for name in each.names}
    unused = [Input((name,)) for name in origin.spec.input_names if name not in read]
    remarks = [f"too little {listed(unused)} to learn from"] if unused else []
    if late := [each for each in used if each.days_late]:
        remarks.append(f"{listed(late)} of an earlier day, as the day's own comes after the gate")
    return "; ".join(remarks)


def _days_late(origin: Origin, name: str) -> int:
    zone, issues = origin.known.zone, origin.known.vintages.get(name)
    if issues is not None and len(issues):
        waits = issues.issued + zone.catalog[name].delay_seconds - issues.ends
        if (waits < 0).any():
            return 0
        cutoff = zone.gate(origin.day.date) - int(np.median(waits))
    else:
        cutoff = zone.rule(name).cutoff(zone.gate(origin.day.date), zone.timezone)
    return min(max(round(np.ceil((origin.day.end - cutoff) / DAY - 0.05)), 0), _LONGEST_DELAY_DAYS)


def _is_total(table: Floats) -> bool:
    """Whether it seldom falls, and then by most of its height."""
    values = table.ravel()
    steps, size = np.diff(values), np.fmax.reduce(np.abs(values))
    rises, falls = steps > 1e-3 * size, steps < -1e-3 * size
    resets = falls & (values[1:] < values[:-1] / 2)
    return rises.sum() > 3 * falls.sum() and resets.sum() > max(falls.sum() / 2, 2)


def _rates(totals: Floats) -> Floats:
    values = totals.ravel()
    steps = np.diff(values, prepend=np.nan)
    return np.where(steps < -0.01 * values, values, np.maximum(steps, 0)).reshape(totals.shape)
