"""A plant's past output, without the hours in which something other than weather held it down."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ...market.arrays import Bools, Floats
from ...market.calendar import local_date
from ...market.errors import MissingData
from ..clock import by_clock
from ..limits import peak
from ..power_curve import PowerCurve
from .base import Origin

_KNOTS = 8
_STOP_HOURS = 6
_PLATEAU_HOURS = 5
_SLUMP_HOURS = 73


def past_output(origin: Origin, most_days: int) -> Floats:
    """Days by hours, from its first day up to the delivery day, which is all NaN."""
    history, day = origin.known[origin.series], origin.day
    if not len(history):
        raise MissingData(f"no {origin.series} before the gate")
    days = min(most_days, (day.date - local_date(int(history.ts[0]), day.timezone)).days) + 1
    table = by_clock(history, day, max(days, 1), 60)
    table[-1] = np.nan
    if origin.spec.weather and (made := table[table > 0]).size:
        # No weather gives this much: it is a value in the wrong unit.
        table[table > 5 * np.quantile(made, 0.95)] = np.nan
    return table


@dataclass(frozen=True)
class Availability:
    """How the series of available capacity acts on a plant."""

    full_mw: float = np.inf
    scales: bool = False
    """Output falls in proportion, as when turbines are out. Otherwise it is only a ceiling."""

    @classmethod
    def stated(cls, origin: Origin) -> "Availability":
        """The plant is whole at its capacity, or else at the highest output or availability."""
        spec = origin.spec
        peaks = (peak(origin.known[name].values) for name in (spec.name, spec.available or ""))
        return cls(spec.capacity_mw or max(peaks) or np.inf)

    def share(self, origin: Origin, days: int) -> Floats:
        """Days by hours: the share that is available, taken as all where nothing is stated."""
        stated = by_clock(origin.known[origin.spec.available or ""], origin.day, days, 60)
        return np.clip(np.nan_to_num(stated / self.full_mw, nan=1), 0, 1)

    def applied(self, origin: Origin, hourly: Floats) -> Floats:
        """The delivery day's output, from that of the whole plant. `Rolling` sets the ceiling."""
        return hourly * self.share(origin, 1)[0] if self.scales else hourly


@dataclass(frozen=True)
class FreeOutput:
    """What the whole plant made of the weather; NaN where that cannot be told."""

    values: Floats
    availability: Availability
    hours_left_out: int = 0

    @classmethod
    def of(cls, origin: Origin, output: Floats, drivers: Iterable[Floats]) -> "FreeOutput":
        """`drivers` are tables of the inputs, of which the best shows what was to be expected."""
        whole = Availability.stated(origin)
        if not (origin.spec.weather or origin.spec.available) or np.isnan(output).all():
            return cls(output, whole)
        full, share = whole.full_mw, whole.share(origin, len(output))
        seen, drivers = ~np.isnan(output), list(drivers)
        least_held = share >= np.median(share[seen])
        expected = _expected(np.where(least_held & (share > 0), output, np.nan), share, drivers)

        limit = np.where(share < 1, full, np.inf) * np.maximum(share, 1e-9)
        reduced = (share < 1) & ~np.isnan(output + expected)
        misses = [np.abs(output - x)[reduced] for x in (expected * share, np.fmin(expected, limit))]
        scales = bool(reduced.sum() >= 24 and misses[0].sum() < misses[1].sum())
        if scales:
            free = np.where(share >= 0.3, output / np.maximum(share, 0.3), np.nan)
        else:
            # By what was expected: leaving out by outcome would keep only the weak hours.
            free = np.where((share < 0.9) & ~(expected < 0.6 * limit), np.nan, output)
        if origin.spec.weather:
            prices = by_clock(origin.known["price_da"], origin.day, len(output), 60)
            free[held_down(free, expected, prices < 0)] = np.nan
        return cls(free, Availability(full, scales), int((seen & np.isnan(free)).sum()))


def held_down(output: Floats, expected: Floats, price_is_negative: Bools) -> Bools:
    """The hours of stops, set-points and long slumps that the weather does not explain.

    Negative prices count too, if the plant falls short in them as a rule.
    """
    from scipy import ndimage

    shape, both = output.shape, ~np.isnan(output + expected).ravel()
    if not both.any():
        return np.zeros(shape, dtype=bool)
    made, due = (np.where(both, table.ravel(), 0) for table in (output, expected))
    top = np.quantile(made[both], 0.99)

    stopped = ndimage.binary_opening(
        both & (made <= 0.005 * top) & (due > 0.3 * top), np.ones(_STOP_HOURS)
    )
    swing = ndimage.maximum_filter1d(made, _PLATEAU_HOURS) - ndimage.minimum_filter1d(
        made, _PLATEAU_HOURS
    )
    level = (swing < 0.004 * top) & (made > 0.05 * top) & (made < 0.85 * top)
    plateau = ndimage.binary_dilation(level, np.ones(_PLATEAU_HOURS))
    around = [ndimage.uniform_filter1d(values, _SLUMP_HOURS) for values in (made, due)]
    low = (around[0] < 0.35 * around[1]) & (around[1] > 0.5 * due.mean())
    slump = ndimage.binary_dilation(low, np.ones(_SLUMP_HOURS // 2))

    held, negative = np.any([stopped, plateau, slump], axis=0), price_is_negative.ravel() & both
    if made[negative].sum() < 0.9 * due[negative].sum():
        held |= negative
    return (held & both).reshape(shape)


def _expected(output: Floats, share: Floats, drivers: list[Floats]) -> Floats:
    """The whole plant's output by a power curve on the driver that explains most."""
    whole, best, least = output / np.maximum(share, 1e-9), np.full(output.shape, np.nan), np.inf
    for driver in drivers:
        if (both := ~np.isnan(whole + driver)).sum() >= 24:
            fitted = PowerCurve.fit(driver[both], whole[both], _KNOTS)(driver)
            if (error := np.abs(fitted - whole)[both].mean()) < least:
                best, least = fitted, error
    return best
