"""The clock that a file states: in a heading, above the headings, or in a column."""

import re
from functools import cache
from zoneinfo import available_timezones

from ...tables import Table
from ...tables.spellings import OFFSET_HOURS, utc_offset
from ...tables.stamps import fixed_offset
from ...tables.table import distinct

_ALONE = r"(?<![a-z]){}(?![a-z])"
_NAMED_CLOCKS = {
    "cet.?cest|mez.?mesz": "Europe/Brussels",
    "eet.?eest": "Europe/Helsinki",
    "wet.?west": "Europe/Lisbon",
    "ept": "America/New_York",
    "cpt": "America/Chicago",
    "ppt": "America/Los_Angeles",
}
REGIONS = {
    **dict.fromkeys(("CET", "MEZ", "CEST", "MESZ"), "Europe/Brussels"),
    **dict.fromkeys(("EET", "EEST"), "Europe/Helsinki"),
    **dict.fromkeys(("EST", "EDT"), "America/New_York"),
    **dict.fromkeys(("CST", "CDT"), "America/Chicago"),
    **dict.fromkeys(("MST", "MDT"), "America/Denver"),
    **dict.fromkeys(("PST", "PDT"), "America/Los_Angeles"),
    "AEST": "Australia/Sydney",
}
"""Names of one season's time, which people also use for the region's clock all year."""

_OF_THE_FILE = r"creat|publi|updat|issued|modif|export|generated|download|erstellt|\d:\d\d ?[A-Z]"
_ABOUT_TIME = r"time|hour|clock|\btz\b|zeit|tid|heure|hora|^\W*(utc|gmt)|\((utc|gmt|[cem]e[tz])"


def timezone_in(heading: str) -> str | None:
    """The clock that a heading such as `HourUTC`, `GMTIntervalEnd` or `MTU (CET/CEST)` names."""
    heading = re.sub(r"(UTC|GMT)(?=[A-Z][a-z])|(?<=[a-z])(UTC|GMT|Utc|Gmt)", r" \g<0> ", heading)
    for name, timezone in _NAMED_CLOCKS.items():
        if re.search(_ALONE.format(f"({name})"), heading, re.I):
            return timezone
    found = re.search(
        r"(?:(?<![a-z])|(?<=time)|(?<=hour)|(?<=stamp)|(?<=date))(?:utc|gmt)"
        r"(\s*[-+]\s?\d\d?(?::?\d\d)?)?(?![a-z])",
        heading,
        re.I,
    )
    name = found and "UTC" + (found[1] or "").replace(" ", "")
    return name if name and utc_offset(name) is not None else None


def stated_clock(table: Table, headings: str) -> str | None:
    """A time zone, or one of `REGIONS`. `headings` are those of the columns of time."""
    if found := _clock_in(headings):
        return found
    if (column := table.find("time zone", "tz")) is not None:
        names, _ = distinct(table.text(column))
        if len(names) == 1 and "/" in names[0] and names[0] in _timezones():
            return names[0]
    for line in table.preamble:
        # Such a file keeps this one offset, whatever time zone it names beside it.
        if seconds := re.fullmatch(r"utc.offset.seconds\W*?(-?\d{1,5})", line, re.I):
            hours, minutes = divmod(abs(int(seconds[1])) // 60, 60)
            name = f"UTC{'-' if seconds[1][0] == '-' else '+'}{hours}:{minutes:02}"
            return timezone_in(name.removesuffix(":00").removesuffix("+0"))
    for line in table.preamble:
        if re.search(_ABOUT_TIME, line, re.I) and not re.search(_OF_THE_FILE, line, re.I):
            named = (n for n in re.findall(r"[A-Z]\w+/[\w/+-]+", line) if n in _timezones())
            if found := next(named, None) or _clock_in(line):
                return found
    return None


def season_offset(name: str) -> str:
    """`CET` as `UTC+1`."""
    return f"UTC{OFFSET_HOURS[name]:+d}"


def is_season_offset(timezone: str, name: str) -> bool:
    return fixed_offset(timezone) == 3600 * OFFSET_HOURS[name]


def _clock_in(text: str) -> str | None:
    words = re.findall(r"[A-Z]{3,}(?![a-z])|(?<=[_(])[a-z]{3,4}(?=\)|$)", text)
    return timezone_in(text) or next((w.upper() for w in words if w.upper() in REGIONS), None)


@cache
def _timezones() -> set[str]:
    return available_timezones()
