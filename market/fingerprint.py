"""Hashes of everything that a day's result depends on, which decide what is stale."""

from collections.abc import Mapping
from hashlib import blake2b

import numpy as np

from .arrays import Ints
from .data import MarketData

Spans = Mapping[str, tuple[Ints, Ints]]
"""By series: for each day, the two instants between which that day reads the series."""


def fingerprints(identity: str, data: MarketData, spans: Spans) -> list[str]:
    """One hash per day, of `identity` (code version and settings) and the data in its spans."""
    names = sorted(spans)
    context = [(name, name in data.inherited, data.zone.rule(name)) for name in names]
    prefix = blake2b(repr((identity, context)).encode()).digest()
    digests = np.column_stack([data[name].digests(*spans[name]) for name in names])
    # The part before the dash lets SQL tell whether stored days share their settings.
    setup = blake2b(identity.encode(), digest_size=4).hexdigest()
    hashes = (blake2b(prefix + row.tobytes(), digest_size=16).hexdigest() for row in digests)
    return [f"{setup}-{each}" for each in hashes]


def cut(data: MarketData, spans: Spans) -> MarketData:
    """The data that these days read, and nothing else: what a worker is sent."""
    return data.within(
        {name: (int(starts.min()), int(ends.max())) for name, (starts, ends) in spans.items()}
    )
