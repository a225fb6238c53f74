"""What a report covers: a zone, a period and one day in detail."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date

from ..analyses.core.declaration import AnalysisSettings, AnyAnalysis
from ..market.errors import InputError
from ..market.names import BASE_VARIANT
from ..market.project import Project
from ..market.zone import Zone
from ..sql import literal
from ..warehouse.reader import Reader
from .bid_file import bid_file


@dataclass(frozen=True)
class Scope:
    zone: Zone
    first: date
    last: date
    day: date | None
    """The day asked for in detail; otherwise each page takes its last settled day."""
    analyses: Sequence[AnyAnalysis] = ()
    settings: Mapping[str, AnalysisSettings] = field(default_factory=dict)
    """Of each analysis that can run in the zone, as they now stand."""
    project: Project | None = None

    def bid_link(self, portfolio: str, day: date) -> str | None:
        """The bid file from the report's folder, if it is there."""
        if self.project and (path := bid_file(self.project, portfolio, day)).is_file():
            return path.relative_to(self.project.reports).as_posix()
        return None

    def fill(self, sql: str, **more: object) -> str:
        """`sql` with `$zone`, `$first` and the like written out, so that it runs as shown."""
        values = {
            "zone": self.zone.name,
            "timezone": self.zone.timezone,
            "variant": BASE_VARIANT,
            "first": self.first,
            "last": self.last,
            **more,
        }

        def written(match: re.Match[str]) -> str:
            value = values[match[1]]
            return ("DATE " if isinstance(value, date) else "") + literal(value)

        return re.sub(r"\$([a-z]+)\b", written, sql).strip()

    def detail_day(self, reader: Reader, analysis: str | None = None) -> date:
        settled = self.fill(
            "SELECT max(day) FROM days WHERE zone = $zone AND variant = $variant AND day BETWEEN"
            " $first AND $last AND status = 'settled' AND analysis LIKE $analysis",
            analysis=analysis or "%",
        )
        return self.day or reader.value(settled) or self.last


def scopes(
    reader: Reader,
    zones: list[Zone],
    first: date | None,
    last: date | None,
    day: date | None,
) -> list[Scope]:
    """A scope for each zone with data in the period: its computed days, else its data."""
    found = []
    for zone in zones:
        computed = "SELECT min(day), max(day) FROM days WHERE zone = $zone"
        loaded = (
            "SELECT timezone($timezone, min(first_ts))::DATE,"
            " timezone($timezone, max(last_ts))::DATE FROM loads WHERE zone IN ($zone, $parent)"
            " AND withdrawn_at IS NULL"
        )
        names = {"zone": zone.name, "timezone": zone.timezone, "parent": zone.inherit}
        spans = reader.rows(computed, zone=zone.name).rows + reader.rows(loaded, **names).rows
        spans = [span for span in spans if span[0] is not None]
        for start, end in spans:
            if (first or start) <= end and (last or end) >= start:
                period = max(first or start, start), min(last or end, end)
                found.append(Scope(zone, *period, day))
                break
    if not found and (first or last):
        raise InputError(
            "There is nothing to report in that period. `nightwind status` shows what there is."
        )
    if day and not reader.value("SELECT count(*) FROM days WHERE day = $day", day=day):
        raise InputError(f"Nothing has been computed for {day}. Backfill it first.")
    return found
