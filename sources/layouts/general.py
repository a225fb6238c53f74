"""The layout of a table that no operator's layout fits, worked out from its columns."""

import re
from collections.abc import Mapping

import pyarrow as pa

from ...market.errors import InputError
from ...market.series import Catalog
from ..tables import Table
from ..tables.spellings import DATE, utc_offset
from ..tables.table import listing, matches, pc
from .core import Clock, Layout, Value
from .core.across import hours_down
from .core.binding import holds_dates, series_named
from .core.declaration import Unrecognised, exactly, find
from .core.stated import timezone_in

_SAMPLE = 200
_TIME_WORDS = r"time|date|^ts|^index$|^$|^unnamed0$|epoch|unix|utc|zeit|datum|dato|tid|^column1$"
_HOUR_WORDS = (
    r"^(hour|hr$|h$|he$|time|tid|klokke|uhrzeit|zeit|stunde|heure|hora|uur|von$|from$|start)"
    r"|hour$|period|interval$|^isp$|^ptu$|^quarter"
)
_END_WORDS = r"\b(end|ending|ends|endtime|he|to|until|bis|ende|til|slut|stop)\b"
_OTHER_TIMES = r"creat|publi|updat|issued|modif|export|version|receiv|loaded"
_ISSUED = "issued( at)?( utc)?"
_AREA = "(price|bidding|market|delivery)? (area|zone)|region|node|(settlement )?location"
_DATE_PARTS = (
    "year yyyy yr y jahr år vuosi année año",
    "month mm mo mon m monat måned kk mois mes",
    "day dd dy d tag dag pv jour día",
)


def tidied(table: Table) -> Table:
    """With hours down the rows, and with one column for a date that is given in parts."""
    table = hours_down(table)
    parts = [table.find(*names.split()) for names in _DATE_PARTS]
    sample = table.head(_SAMPLE)
    if None in parts or any(_is_dated(sample, n) for n in range(len(table.keys))):
        return table
    date = pc.binary_join_element_wise(*(table.text(n) for n in parts if n is not None), "-")
    hour, minute = table.find("hour"), table.find("minute")
    if hour is not None and minute is not None:
        clock = (pc.utf8_lpad(table.text(n), 2, "0") for n in (hour, minute))
        date = pc.binary_join_element_wise(date, pc.binary_join_element_wise(*clock, ":"), " ")
    return table.with_column("date", date)


def general_layout(
    table: Table, mapped: Mapping[int, str], stamps: str | None, catalog: Catalog
) -> Layout:
    """`mapped` is the series or role that the user gave a column; `stamps` is `--stamps`."""
    roles = {role: index for index, role in mapped.items()}
    named = {
        n: s for n, heading in enumerate(table.headings) if (s := series_named(heading, catalog))
    }
    named = {n: s for n, s in named.items() if n not in mapped and s not in roles}
    values = [Value(series, exactly(table.headings[n])) for n, series in named.items()]
    if (names := table.find("series")) is not None and table.find("value") is not None:
        held = set(pc.unique(table.text(names)).to_pylist())
        values += [Value(s, "value", where={"series": exactly(s)}) for s in catalog if s in held]
    for series in set(named.values()):
        if len(rivals := [table.headings[n] for n in named if named[n] == series]) > 1:
            raise InputError(
                f"several columns are headed {series}: {listing(rivals)}. Choose with --map."
            )
    if not values and not set(roles) & set(catalog):
        raise Unrecognised(
            "its layout is not recognised, and no column is headed by the name of a series. "
            f"Give --map COLUMN=SERIES; its columns are {listing(table.headings)}."
        )
    issued = roles.get("issued", find(table, _ISSUED))
    if issued is not None and mapped.get(issued, "issued") != "issued":
        issued = None
    taken = {*named, *(n for n in mapped if mapped[n] != "ts")}
    clock = _clock(table, roles, taken if issued is None else {*taken, issued}, stamps)
    area = exactly(table.headings[roles["area"]]) if "area" in roles else _AREA
    if "area" not in roles and find(table, area) in mapped:
        area = None
    heading = None if issued is None else exactly(table.headings[issued])
    return Layout("table", (clock,), tuple(values), area=area, nodes=True, issued=heading)


def _clock(table: Table, roles: Mapping[str, int], taken: set[int], stamps: str | None) -> Clock:
    sample = table.head(_SAMPLE)
    free = [n for n in range(len(table.headings)) if n not in taken]
    dated = [n for n in free if _is_dated(sample, n)]
    timely = [n for n in dated if not re.search(_OTHER_TIMES, table.keys[n])] or dated
    stamp = roles.get("ts", min(timely, key=lambda n: _rank(sample, n), default=roles.get("end")))
    if stamp is None:
        raise Unrecognised(
            f"no column holds dates and times; its columns are {listing(table.headings)}. "
            "Name the one that should with --map COLUMN=ts."
        )
    hour, end = roles.get("hour"), roles.get("end")
    if hour is None and not _has_times(table, stamp):
        hours = [n for n in free if n not in dated and _is_hours(sample, n)]
        hour = min(hours, key=lambda n: (not _has_colons(sample, n), _ends(table, n)), default=None)
    ending = True if stamp == end or _ends(table, stamp if hour is None else hour) else None
    ending = None if stamps else ending
    if end is None and hour is None and not ending:
        ends = [n for n in timely if n != stamp and _ends(table, n)]
        end = next((n for n in ends if _rank(sample, n)[1] == _rank(sample, stamp)[1]), None)
    if ending:
        table.remark("times are read as the ends of intervals, as the heading says")
    if len(timely) > 1 + (end is not None) and "ts" not in roles:
        table.remark(f"times are from {table.headings[stamp]!r}; --map COLUMN=ts takes another")

    def heading(column: int | None) -> str | None:
        return None if column is None else exactly(table.headings[column])

    if not holds_dates(table, stamp):
        raise table.error(0, stamp, "is not a date. Name the column of dates with --map COLUMN=ts.")
    if table.headings.index(table.headings[stamp]) != stamp:
        raise InputError("the column of times needs a heading of its own.")
    return Clock(
        exactly(table.headings[stamp]),
        ending=ending,
        hour=heading(hour),
        end=None if stamp == end else heading(end),
        length="minutes" if table.find("series") is not None else None,
        offset=heading(next((n for n in free if _is_offsets(sample, n)), None)),
    )


def _is_dated(sample: Table, column: int) -> bool:
    """Bare numbers count as times only under a heading that says so."""
    if not re.search(_TIME_WORDS, sample.keys[column]):
        numbers = matches(sample.text(column), r"^\d+([.,]\d{3})*([.,]\d+)?$")
        if 2 * numbers.sum() > len(sample):
            return False
    return holds_dates(sample, column)


def _rank(sample: Table, column: int) -> tuple[bool, bool, bool]:
    """Prefer times to dates, a known offset to none, and starts to ends."""
    zoned = matches(sample.text(column), r"\d(Z|[-+]\d\d:?\d\d)$").any()
    zoned = zoned or (timezone_in(sample.headings[column]) or "").startswith("UTC")
    return not _has_times(sample, column), not zoned, _ends(sample, column)


def _has_times(table: Table, column: int) -> bool:
    """Whether any time of day but midnight is given."""
    if pa.types.is_date(table.columns[column].type):
        return False
    midnight = r"00?:00(:00(\.0+)?)?(Z|[-+]\d\d:?\d\d)?|12:00(:00)? ?AM"
    date_only = rf"(?i)^'?(({DATE})([T\s]+({midnight}))?|\d{{5}}|\D*)$"
    sample = table.head(_SAMPLE).text(column)
    return not (matches(sample, date_only).all() and matches(table.text(column), date_only).all())


def _has_colons(sample: Table, column: int) -> bool:
    return 2 * int(matches(sample.text(column), r"^(\S+T)?\d\d?:\d\d").sum()) > len(sample)


def _is_hours(sample: Table, column: int) -> bool:
    return bool(re.search(_HOUR_WORDS, sample.keys[column])) or _has_colons(sample, column)


def _is_offsets(sample: Table, column: int) -> bool:
    if sample.keys[column] not in ("timezone", "tz", "offset", "utcoffset"):
        return False
    return all(utc_offset(cell) is not None for cell in sample.text(column).to_pylist())


def _ends(table: Table, column: int) -> bool:
    words = re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", table.headings[column]).lower()
    ended = re.search(_END_WORDS, words) or re.search(r"(hour|interval|period|time)end", words)
    return bool(ended) and not re.search(r"\b(from|start|von|fra)\b", words)
