"""When values were published, for files that hold several issues of a forecast."""

import re
from dataclasses import replace
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np

from ....market.arrays import Ints
from ....market.calendar import DAY, EPOCH, local_seconds
from ....market.zone import Zone
from ...reading import ReadOptions
from ...tables import Table, parse_stamps
from ...tables.clocks import candidates
from .declaration import Layout, find
from .instants import timezone_in
from .points import Points
from .timeline import Timeline


def issue_times(timeline: Timeline, layout: Layout, name: str, options: ReadOptions) -> Ints | None:
    """When each row of the timeline's table was published, if the file says."""
    table, timezone = timeline.table, timeline.instants.timezone
    if (column := find(table, layout.issued)) is not None:
        stamps = parse_stamps(table, column, options.date_order, timeline.clock.order)
        return candidates(stamps, timezone_in(table.headings[column]) or timezone)[1]
    if layout.issued_in_name and (found := re.search(layout.issued_in_name, name)):
        try:
            local = datetime.strptime("".join(found.groups()), "%Y%m%d%H%M%S")
        except ValueError:
            return None
        at = local.replace(tzinfo=ZoneInfo(timezone or "UTC")).timestamp()
        return np.full(len(table), int(at))
    return None


def known_at_gate(series: str, points: Points, zone: Zone, table: Table) -> Points:
    """Without what was issued too late: the warehouse takes a forecast as known at the gate."""
    assert points.issued is not None
    days, index = np.unique(local_seconds(points.ts, zone.timezone) // DAY, return_inverse=True)
    gates = np.array([zone.gate(EPOCH + timedelta(int(day))) for day in days], dtype=np.int64)
    late = (points.issued > gates[index]) & ~np.isnan(points.values)
    if late.any():
        table.remark(f"{series}: left out the values issued after their day's gate closure")
    return replace(points, values=np.where(late, np.nan, points.values))
