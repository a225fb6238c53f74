"""Notice a file that is about a thousand times too large or too small, and name its likely unit."""

import re
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ..market.arrays import Floats, Ints
from ..market.calendar import DAY, EPOCH, local_seconds
from ..market.errors import InputError
from ..market.plausible import capacity_mw
from ..market.series import SeriesSpec
from ..market.zone import Zone
from .reading import Reading

_PREFIXES = ("", "k", "M", "G", "T")
_TOTALS = ("wind", "wind_forecast")
_FEWEST_IN_A_DAY = 6
_FEWEST_TOO_SMALL = 12


class Level(NamedTuple):
    """Of the magnitudes of a series' values other than zero."""

    median: float
    high: float


def compared_with(reading: Reading, zone: Zone) -> list[str]:
    """The series whose levels `check_scale` needs."""
    return [name for own in reading.series for name in _peers(zone.catalog[own])]


def _peers(spec: SeriesSpec) -> list[str]:
    """The series itself, and failing that one of its size."""
    onshore = spec.name.replace("wind", "wind_onshore") if spec.name in _TOTALS else None
    return [name for name in (spec.name, spec.forecast_of, onshore) if name]


def check_scale(reading: Reading, zone: Zone, held: Mapping[str, Level]) -> None:
    """Refuse a file, or whole days of one, out of all proportion to its capacity or to `held`.

    Single wild values are left to the checks on what is stored.
    """
    problems = []
    for name, series in reading.series.items():
        rows, spec = reading.vintages.get(name, series), zone.catalog[name]
        sizes = np.maximum(rows.values, 0) if spec.non_negative else np.abs(rows.values)
        level = next((held[peer] for peer in _peers(spec) if peer in held), None)
        check = _power if spec.unit == "MW" else _price if spec.unit == "currency/MWh" else None
        if check and sizes.any():
            problems.append(check(reading, zone, spec, rows.ts[sizes > 0], sizes[sizes > 0], level))
    if problems := [problem for problem in problems if problem]:
        raise InputError(
            f"{reading.source}: {' '.join(problems)} If the file is right, give --confirm-scale; "
            "if an earlier load was wrong, withdraw it with `nightwind unload`."
        )


def _power(
    reading: Reading, zone: Zone, spec: SeriesSpec, ts: Ints, sizes: Floats, held: Level | None
) -> str | None:
    top = float(np.quantile(sizes, 0.99, method="lower"))
    if capacity := capacity_mw(spec, zone):
        high, beside = capacity, f"its capacity is {capacity:,.6g} MW"
    elif held:
        high, beside = held.high, f"the values held reach {held.high:,.4g} MW"
    else:
        days, medians = _by_day(ts, sizes, zone)
        usual = float(np.median(medians))
        return _some_days(
            spec, days[medians > 200 * usual], f"its other days are near {usual:,.4g}"
        )
    found = f"{spec.name} reaches {top:,.4g} MW, and {beside}."
    if sizes.max() > 20 * high:
        days, medians = _by_day(ts, sizes, zone)
        large = medians > 20 * high
        if large.any() and medians.min() > high:
            return f"{found} {_likely(reading, zone, spec, top / high)}"
        return _some_days(spec, days[large], beside)
    if len(sizes) >= _FEWEST_TOO_SMALL and top < high / 300 and np.ptp(ts) >= DAY / 3:
        return f"{found} {_likely(reading, zone, spec, top / high)}"
    return None


def _price(
    reading: Reading, zone: Zone, spec: SeriesSpec, ts: Ints, sizes: Floats, held: Level | None
) -> str | None:
    """Real prices stay at a hundred times their usual level for days, and near zero too."""
    median, (days, medians) = float(np.median(sizes)), _by_day(ts, sizes, zone)
    usual = held.median if held else float(np.median(medians))
    large = medians > max(400 * usual, 3 * held.high if held else 0)
    small = len(sizes) >= _FEWEST_TOO_SMALL and median < usual / 300 and sizes.max() < usual / 30
    if large.mean() > 0.5 or (small and reading.layout == "table"):
        found = f"{spec.name} is near {median:,.4g}, and the prices held are near {usual:,.4g}."
        return f"{found} {_likely(reading, zone, spec, median / usual)}"
    return _some_days(spec, days[large & (reading.layout == "table")], f"{usual:,.4g} is usual")


def _by_day(ts: Ints, sizes: Floats, zone: Zone) -> tuple[Ints, Floats]:
    """The median of each day that has several values; in a file with none, of them all."""
    days = local_seconds(ts, zone.timezone) // DAY
    numbers, first, counts = np.unique(days, return_index=True, return_counts=True)
    if not (full := counts >= _FEWEST_IN_A_DAY).any():
        return numbers[:1], np.array([np.quantile(sizes, 0.5, method="lower")])
    parts = (sizes[at : at + count] for at, count in zip(first[full], counts[full], strict=True))
    return numbers[full], np.array([np.sort(part)[len(part) // 2] for part in parts])


def _some_days(spec: SeriesSpec, days: Ints, beside: str) -> str | None:
    if not len(days):
        return None
    more = f" and {len(days) - 1} more days" if len(days) > 1 else ""
    first, unit = np.datetime64(EPOCH) + days[0], "kW" if spec.unit == "MW" else "another unit"
    return (
        f"{spec.name} is far too large on {first}{more}: {beside}. Those rows may be in {unit}. "
        "Correct them, or load them from a file of their own with --unit."
    )


def _likely(reading: Reading, zone: Zone, spec: SeriesSpec, ratio: float) -> str:
    """The unit that is as many thousands away from the one that it was read in."""
    read_in = reading.units.get(spec.name, "")
    found = re.search(r"([kmgt]?)\s?w(h?)", read_in, re.I)
    prefix, hour = (found[1].lower(), found[2].lower()) if found else ("m", "")
    thousands = round(np.log10(ratio) / 3) or int(np.sign(np.log10(ratio)))
    position = [each.lower() for each in _PREFIXES].index(prefix)
    position += thousands if spec.is_price else -thousands
    if not (spec.is_price <= position < len(_PREFIXES) - spec.is_price):
        return f"Check its unit, and give it with --unit {spec.name}=UNIT."
    unit = f"{_PREFIXES[position]}W{hour}"
    if spec.is_price:
        money = re.split(r"\s*/|\s*per", read_in)[0] or zone.currency
        unit = f"{money}/{_PREFIXES[position]}Wh"
    return f"It is probably in {unit}: give --unit {spec.name}={unit}."
