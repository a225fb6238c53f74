"""What a nowcaster is given and what it returns."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from ...market.arrays import Floats, Ints
from ...market.calendar import Grid


@dataclass(frozen=True, eq=False)
class Track:
    """A series on a regular grid, with NaN in its gaps. Tracks with equal contents are equal."""

    grid: Grid
    values: Floats
    guide: Floats | None = None
    """The operator's forecast of each step."""
    reach: Ints | None = None
    """For each step, how many steps ahead the guide had been published by its end."""

    def __getitem__(self, steps: slice) -> "Track":
        first, last, _ = steps.indices(self.grid.size)
        grid = Grid(
            self.grid.start + 60 * self.grid.minutes * first,
            self.grid.minutes,
            max(last - first, 0),
        )
        if self.guide is None or self.reach is None:
            return Track(grid, self.values[steps])
        return Track(grid, self.values[steps], self.guide[steps], self.reach[steps])

    def __hash__(self) -> int:
        return hash(self._contents)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Track) and self._contents == other._contents

    @cached_property
    def _contents(self) -> tuple[object, ...]:
        arrays = (self.values, self.guide, self.reach)
        return (self.grid, *(array.tobytes() for array in arrays if array is not None))

    @cached_property
    def seen(self) -> Ints:
        """The steps that have a value. Only these can be origins."""
        return np.flatnonzero(~np.isnan(self.values))

    @cached_property
    def filled(self) -> Floats:
        """Straight lines across the gaps. Up to any origin, they use nothing later than it."""
        return np.interp(np.arange(self.grid.size), self.seen, self.values[self.seen])

    def steps(self, hours: float) -> int:
        return round(hours / self.grid.dt)

    def windows(self, origins: Ints, size: int) -> Floats:
        """A row for each origin: the `size` values that end with it."""
        return self.filled[np.maximum(origins[:, None] + np.arange(1 - size, 1), 0)]

    def outcomes(self, origins: Ints, leads: Ints) -> Floats:
        """What happened `leads` steps after each origin, or NaN. For fitting only."""
        return np.append(self.values, np.full(leads.max(), np.nan))[origins[:, None] + leads]

    def guide_at(self, origins: Ints, leads: Ints) -> Floats:
        """The operator's forecast `leads` steps after each origin; NaN if not yet published."""
        if self.guide is None or self.reach is None:
            return np.full((len(origins), len(leads)), np.nan)
        ahead = np.append(self.guide, np.full(leads.max(), np.nan))[origins[:, None] + leads]
        return np.where(leads <= self.reach[origins, None], ahead, np.nan)


class Nowcaster(ABC):
    """A model. Subclasses are frozen dataclasses, so that equal ones share their fits."""

    name: ClassVar[str]
    learns: ClassVar[bool] = False
    """Whether it needs `fit`, and so some days of history."""

    def fit(self, past: Track, leads: Ints) -> Any:
        """What it learns from `past`, which ends before every origin that will use it."""
        return None

    @abstractmethod
    def predict(self, track: Track, origins: Ints, leads: Ints, fitted: Any) -> Floats:
        """A row per origin and a column per lead. A row uses no value after its origin."""
