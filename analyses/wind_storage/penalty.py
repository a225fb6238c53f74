"""The penalty on a deviation in the system's direction (Farashbashi-Astaneh 2015, 4.3 and 4.5)."""

from dataclasses import dataclass

import numpy as np

from ...market.arrays import Floats
from ...market.settlement import Prices

# Published prices are rounded, so those of a balanced system can differ by a cent.
_BALANCED_SPREAD = 0.011


@dataclass(frozen=True)
class Condition:
    """The chance in each step that the system is short, and that it is long; 0 or 1 once known."""

    deficit: Floats
    surplus: Floats

    @classmethod
    def of_spreads(cls, up: Floats, down: Floats) -> "Condition":
        """Imbalance prices above the day-ahead price mark a deficit, and below it a surplus."""
        net = up + down
        edge = _BALANCED_SPREAD * np.where(up == down, 2, 1)
        return cls((net > edge).astype(float), (net < -edge).astype(float))

    @classmethod
    def of(cls, prices: Prices) -> "Condition":
        return cls.of_spreads(prices.up - prices.day_ahead, prices.down - prices.day_ahead)

    def harmful_mw(self, deviation_mw: Floats) -> Floats:
        """The deviation that adds to the system's: the paper's conditions S-H and D-L."""
        return np.abs(deviation_mw) * np.where(deviation_mw > 0, self.surplus, self.deficit)

    def helpful_mw(self, deviation_mw: Floats) -> Floats:
        """The deviation that offsets the system's: D-H and S-L."""
        return self.harmful_mw(-deviation_mw)


@dataclass(frozen=True)
class PenaltyScheme:
    penalty: float
    """Per MWh of harmful deviation: the paper's beta."""
    reward: float = 0.0
    """Per MWh of helpful deviation."""

    def applied(self, prices: Prices, condition: Condition | None = None) -> Prices:
        """Imbalance prices with the scheme folded in: one model for all four conditions."""
        condition = condition or Condition.of(prices)
        return Prices(
            prices.day_ahead,
            prices.up + self.penalty * condition.deficit - self.reward * condition.surplus,
            prices.down - self.penalty * condition.surplus + self.reward * condition.deficit,
        )
