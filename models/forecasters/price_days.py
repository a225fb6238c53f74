"""Prices and what drives them, as tables of days by hours, and the models that learn from them."""

from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from typing import Protocol

import numpy as np

from ...market.arrays import Bools, Floats, Ints
from ...market.calendar import local_date
from ...market.errors import MissingData
from ...market.fallback import Fallback
from ..clock import by_clock, carried_forward, daily_mean, lagged, trailing_mean
from ..day_types import day_types
from ..linear import ridge
from .base import Forecaster, Origin, Prediction
from .inputs import Input, declared_inputs, input_remark
from .within_hour import on_market_grid

DRIVERS = ("load_forecast", "wind_forecast", "solar_forecast")

_LAG_DAYS = 7
_YEAR_DAYS = 365
FEWEST_DAYS = 7
_AMPLE_DAYS = 120
_TRIALS = 14


@dataclass(frozen=True, eq=False)
class PriceDays:
    """A row for each day up to the delivery day, which is the last. Gaps are filled."""

    ordinals: Ints
    prices: Floats
    drivers: Mapping[Input, Floats]
    types: Floats
    """Weekday and holiday flags."""
    whole: Bools
    """The days to learn from: hardly anything in them was filled, and a week lies before them."""
    _by_length: dict[tuple[str, int], Floats] = field(default_factory=dict, init=False)

    @cached_property
    def relative_drivers(self) -> list[Floats]:
        """Each driver over its mean in the year so far, which takes out growth in capacity."""
        return [
            table / np.maximum(trailing_mean(daily_mean(np.abs(table)), _YEAR_DAYS), 1e-9)
            for table in self.drivers.values()
        ]

    def level(self, days: int) -> Floats:
        """For each day, the mean price of the `days` before it."""
        if (key := ("level", days)) not in self._by_length:
            self._by_length[key] = lagged(trailing_mean(self._means, days), 1)
        return self._by_length[key]

    def volatility(self, days: int) -> Floats:
        """For each day, how far prices lay from the previous day's mean in the `days` before it."""
        if (key := ("volatility", days)) not in self._by_length:
            moves, floor = self._moves
            self._by_length[key] = lagged(np.maximum(trailing_mean(moves, days), floor), 1)
        return self._by_length[key]

    @cached_property
    def _means(self) -> Floats:
        return daily_mean(self.prices)

    @cached_property
    def _moves(self) -> tuple[Floats, Floats]:
        moves = daily_mean(np.abs(self.prices - self.level(1)))
        # A spell of constant prices must not make the next move look boundless.
        return moves, 0.1 * trailing_mean(moves, _YEAR_DAYS) + 1e-6

    def season(self, rows: Ints | slice = slice(None)) -> Floats:
        angle = 2 * np.pi * self.ordinals[rows] / 365.2425
        return np.column_stack([np.sin(angle), np.cos(angle)])

    def rows_since(self, ordinal: int) -> Bools:
        return self.whole & (self.ordinals >= ordinal)


class Learnt(Protocol):
    def forecast(self, days: PriceDays) -> Floats:
        """The hourly prices of the last day."""
        ...

    def parameters(self) -> dict[str, float]: ...


@dataclass(frozen=True)
class _Fitted:
    day: date
    drivers: tuple[Input, ...]
    learnt: Learnt | None


@dataclass(frozen=True)
class PriceModel(Forecaster):
    """A model of hourly prices that reads `PriceDays`, on any step and whatever is missing."""

    targets = ("price_da",)
    window_days: int = 1456

    @property
    def history_days(self) -> int:
        return self.window_days + _YEAR_DAYS

    @property
    def refit_days(self) -> int:
        return 56

    def inputs(self, series: str) -> tuple[str, ...]:
        return DRIVERS

    @abstractmethod
    def learn(self, days: PriceDays) -> Learnt | None:
        """The model of the whole days, or None where it would rather wait for the next refit."""

    def fit(self, origin: Origin) -> _Fitted:
        own = [each for each in declared_inputs(origin, _AMPLE_DAYS) if str(each) not in DRIVERS]
        sources = (*(Input((name,)) for name in DRIVERS), *own)
        prices, drivers = _tables(origin, sources, self.history_days)
        priced = _nearly_whole(prices)
        needed = max(min(priced.sum() / 2, _AMPLE_DAYS), _LAG_DAYS + FEWEST_DAYS)
        kept: dict[Input, Floats] = {}
        for name, table in drivers.items():
            given = _nearly_whole(table)
            if (priced & given).sum() >= needed and given[-_AMPLE_DAYS // 2 :].any():
                kept[name], priced = table, priced & given
        days = _filled(origin, prices, kept)
        if days.rows_since(days.ordinals[-1] - self.window_days).sum() < FEWEST_DAYS:
            raise MissingData(f"fewer than {_LAG_DAYS + FEWEST_DAYS} days of {origin.series}")
        return _Fitted(origin.day.date, tuple(kept), self.learn(days))

    def predict(self, origin: Origin, fitted: _Fitted) -> Prediction:
        if (learnt := fitted.learnt) is None:
            raise MissingData(f"too few days of {origin.series} at the last refit")
        # A first row that stays put until the next refit gives a day the same features each time.
        reach = (origin.day.date - fitted.day).days + _YEAR_DAYS + _LAG_DAYS
        prices, drivers = _tables(origin, fitted.drivers, reach)
        days = _filled(origin, prices, drivers)
        gaps = {name: np.isnan(table[-1]) for name, table in drivers.items()}
        guesses = {name: _guesses(days, name, gap) for name, gap in gaps.items() if gap.any()}
        stale = not _nearly_whole(prices[-2:])[0]
        hourly, added_error = learnt.forecast(_trial(days, guesses, stale, 0)), 0.0
        # A driver that always comes after the gate is already missing from the past errors.
        if stale or any(each.days_late or origin.is_due(each.names[0]) for each in guesses):
            trials = [_trial(days, guesses, stale, number + 1) for number in range(_TRIALS)]
            added_error = float(
                np.sqrt(np.mean([(learnt.forecast(t) - hourly) ** 2 for t in trials]))
            )
        lacking = (*map(str, guesses), *([f"the last day of {origin.series}"] if stale else []))
        filled = np.isnan(prices[-1 - _LAG_DAYS : -1]).sum()
        remarks = [f"{filled} missing hours of the last week filled"] if filled else []
        shapes = tuple(str(each) for each in fitted.drivers if str(each) in DRIVERS)
        return Prediction(
            on_market_grid(origin, hourly, shapes),
            "; ".join(filter(None, [*remarks, input_remark(origin, fitted.drivers)])),
            learnt.parameters() if origin.day.date == fitted.day else {},
            Fallback(lacking, added_error),
        )


def _tables(
    origin: Origin, sources: tuple[Input, ...], reach: int
) -> tuple[Floats, dict[Input, Floats]]:
    known, day = origin.known, origin.day
    if origin.series not in known:
        raise MissingData(f"no {origin.series} before the gate")
    first = local_date(int(known[origin.series].ts[0]), day.timezone)
    rows = min(reach, (day.date - first).days) + 1
    prices = by_clock(known[origin.series], day, rows, 60)
    # A publication rule of the user's may show the day's own prices, which are the target.
    prices[-1] = np.nan
    return prices, {
        each: by_clock(known[str(each)], day, rows, 60)
        if str(each) in DRIVERS
        else each.table(origin, rows)
        for each in sources
    }


def _nearly_whole(table: Floats) -> Bools:
    return np.bincount(np.flatnonzero(np.isnan(table)) // 24, minlength=len(table)) <= 2


def _filled(origin: Origin, prices: Floats, drivers: Mapping[Input, Floats]) -> PriceDays:
    priced = _nearly_whole(prices)
    whole = np.all([priced, *map(_nearly_whole, drivers.values())], axis=0)
    whole[:_LAG_DAYS] = False
    whole[1:] &= priced[:-1]
    filled = carried_forward(prices)
    if np.isnan(filled).any():
        raise MissingData(f"no {origin.series} at some times of day")
    tables = {name: carried_forward(table) for name, table in drivers.items()}
    for name, table in tables.items():
        if np.isnan(table).any():
            raise MissingData(f"no {name} at some times of day")
    last = origin.day.date
    ordinals = np.arange(1 - len(prices), 1) + last.toordinal()
    return PriceDays(
        ordinals, filled, tables, day_types(origin.known.zone, last, len(prices)), whole
    )


def _guesses(days: PriceDays, name: Input, gap: Bools) -> Floats:
    """A driver on the last day with its `gap` guessed; then that plus each of some past misses."""
    table = days.drivers[name]
    design = np.hstack([lagged(table, 1), lagged(trailing_mean(table, 7), 1), days.types])
    rows = np.flatnonzero(days.whole)[-2 * _AMPLE_DAYS :]
    if len(rows) < FEWEST_DAYS:
        raise MissingData(f"fewer than {FEWEST_DAYS} days of {name} in the last year")
    fit = ridge(design[rows], table[rows], 30 / len(rows))
    past = rows[np.linspace(max(len(rows) - 53, 0), len(rows) - 1, _TRIALS).astype(int)]
    misses = np.vstack([np.zeros(table.shape[1]), table[past] - fit(design[past])])
    floor = -np.inf if (table < 0).any() else 0
    return np.where(gap, np.maximum(fit(design[-1]) + misses, floor), table[-1])


def _trial(days: PriceDays, guesses: Mapping[Input, Floats], stale: bool, number: int) -> PriceDays:
    """`days` with one way in which what is missing might have been; number 0 is the best guess."""
    tables = {
        name: np.vstack([days.drivers[name][:-1], rows[number]]) for name, rows in guesses.items()
    }
    prices = days.prices
    if stale and number:
        rows, prices = np.flatnonzero(days.whole), prices.copy()
        if len(rows):
            row = rows[-1 - (number - 1) % len(rows)]
            prices[-2] += prices[row] - prices[row - 1]
    return replace(days, prices=prices, drivers={**days.drivers, **tables})
