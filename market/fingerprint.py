"""Hashes of everything that a day's result depends on, which decide what is stale."""

from collections.abc import Mapping
from hashlib import blake2b
from zlib import crc32

import numpy as np
from numpy.typing import NDArray

from .arrays import Ints
from .data import MarketData
from .series import SERIES
from .timeseries import TimeSeries

Spans = Mapping[str, tuple[Ints, Ints]]
"""By series: for each day, the two instants between which that day reads the series."""


def fingerprints(identity: str, data: MarketData, spans: Spans) -> list[str]:
    """One hash per day, of `identity` (code version and settings) and the data in its spans."""
    names = sorted(spans)
    context = [(name, name in data.inherited, data.zone.rule(name)) for name in names]
    specs = [data.zone.catalog.get(name) for name in names]
    own = [spec for spec in specs if spec and spec != SERIES.get(spec.name)]
    prefix = blake2b(repr((identity, context + own)).encode()).digest()
    digests = np.column_stack([_digests(data, name, *spans[name]) for name in names])
    # The part before the dash lets SQL tell whether stored days share their settings.
    setup = blake2b(identity.encode(), digest_size=4).hexdigest()
    hashes = (blake2b(prefix + row.tobytes(), digest_size=16).hexdigest() for row in digests)
    return [f"{setup}-{each}" for each in hashes]


def _digests(data: MarketData, name: str, starts: Ints, ends: Ints) -> NDArray[np.uint64]:
    digests = data.vintages.get(name, data[name]).digests(starts, ends)
    if fallbacks := data.fallbacks.get(name):
        days = [data.zone.day(day).start for day in fallbacks]
        marks = [crc32(repr(each).encode()) for each in fallbacks.values()]
        digests = digests + TimeSeries.of(days, 1, marks).digests(starts, ends)
    return digests


def cut(data: MarketData, spans: Spans) -> MarketData:
    """The data that these days read, and nothing else: what a worker is sent."""
    return data.within(
        {name: (int(starts.min()), int(ends.max())) for name, (starts, ends) in spans.items()}
    )
