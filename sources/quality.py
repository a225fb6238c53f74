"""Find gaps and suspect values in a series. Nothing is changed: a real price spike is data."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import timedelta

import numpy as np

from ..market.arrays import Bools, Floats, Ints
from ..market.calendar import DAY, EPOCH, HOUR, local_date, local_text
from ..market.plausible import capacity_mw, price_limits, wild_values
from ..market.publication import MonthAfter
from ..market.series import IMBALANCE_PRICES, SeriesSpec
from ..market.timeseries import EMPTY, TimeSeries
from ..market.zone import Zone

_MOST_ROWS = 1000
"""For one series and kind. Earlier findings share one more row."""
_SAMPLE = 100_000
_FEWEST_FOR_SPIKES = 48
_HINDSIGHT_CHANGES = 6


@dataclass(frozen=True)
class Issue:
    kind: str
    first_ts: int
    last_ts: int
    intervals: int
    detail: str


@dataclass(frozen=True)
class _Tolerance:
    """How long a run may last, and how far a value may stand out, in widths of the usual range."""

    zero_hours: float
    repeat_hours: float
    spike_widths: float


@dataclass(frozen=True)
class _Usual:
    """The 1st, 50th and 99th percentiles of a series."""

    low: float
    median: float
    high: float


_TOLERANCES = {
    # Reserve prices rest at a floor for days and jump a hundredfold in ordinary trading.
    ("price_mfrr", "price_afrr", "price_fcr"): _Tolerance(np.inf, np.inf, np.inf),
    IMBALANCE_PRICES: _Tolerance(12, 12, 4),
    ("price_da",): _Tolerance(12, 12, 1.5),
    ("load",): _Tolerance(0, 6, 0.6),
    ("solar",): _Tolerance(48, 6, 1.2),
    ("net_import",): _Tolerance(24, 24, 1.2),
    ("wind",): _Tolerance(24, 6, 1.2),
    # Of a series that is like no other, a constant value says nothing.
    ("",): _Tolerance(np.inf, np.inf, 4),
}


def check_series(
    name: str, series: TimeSeries, zone: Zone, price_da: TimeSeries = EMPTY
) -> list[Issue]:
    """Every finding but staleness. An imbalance price is not suspect where it equals `price_da`."""
    if not len(series):
        return []
    spec = zone.catalog[name]
    name = spec.kind
    tolerance = next(value for names, value in _TOLERANCES.items() if name.startswith(names))
    sample = series.values[:: len(series) // _SAMPLE | 1]
    wild = wild_values(series, spec, zone)
    sample = sample[np.isfinite(sample) & ~np.isin(sample, wild.values)]
    usual = _Usual(*np.quantile(sample, [0.01, 0.5, 0.99])) if len(sample) else _Usual(0, 0, 0)
    low, high = usual.low, usual.high
    joined = series.ends[:-1] == series.ts[1:]
    own = np.ones(len(series), dtype=bool)
    if name in IMBALANCE_PRICES and len(price_da):
        row = np.maximum(price_da.ts.searchsorted(series.ts, side="right") - 1, 0)
        own = (price_da.values[row] != series.values) | (price_da.ends[row] <= series.ts)
    floor, ceiling = _limits(spec, zone, high)
    impossible = ~np.isfinite(series.values) | (series.values < floor) | (series.values > ceiling)
    spikes = _spikes(series.values, joined, low, high, tolerance.spike_widths) & own & ~impossible
    spikes |= np.isin(series.ts, wild.ts) & ~impossible
    unit = zone.unit(spec.unit)
    limits = f"{floor:,.4g} to {ceiling:,.5g}" if ceiling < np.inf else f"{floor:,.4g} and above"
    return [
        *_gaps(series, joined),
        *_odd_days(series, zone),
        *_constant_runs(name, series, joined, own, tolerance, usual),
        *_marked("spike", series, joined, spikes, f"{unit}; usually {low:,.0f} to {high:,.0f}"),
        *_marked("out_of_range", series, joined, impossible, f"{unit}; the range is {limits}"),
    ]


def check_hindsight(name: str, forecast: TimeSeries, actual: TimeSeries) -> list[Issue]:
    """A forecast that equals what happened, for longer than chance allows, was made afterwards."""
    if not len(forecast) or not len(actual):
        return []
    twin = actual[np.minimum(actual.ts.searchsorted(forecast.ts), len(actual) - 1)]
    same = (twin.ts == forecast.ts) & np.isclose(twin.values, forecast.values, rtol=1e-9, atol=0)
    first, last = _runs(same, forecast.ends[:-1] == forecast.ts[1:])
    changes = np.cumsum(np.append(0, np.diff(forecast.values) != 0))
    telling = changes[last] - changes[first] >= _HINDSIGHT_CHANGES
    first, last = first[telling], last[telling]
    times, detail = (forecast.ts[first], forecast.ts[last]), f"equals {name}, so it is no forecast"
    return list(_rows("hindsight", *times, last - first + 1, lambda _: detail))


def check_stale(name: str, end: int, minutes: int, as_of: int, zone: Zone) -> list[Issue]:
    """A series that ends at `end`, when the zone's other data or last request reaches `as_of`."""
    allowed_days = 6 if name in IMBALANCE_PRICES else 2
    monthly = isinstance(rule := zone.rule(name), MonthAfter)
    if (rule.cutoff(as_of, zone.timezone) if monthly else as_of) - end <= allowed_days * DAY:
        return []
    count = (as_of - end) // (60 * minutes)
    detail = f"nothing for {_duration(as_of - end)} after {local_text(end, zone.timezone)}"
    return [Issue("stale", end, end + 60 * minutes * max(count - 1, 0), count, detail)]


def _limits(spec: SeriesSpec, zone: Zone, high: float) -> tuple[float, float]:
    """What no real value passes."""
    name = spec.kind
    if limits := price_limits(spec, zone):
        return limits
    if name.startswith("wind_speed"):
        return 0, 75
    # An idle turbine or inverter draws a little power.
    floor = -0.02 * max(high, 0) if spec.non_negative else -np.inf
    capacity = capacity_mw(spec, zone)
    return floor, 1.05 * capacity if capacity else np.inf


def _gaps(series: TimeSeries, joined: Bools) -> Iterator[Issue]:
    before = series[np.flatnonzero(~joined)]
    seconds = series.ts[1:][~joined] - before.ends
    step = 60 * before.minutes.astype(np.int64)
    count = -(-seconds // step)
    last = before.ends + (count - 1) * step
    return _rows("gap", before.ends, last, count, lambda i: f"{_duration(seconds[i])} missing")


def _odd_days(series: TimeSeries, zone: Zone) -> Iterator[Issue]:
    """Days with a wrong count that a plain gap does not explain: clock changes and mixed steps."""
    first, last = (local_date(int(series.ts[edge]), zone.timezone) for edge in (0, -1))
    numbers = range((first - EPOCH).days, (last - EPOCH).days + 2)
    edges = np.array([zone.day(EPOCH + timedelta(number)).start for number in numbers])
    rows = series.ts.searchsorted(edges)
    held = np.flatnonzero(np.diff(rows))
    count, seconds = np.diff(rows)[held], np.diff(edges)[held]
    finest = np.minimum.reduceat(series.minutes, rows[held]).astype(np.int64)
    mixed = finest != np.maximum.reduceat(series.minutes, rows[held])
    expected = seconds // (60 * finest)
    inside = (edges[held] >= series.ts[0]) & (edges[held + 1] <= series.end)
    odd = np.flatnonzero(mixed | (inside & (seconds != DAY) & (count != expected)))

    def detail(i: int) -> str:
        day = odd[i]
        cause = "the step changes" if mixed[day] else f"a day of {seconds[day] / HOUR:g} hours"
        return f"{count[day]} intervals, not {expected[day]} of {finest[day]} min: {cause}"

    starts, ends = series.ts[rows[held[odd]]], series.ts[rows[held[odd] + 1] - 1]
    return _rows("intervals_per_day", starts, ends, count[odd], detail)


def _constant_runs(
    name: str,
    series: TimeSeries,
    joined: Bools,
    own: Bools,
    tolerance: _Tolerance,
    usual: _Usual,
) -> Iterator[Issue]:
    values = series.values
    repeated = joined & (values[1:] == values[:-1]) & own[1:] & own[:-1]
    member = own & (values == 0)
    member[1:] |= repeated
    member[:-1] |= repeated
    first, last = _runs(member, repeated)
    seconds, value = series[last].ends - series.ts[first], values[first]
    zeros = (value == 0) & (seconds >= tolerance.zero_hours * HOUR)
    if name.startswith("price_da") or (name and usual.low > 0 and not name.startswith("price_")):
        # A real value sinks to zero by degrees. An unpublished one drops there from a usual level.
        level = 0.5 * abs(usual.median)
        before, after = values[np.maximum(first - 1, 0)], values[np.minimum(last + 1, len(own) - 1)]
        zeros |= (value == 0) & (before > level) & ((after > level) | (last == len(own) - 1))
    repeats = (value != 0) & (seconds >= tolerance.repeat_hours * HOUR) & (last - first >= 2)
    if name.startswith("solar"):
        repeats &= np.abs(value) > 0.05 * usual.high  # Meters idle just off zero through the night.
    for kind, found in (("zeros", zeros), ("repeats", repeats)):
        yield from _rows(
            kind,
            series.ts[first[found]],
            series.ts[last[found]],
            (last - first + 1)[found],
            lambda i, v=value[found], s=seconds[found]: f"{v[i]:,.6g} for {_duration(s[i])}",
        )


def _spikes(values: Floats, joined: Bools, low: float, high: float, widths: float) -> Bools:
    """Values far outside the usual range, or far from both of their neighbours on one side."""
    if len(values) < _FEWEST_FOR_SPIKES or high <= low or widths == np.inf:
        return np.zeros(len(values), dtype=bool)
    far = widths * (high - low)
    marked = (values > high + far) | (values < low - far)
    with np.errstate(invalid="ignore"):
        change = np.diff(values)
        # A single site's meter jumps about all the time, so a jump must also be rare for it.
        jump = np.fmax(far, 3 * np.quantile(np.abs(change[:: len(change) // _SAMPLE | 1]), 0.9))
    up, down = joined & (change > jump), joined & (change < -jump)
    marked[1:-1] |= (up[:-1] & down[1:]) | (down[:-1] & up[1:])
    return marked & (values != 0)


def _marked(
    kind: str, series: TimeSeries, joined: Bools, marked: Bools, context: str
) -> Iterator[Issue]:
    first, last = _runs(marked, joined)

    def detail(i: int) -> str:
        run = series.values[first[i] : last[i] + 1]
        return f"{run[np.abs(run).argmax()]:,.6g} {context}"

    return _rows(kind, series.ts[first], series.ts[last], last - first + 1, detail)


def _runs(member: Bools, linked: Bools) -> tuple[Ints, Ints]:
    """The first and last row of each run of members; `linked` joins a row to the next."""
    carried = linked & member[1:] & member[:-1]
    starts, ends = member & ~np.r_[False, carried], member & ~np.r_[carried, False]
    return np.flatnonzero(starts), np.flatnonzero(ends)


def _rows(
    kind: str, first_ts: Ints, last_ts: Ints, count: Ints, detail: Callable[[int], str]
) -> Iterator[Issue]:
    if earlier := max(len(count) - _MOST_ROWS, 0):
        span = int(first_ts[0]), int(last_ts[earlier - 1])
        yield Issue(kind, *span, int(count[:earlier].sum()), f"{earlier:,} earlier findings")
    for i in range(earlier, len(count)):
        yield Issue(kind, int(first_ts[i]), int(last_ts[i]), int(count[i]), detail(i))


def _duration(seconds: int) -> str:
    if seconds < HOUR:
        return f"{seconds / 60:.3g} min"
    return f"{seconds / HOUR:.3g} h" if seconds < 3 * DAY else f"{seconds / DAY:,.1f} days"
