"""Identical units, modelled once with a count of how many run.

That is exact where no ramp limit binds and every start costs the same (Knueven, Ostrowski and
Watson 2018). It shrinks the model, and spares the search from trying equal units in turn.
"""

from dataclasses import dataclass, replace

import numpy as np

from ...assets.generator import Unit
from ...market.arrays import Bools, Floats, Ints
from .problem import Problem


@dataclass(frozen=True, eq=False)
class Groups:
    problem: Problem
    """With one unit for each group."""
    member_of: Ints
    """Each unit's group."""

    @classmethod
    def of(cls, problem: Problem) -> "Groups":
        numbers: dict[object, int] = {}
        member_of = np.zeros(len(problem.units), int)
        for index, (unit, slow) in enumerate(zip(problem.units, problem.is_slow, strict=True)):
            held = slow and problem.committed is not None
            key = index if held or not _is_simple(unit) else (replace(unit, name=""), slow)
            member_of[index] = numbers.setdefault(key, len(numbers))
        first = np.unique(member_of, return_index=True)[1]
        merged = replace(
            problem,
            units=tuple(problem.units[index] for index in first),
            slow=problem.is_slow[first],
            committed=None if problem.committed is None else problem.committed[first],
        )
        return cls(merged, member_of)

    @property
    def sizes(self) -> Ints:
        return np.bincount(self.member_of)

    def count(self, flags: Bools) -> Floats:
        """From scenarios by units by hours, how many of each group are flagged."""
        return (self.member_of == np.arange(len(self.sizes))[:, None]).astype(float) @ flags

    def assign(self, running: Ints) -> Bools:
        """Which units run, given how many of each group run.

        The unit that has been longest in its state switches first, which keeps the minimum times.
        """
        on = running[:, self.member_of] > 0
        for group in np.flatnonzero(self.sizes > 1):
            members = np.flatnonzero(self.member_of == group)
            size, state = len(members), self.problem.units[group].initial
            before = size * state.on if state else running[:, group, :1]
            # The running units are an arc on a ring: starts extend its head, stops cut its tail.
            starts = np.maximum(np.diff(running[:, group], prepend=before), 0)
            head = before + starts.cumsum(axis=-1)
            behind = (head[:, None] - 1 - np.arange(size)[:, None]) % size
            on[:, members] = behind < running[:, group, None]
        return on

    def share(self, total_mw: Floats, on: Bools) -> Floats:
        """A group's total, split evenly among its running units."""
        return on * (total_mw / np.maximum(self.count(on), 1))[:, self.member_of]


def _is_simple(unit: Unit) -> bool:
    return (
        len(unit.start_costs) == 1
        and min(unit.ramp_up_mw, unit.ramp_down_mw) >= unit.max_mw - unit.min_mw
        and min(unit.startup_mw, unit.shutdown_mw) >= unit.max_mw
    )
