"""One battery through one day: what it can do in each step, with the reserve that it has sold."""

from collections.abc import Mapping
from math import ceil, floor, inf

import numpy as np

from ...market.arrays import Floats
from .assets import Battery
from .horizon import Horizon
from .products import Product


def set_aside(
    products: Mapping[str, Product], name: str, schedule: Mapping[str, Floats], way: str
) -> tuple[Floats, Floats]:
    """The power and the energy at the connection that a battery's reserve needs one way."""
    power, energy = np.zeros((2, len(schedule[name])))
    for market, product in products.items():
        if product.goes(way):
            power += product.headroom * schedule[f"{name}.{market}"]
            energy += product.hold_minutes / 60 * schedule[f"{name}.{market}"]
    return power, energy


class Store:
    """Steps are taken in order. With `end_mwh` the day must end at that level."""

    def __init__(
        self,
        name: str,
        battery: Battery,
        products: Mapping[str, Product],
        horizon: Horizon,
        schedule: Mapping[str, Floats],
        start_mwh: float,
        end_mwh: float | None = None,
        spare_mw: tuple[Floats | float, Floats | float] = (inf, inf),
    ) -> None:
        """`spare_mw` is how far below and above its schedule the connection should let it go."""
        self.cells, self.plan_mw, self.today = battery.cells, schedule[name], horizon.today
        self.stored_mwh, self.budget_mwh, self.dt = start_mwh, battery.budget_mwh, horizon.grid.dt
        cells, today = self.cells, horizon.today
        (down_mw, down_mwh), (up_mw, up_mwh) = (
            set_aside(products, name, schedule, way) for way in ("down", "up")
        )
        self.aside_mw = down_mw, up_mw
        least, most = down_mw - cells.power_mw, cells.power_mw - up_mw
        low = cells.min_mwh + up_mwh[:today] / cells.efficiency
        high = cells.max_mwh - down_mwh[:today] * cells.efficiency
        # The end of a step is the start of the next, whose reserve it must be ready for.
        low[:-1], high[:-1] = np.maximum(low[:-1], low[1:]), np.minimum(high[:-1], high[1:])
        if end_mwh is not None:
            low[-1] = high[-1] = end_mwh
        self._ceiling = np.minimum.accumulate(high[::-1])[::-1].tolist()
        reach = (
            np.maximum(least, self.plan_mw - spare_mw[0]),
            np.minimum(most, self.plan_mw + spare_mw[1]),
        )
        rise, fall = (np.cumsum(cells.stored_change_mwh(-mw[:today], self.dt)) for mw in reach)
        self.low_mwh = np.append(
            rise + np.maximum.accumulate((low - rise)[::-1])[::-1], [cells.min_mwh] * horizon.ahead
        )
        self.high_mwh = np.append(
            fall + np.minimum.accumulate((high - fall)[::-1])[::-1], [cells.max_mwh] * horizon.ahead
        )
        self.changes_mwh = cells.stored_change_mwh(-self.plan_mw, 1) * horizon.dt
        self._limits = np.column_stack([least, most, self.low_mwh, self.high_mwh]).tolist()
        self.output_mw: list[float] = []

    def power_to(self, level_mwh: float) -> float:
        """The output that brings it to this level in one step."""
        change = level_mwh - self.stored_mwh
        efficiency = self.cells.efficiency
        return -change / self.dt * (1 / efficiency if change > 0 else efficiency)

    def physical_range_mw(self) -> tuple[float, float]:
        cells = self.cells
        floor_mwh = max(cells.min_mwh, self.stored_mwh - self.budget_mwh)
        most = min(max(self.power_to(floor_mwh), 0), cells.power_mw)
        return max(min(self.power_to(cells.max_mwh), 0), -cells.power_mw), most

    def range_mw(self) -> tuple[float, float]:
        """The outputs that keep its reserve and its end in reach, as far as physics allows."""
        step = len(self.output_mw)
        least, most, low_mwh, high_mwh = self._limits[step]
        # What it takes in, it must have the cycles left to give back.
        high_mwh = min(high_mwh, max(self._ceiling[step] + self.budget_mwh, self.stored_mwh))
        lowest, highest = self.physical_range_mw()
        least, most = min(max(least, lowest), highest), max(min(most, highest), lowest)
        low = min(max(self.power_to(high_mwh), least), most)
        return low, max(min(self.power_to(low_mwh), most), low)

    def move(self, output_mw: float) -> None:
        efficiency = self.cells.efficiency
        change = -output_mw * self.dt * (1 / efficiency if output_mw > 0 else efficiency)
        self.stored_mwh += change
        self.budget_mwh += min(change, 0)
        self.output_mw.append(output_mw)

    def scheduled_mw(self) -> float:
        """The next step's planned output, or the nearest that is in range."""
        low, high = self.range_mw()
        planned = float(self.plan_mw[len(self.output_mw)])
        return planned if low - 1e-8 <= planned <= high + 1e-8 else min(max(planned, low), high)

    def can_follow(self) -> bool:
        """Whether its whole day is in range as it was planned."""
        today, cells = slice(self.today), self.cells
        changes, power = self.changes_mwh[today], self.plan_mw[today]
        levels = self.stored_mwh + np.cumsum(changes)
        low, high = (
            np.maximum(self.low_mwh[today], cells.min_mwh),
            np.minimum(self.high_mwh[today], cells.max_mwh),
        )
        down, up = (mw[today] for mw in self.aside_mw)
        beyond = [
            low - levels,
            levels - high,
            power + up - cells.power_mw,
            down - power - cells.power_mw,
        ]
        return bool(max(np.max(beyond), np.maximum(-changes, 0).sum() - self.budget_mwh) <= 1e-8)

    def follow(self) -> "Store":
        """Through the day on its schedule."""
        if self.can_follow():
            self.output_mw = self.plan_mw[: self.today].tolist()
            self.stored_mwh += float(self.changes_mwh[: self.today].sum())
            return self
        for _ in range(self.today):
            self.move(self.scheduled_mw())
        return self

    def in_lots(self, lot_mw: float, room_mw: tuple[Floats, Floats]) -> Floats:
        """The schedule in whole lots, each step making up for the rounding of those before."""
        levels = (self.stored_mwh + np.cumsum(self.changes_mwh)).tolist()
        for step, planned in enumerate(self.plan_mw[: self.today].tolist()):
            if not planned and self.low_mwh[step] <= self.stored_mwh <= self.high_mwh[step]:
                self.output_mw.append(0.0)
                continue
            low, high = self.range_mw()
            wanted = self.power_to(levels[step])
            wanted = wanted if wanted * planned > 0 else 0.0
            least, most = ceil(low / lot_mw - 1e-7), floor(high / lot_mw + 1e-7)
            if least > most:
                low, high = self.physical_range_mw()
                wanted = min(max(wanted, most * lot_mw), least * lot_mw)
                least = ceil(max(low, self._limits[step][0]) / lot_mw - 1e-7)
                most = floor(min(high, self._limits[step][1]) / lot_mw + 1e-7)
            lots = round(wanted / lot_mw)
            if lots * lot_mw > room_mw[1][step] + 1e-9 and lots > 0:
                lots = max(floor(room_mw[1][step] / lot_mw + 1e-7), 0)
            elif lots * lot_mw < room_mw[0][step] - 1e-9 and lots < 0:
                lots = min(ceil(room_mw[0][step] / lot_mw - 1e-7), 0)
            self.move(round(min(max(lots, least), most) * lot_mw, 9))
        return np.append(self.output_mw, self.plan_mw[self.today :])
