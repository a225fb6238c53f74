"""Which values of a series cannot be real, and its size without them."""

from dataclasses import replace

import numpy as np

from .arrays import Bools, Floats
from .calendar import local_text
from .data import MarketData
from .series import SeriesSpec
from .timeseries import TimeSeries
from .zone import Zone

_SAMPLE = 500
_FEWEST = 12
_TOP_SHARE = 0.1
_SLIP = 10
"""Growth does not make power this many times the highest plausible at once; a wrong unit does."""


def capacity_mw(spec: SeriesSpec, zone: Zone) -> float | None:
    """As declared for the series, or for the one that it forecasts or is a part of."""
    whole = zone.wind_capacity_mw if spec.like is None and spec.kind.startswith("wind") else None
    actual = zone.catalog.get(spec.forecast_of or spec.name.removesuffix("_forecast"), spec)
    return (spec.capacity_mw or actual.capacity_mw or whole) if spec.unit == "MW" else None


def price_limits(spec: SeriesSpec, zone: Zone) -> tuple[float, float] | None:
    """They lie outside those that the markets set."""
    if spec.kind.startswith("price_da") and zone.currency == "EUR":
        return -1000, 5000
    if spec.kind.startswith("price_") and zone.currency in ("EUR", "GBP", "USD", "AUD", "CHF"):
        return -25_000, 25_000
    return None


def highest_plausible(values: Floats) -> float:
    """The highest power that is no slip of the keyboard or of the unit.

    Real peaks lie close together. The top tenth is cut at the first value that is over twice the
    next lower (five times, among few values), and at twenty times its own lowest.
    """
    top = float(values.max())
    sample = values[:: len(values) // _SAMPLE | 1]
    sample = np.sort(sample[sample > 0])
    if len(sample) >= _FEWEST and top < 2 * sample[int((1 - 2 * _TOP_SHARE) * len(sample))]:
        return top
    positive = values[values > 0]
    if len(positive) < _FEWEST:
        return top
    first = int((1 - _TOP_SHARE) * (len(positive) - 1))
    high = np.sort(np.partition(positive, first)[first:])
    gap = 2 if len(positive) >= 200 else 5
    wild = np.flatnonzero((high[1:] > gap * high[:-1]) | (high[1:] > 20 * high[0]))
    return float(high[wild[0]]) if len(wild) else top


def wild_values(series: TimeSeries, spec: SeriesSpec, zone: Zone) -> TimeSeries:
    """Power far above the capacity or all other values, and prices beyond a market's limits."""
    values, low, high = series.values, -np.inf, np.inf
    if len(values) and spec.unit == "MW":
        capacity = capacity_mw(spec, zone)
        high = 1.5 * capacity if capacity else highest_plausible(values)
        low = -high if spec.non_negative and high > 0 and values.min() < -high else low
    elif len(values) and spec.is_price:
        if limits := price_limits(spec, zone):
            low, high = limits
        elif spec.kind.startswith("price_da"):
            usual = float(np.median(np.abs(values[:: len(values) // _SAMPLE | 1])))
            high = 500 * usual or np.inf
            low = -high
    if not len(values) or (low <= values.min() and values.max() <= high):
        return series[:0]
    return series[(values < low) | (values > high)]


def is_slip(values: Floats, capacity: float | None = None) -> Bools:
    """Which of one or more values, none of them NaN, are too wild to learn from."""
    sizes = np.abs(values)
    return sizes > _SLIP * (capacity or highest_plausible(sizes))


def without_slips(data: MarketData, before: int) -> tuple[MarketData, str]:
    """Without the slips of power in intervals that begin before an instant, and a remark."""
    kept, remarks = {}, []
    for name, series in data.series.items():
        if len(series) and (spec := data.zone.catalog.get(name)) and spec.unit == "MW":
            slips = is_slip(series.values, capacity_mw(spec, data.zone))
            if slips.any() and (slips := slips & (series.ts < before)).any():
                kept[name] = series[~slips]
                remarks.append(f"left out the suspect values of {name}: {slips.sum()}")
    if kept:
        data = replace(data, series={**data.series, **kept})
    return data, "; ".join(sorted(remarks))


def wild_remarks(data: MarketData) -> list[str]:
    """One for each series that has wild values."""
    zone, remarks = data.zone, []
    for name in sorted(data.series.keys() & zone.catalog.keys()):
        if len(wild := wild_values(data[name], zone.catalog[name], zone)):
            first = f"{wild.values[0]:.6g} at {local_text(int(wild.ts[0]), zone.timezone)}"
            more = f", and {len(wild) - 1} more" if len(wild) > 1 else ""
            remarks.append(f"rests on a suspect value of {name}: {first}{more}")
    return remarks
