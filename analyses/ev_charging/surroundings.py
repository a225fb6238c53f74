"""Prices and base load over the days that a day's sessions touch."""

from dataclasses import dataclass

import numpy as np

from ...market.arrays import Floats
from ...market.calendar import DeliveryDay, Grid
from ..core import Delivery, Outcome
from ..core.tariff import NO_USUAL_LOAD, PeriodSettings, day_tariff, usual_load


@dataclass(frozen=True)
class Surroundings:
    """Values for each step of the day before, the day, and the day after."""

    grid: Grid
    market_price: Floats
    modified_price: Floats
    load: Floats
    """The zone's load; 0 where the feeder has no other load."""
    expected_load: Floats
    """The usual load, or the highest known where there is too little to tell."""

    @classmethod
    def of(
        cls,
        delivery: Delivery,
        settings: PeriodSettings,
        minutes: int,
        used: tuple[int, int],
        out: Outcome,
        *,
        needs_load: bool,
    ) -> "Surroundings":
        """The day itself must be complete. Gaps beside it are filled, with a remark if `used`."""
        today, known = delivery.day, delivery.gate.known
        own = today.grid(minutes)
        own_price = delivery.actual("price_da", own)
        if needs_load:
            delivery.actual("load", own)

        def filled(name: str, day: DeliveryDay, stand_in: Floats, source: str) -> Floats:
            grid = day.grid(minutes)
            values = delivery.data[name].on(grid)
            if (np.isnan(values) & (grid.ts + 60 * minutes > used[0]) & (grid.ts < used[1])).any():
                out.remark(f"{source} stands in for missing {name} on {day.date}")
            return np.where(np.isnan(values), stand_in, values)

        columns = []
        for day in map(today.shift, (-1, 0, 1)):
            grid = day.grid(minutes)
            by_clock = np.maximum.accumulate(today.clock_hours(own)).searchsorted(
                day.clock_hours(grid)
            )
            price = filled("price_da", day, own_price[by_clock], "this day's price")
            usual = usual_load(known, day, grid)
            load = expected = np.zeros(grid.size)
            if needs_load:
                expected = (
                    np.full(grid.size, delivery.gate.peak("load")) if usual is None else usual
                )
                load = filled("load", day, expected, "the expected load")
            if usual is None and day == today:
                out.remark(NO_USUAL_LOAD)
            columns.append((price, day_tariff(day, grid, price, usual, settings), load, expected))
        whole = Grid.between(today.shift(-1).start, today.shift(1).end, minutes)
        return cls(whole, *map(np.concatenate, zip(*columns, strict=True)))

    def as_seen(self, price: Floats, delivery: Delivery) -> Floats:
        """Row k is `price` as known in step k: a day not yet published repeats the day before."""
        grid, zone = self.grid, delivery.zone
        rule, day_steps = zone.rule("price_da"), 24 * 60 // grid.minutes
        cutoffs = np.array([rule.cutoff(int(now), zone.timezone) for now in grid.ts])
        steps = np.arange(grid.size)
        published = np.maximum((cutoffs - grid.start) // (60 * grid.minutes), steps + 1)
        counts, row = np.unique(published, return_inverse=True)
        days_back = np.maximum((steps - counts[:, None]) // day_steps + 1, 0)
        return price[np.maximum(steps - days_back * day_steps, 0)][row]
