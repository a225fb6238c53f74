"""Find the stale days of a job, and cut them into blocks for the workers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import groupby

BLOCK_DAYS = 56
"""A multiple of each model's `refit_days`, so that no fit is shared between two blocks."""


@dataclass(frozen=True)
class Block:
    days: list[date]
    fingerprints: list[str]

    @property
    def number(self) -> int:
        """Which run of `BLOCK_DAYS` on the calendar it lies in."""
        return self.days[0].toordinal() // BLOCK_DAYS

    def __str__(self) -> str:
        return f"{self.days[0]} to {self.days[-1]}"


def stale_blocks(
    days: Sequence[date],
    fingerprints: Sequence[str],
    stored: Mapping[date, str | None],
    block_days: int = BLOCK_DAYS,
) -> list[Block]:
    """The days whose fingerprint is not the stored one, in blocks anchored to the calendar."""
    stale = [
        pair for pair in zip(days, fingerprints, strict=True) if stored.get(pair[0]) != pair[1]
    ]
    groups = [list(g) for _, g in groupby(stale, lambda pair: pair[0].toordinal() // block_days)]
    return [Block([day for day, _ in group], [mark for _, mark in group]) for group in groups]
