"""A day's bids, and what of them clears."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...market.arrays import Floats, Ints
from ...market.calendar import Grid
from .products import DAY_AHEAD

Layer = tuple[str, Floats, ArrayLike]
"""A market, the MW in each interval, and their limit price: NaN for any."""


@dataclass(frozen=True, eq=False)
class Bids:
    grid: Grid
    steps: Ints
    markets: NDArray[np.str_]
    mw: Floats
    limits: Floats

    @classmethod
    def of(cls, grid: Grid, layers: Iterable[Layer]) -> "Bids":
        """Bids for nothing are left out, except that each interval has a day-ahead row."""
        layers = [(DAY_AHEAD, np.zeros(grid.size), np.nan), *layers]
        markets = np.array([market for market, _, _ in layers])
        mw = np.array([mw for _, mw, _ in layers]) + 0.0
        limits = np.array([np.broadcast_to(limit, grid.size) for _, _, limit in layers]) + 0.0
        kept = mw != 0
        kept[0] = ~kept[markets == DAY_AHEAD].any(axis=0)
        steps, layer = np.nonzero(kept.T)
        return cls(grid, steps, markets[layer], mw[layer, steps], limits[layer, steps])

    @classmethod
    def read(cls, rows: Mapping[str, Any]) -> "Bids":
        """From the columns of `rows`, with NaN for NULL."""
        ts, minutes = np.asarray(rows["ts"]), int(rows["minutes"][0])
        grid = Grid.between(int(ts.min()), int(ts.max()) + 60 * minutes, minutes)
        mw, limits = (np.asarray(rows[name], dtype=float) for name in ("mw", "price"))
        return cls(
            grid, (ts - grid.start) // (60 * minutes), np.asarray(rows["market"], str), mw, limits
        )

    def rows(self) -> dict[str, Any]:
        ts, minutes = self.grid.ts[self.steps], self.grid.minutes
        return {
            "ts": ts,
            "minutes": minutes,
            "market": self.markets,
            "mw": self.mw,
            "price": self.limits,
        }

    def cleared_mw(self, market: str, grid: Grid, price: Floats) -> Floats:
        """On a grid as fine. A sale clears at or above its limit, and a purchase at or below."""
        own, parts = self.markets == market, self.grid.minutes // grid.minutes
        steps = self.steps[own, None] * parts + np.arange(parts)
        mw, limits = self.mw[own, None], self.limits[own, None]
        clears = np.isnan(limits) | (np.sign(mw) * (price[steps] - limits) >= 0)
        return np.bincount(steps.ravel(), (mw * clears).ravel(), grid.size).astype(float)


def nearest_lots(mw: Floats, lot_mw: float) -> Floats:
    return np.round(np.round(mw / lot_mw) * lot_mw, 9) if lot_mw else mw


def whole_lots(mw: Any, lot_mw: float) -> Any:
    """Rounded down."""
    return np.round(np.floor(np.divide(mw, lot_mw) + 1e-6) * lot_mw, 9) if lot_mw else mw
