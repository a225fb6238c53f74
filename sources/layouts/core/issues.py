"""When values were published, for files that hold several issues of a forecast."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from zoneinfo import ZoneInfo

import numpy as np
import pyarrow as pa

from ....market.arrays import Ints
from ....market.calendar import DAY
from ....market.errors import InputError
from ....market.vintages import Vintages
from ....market.zone import Zone
from ...reading import ReadOptions
from ...tables import Table, parse_stamps
from ...tables.stamps import candidates
from ...tables.table import Places, matches
from .declaration import Layout, find
from .points import ERA, UNDATED, Points, added_up, assemble
from .stated import timezone_in
from .timeline import Timeline


def issue_times(timeline: Timeline, layout: Layout, name: str, options: ReadOptions) -> Ints | None:
    """When each row was published, if the file says; `UNDATED` for an empty cell."""
    table, timezone = timeline.table, timeline.instants.timezone or options.timezone
    if (column := find(table, layout.issued)) is not None:
        times, given = np.full(len(table), UNDATED), matches(table.text(column), r"\S")
        if not given.all() and layout.name != "table":
            raise table.error(int(given.argmin()), column, "is not a time of issue.")
        if given.any():
            dated = table.take(given)
            stamps = parse_stamps(dated, column, options.date_order, timeline.clock.order)
            timezone = timezone_in(table.headings[column]) or timezone
            if timezone is None:
                dated.refuse(np.isnan(stamps.offset), column, "has no offset. Give --timezone.")
            times[given] = np.maximum(*candidates(stamps, timezone))
            if not (stamps.clock % DAY).any() and not matches(dated.text(column), ":").any():
                table.remark(
                    f"{table.headings[column]!r} has dates alone, so each issue counts as known "
                    "from midnight, before that day's gate; if it is later, set the series' delay"
                )
        return times
    if layout.issued_in_name and (found := re.search(layout.issued_in_name, name)):
        try:
            local = datetime.strptime("".join(found.groups()).ljust(14, "0"), "%Y%m%d%H%M%S")
        except ValueError:
            raise InputError(
                f"the time of posting in its name, {found[0]!r}, is not a time. Without it a late "
                "forecast would pass for a day-ahead one, so give the file its own name back."
            ) from None
        at = local.replace(tzinfo=ZoneInfo(timezone or "UTC"), fold=1).timestamp()
        return np.full(len(table), int(at))
    lines = (line for line in table.preamble if layout.issued_in_title)
    for found in filter(None, (re.match(layout.issued_in_title or "", line) for line in lines)):
        title = Table(("title",), (pa.array([found[1]]),), Places(np.array([1])))
        stamps = parse_stamps(title, 0, None, timeline.clock.order)
        return np.full(len(table), int(candidates(stamps, timezone)[0][0]))
    return None


def known_at_gate(series: str, points: Points, zone: Zone, table: Table) -> Points:
    """Without what was issued after its day's gate. `every_issue` keeps that too."""
    late = (points.issue_times > zone.gates(points.ts)) & ~np.isnan(points.values)
    if late.any():
        table.remark(f"{series}: left out the values issued after their day's gate closure")
    return replace(points, values=np.where(late, np.nan, points.values))


def every_issue(
    name: str, areas: Sequence[Sequence[Points]], duplicates: str | None, remarks: list[str]
) -> Vintages:
    """The areas' sum, issue by issue. The issues are laid end to end and read as one series."""
    dated = [[(p, p.issue_times) for p in parts] for parts in areas]
    times = np.unique(np.concatenate([[UNDATED], *(at for parts in dated for _, at in parts)]))
    apart = [
        [replace(p, ts=p.ts + ERA * times.searchsorted(at), issued=None) for p, at in parts]
        for parts in dated
    ]
    laid = added_up([assemble(name, parts, duplicates, remarks) for parts in apart])
    rows = laid[laid.ts >= ERA]
    return Vintages.of(
        rows.ts % ERA, rows.minutes, rows.values, times[rows.ts // ERA], laid[laid.ts < ERA]
    )
