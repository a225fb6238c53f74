"""A day's imbalance prices, each looked up only when something depends on it."""

from functools import cached_property

import numpy as np

from ...market.arrays import Floats
from ...market.calendar import Grid
from ...market.errors import MissingData
from ...market.series import IMBALANCE_PRICES
from ...market.settlement import Prices
from ..core import Delivery
from .horizon import Horizon


class ImbalancePrices:
    """In a zone that has none at all, they are the day-ahead price."""

    def __init__(self, delivery: Delivery, grid: Grid) -> None:
        self._delivery, self._grid = delivery, grid
        self.exist = any(name in delivery.data for name in IMBALANCE_PRICES)

    @cached_property
    def _day_ahead(self) -> Prices:
        return Prices(*[self._delivery.actual("price_da", self._grid)] * 3)

    @cached_property
    def settled(self) -> Prices:
        return self._delivery.prices(self._grid) if self.exist else self._day_ahead

    @cached_property
    def seen(self) -> Prices:
        """As each step begins. With no past to estimate them from, the day-ahead price."""
        try:
            return self._delivery.seen_prices(self._grid)
        except MissingData:
            return self._day_ahead

    def usual_spreads(self, horizon: Horizon) -> list[Floats]:
        """For a shortfall and a surplus, as expected at the gate."""
        gate, hours = self._delivery.gate, horizon.clock_hours.astype(int)
        try:
            means = {s: gate.spread(s, 60).hourly_mean for s in set(gate.imbalance_series)}
        except MissingData:
            return [np.zeros(horizon.size)] * 2
        return [means[series][hours] for series in gate.imbalance_series]
