"""Read a file's content that a test has written out."""

from datetime import UTC, datetime

from nightwind.market.zone import Zone
from nightwind.sources.files import read_bytes
from nightwind.sources.reading import ReadOptions


def read(content, zone="DK1", name="file.csv", **options):
    content = content.encode() if isinstance(content, str) else content
    zone = Zone.named(zone) if isinstance(zone, str) else zone
    return read_bytes(content, name, zone, ReadOptions(**options))


def listed(series):
    """Each interval as `2024-01-31 23:00/60=5`: its start in UTC, its minutes and its value."""
    return [
        f"{datetime.fromtimestamp(int(ts), UTC):%Y-%m-%d %H:%M}/{minutes}={value:g}"
        for ts, minutes, value in zip(series.ts, series.minutes, series.values, strict=True)
    ]


def firsts(reading):
    return {name: listed(series)[0] for name, series in reading.series.items() if len(series)}
