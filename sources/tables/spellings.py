"""The ways in which one date, or one time of day, is written."""

import re
from datetime import date

from ...market.calendar import EPOCH, HOUR
from .table import key

DATE_ORDERS = ("dmy", "mdy", "ymd")
YEARS = range(1971, 2100)

_LETTER = "[a-zà-ÿ]"
_WORD = rf"{_LETTER}{{3,10}}\.?"
DATE = (
    rf"(?:{_LETTER}{{2,10}}\.?,?\s+)??"
    rf"(?:\d{{1,4}}(?:st|nd|rd|th)?[-/. ]+(?:\d\d?|{_WORD})[-/., ]+\d{{1,4}}\.?"
    rf"|{_WORD}[- ]+\d\d?(?:st|nd|rd|th)?[-, ]+\d{{2,4}}|\d\d[a-z]{{3}}\d{{4}}|\d{{8}})"
)
"""A date, as a regular expression for Arrow."""

OFFSET_HOURS = {
    **{"Z": 0, "UTC": 0, "GMT": 0, "WET": 0, "WEST": 1, "BST": 1, "CET": 1, "MEZ": 1},
    **{"CEST": 2, "MESZ": 2, "EET": 2, "EEST": 3, "AEST": 10, "AEDT": 11},
    **{"EST": -5, "EDT": -4, "CST": -6, "CDT": -5, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7},
}

# English, German, Danish, Dutch, French and Spanish, by their first letters.
_MONTHS = (
    *("jan|ene", "feb|fev", "mar|mrz|mrt|maa|mae", "apr|avr|abr", "may|mai|maj|mei", "jun|juin"),
    *("jul|juil", "aug|aou|ago", "sep", "oct|okt", "nov", "dec|dez|dic"),
)
_CLOCK = re.compile(
    r"(?:(?P<hour>\d\d?)(?:[:.h]?(?P<minute>\d\d)(?:[:.]?(?P<second>\d\d(?:[.,]\d+)?))?)?)?"
    r"\s*(?:(?P<half>[AP])\.?\s?M\.?|UHR)?\s*(?P<zone>.*)",
    re.I,
)
_PASS = re.compile(r"(?<=\d)[AB](?=:\d)|(?<=:\d\d) ?[AB*]$")
"""The label on a pass through the repeated hour, as in 2A:00. The order of rows tells it too."""
_OFFSET = re.compile(r"(?:UTC|GMT)?\s*([-+\u2212])(\d\d?):?(\d\d)?(?:\s*[\[(]?[A-Z][\w/]+[\])]?)?")


def day_number(text: str, order: str, years: range = YEARS) -> int | None:
    """Days since 1970. `order` matters only where neither a name nor a full year settles it."""
    parts = re.findall(r"\d+|[^\W\d]{3,}", text)[-3:]
    if parts and len(parts[-1]) == 8:
        parts = [parts[-1][:4], parts[-1][4:6], parts[-1][6:]]
    if len(parts) != 3:
        return None
    if len(parts[0]) == 4 and parts[0].isdecimal():
        order = "ymd"
    elif not parts[0].isdecimal():
        order = "mdy"
    elif not parts[1].isdecimal():
        order = "dmy"
    fields = dict(zip(order, parts, strict=True))
    try:
        year = int(fields["y"])
        year += (2000 if year < 70 else 1900) if len(fields["y"]) == 2 else 0
        day = date(year, _month(fields["m"]), int(fields["d"]))
    except ValueError:
        return None
    return (day - EPOCH).days if year in years and len(fields["d"]) <= 2 else None


def _month(text: str) -> int:
    if text.isdecimal():
        return int(text)
    return next((n + 1 for n, names in enumerate(_MONTHS) if re.match(names, key(text))), 0)


def clock_reading(text: str) -> tuple[int, float] | None:
    """Seconds since midnight, up to 24:00, and the UTC offset in seconds, NaN if there is none."""
    found = _CLOCK.fullmatch(_PASS.sub("", text))
    if found is None or (offset := utc_offset(found["zone"])) is None:
        return None
    hour, minute = int(found["hour"] or 0), int(found["minute"] or 0)
    second = float((found["second"] or "0").replace(",", "."))
    if found["half"]:
        if hour > 12:
            return None
        hour = hour % 12 + 12 * (found["half"].upper() == "P")
    seconds = round(HOUR * hour + 60 * minute + second)
    return (seconds, offset) if minute < 60 and second < 60 and seconds <= 24 * HOUR else None


def utc_offset(text: str) -> float | None:
    """Seconds ahead of UTC for `+01:00` or `CEST`; NaN if none is stated; None if unknown."""
    name = text.strip("()[] ").upper()
    if name in ("", "DST", "CET/CEST", "EET/EEST", "WET/WEST"):
        return float("nan")
    if name in OFFSET_HOURS:
        return HOUR * OFFSET_HOURS[name]
    if (found := _OFFSET.fullmatch(name)) is None:
        return None
    seconds = HOUR * int(found[2]) + 60 * int(found[3] or 0)
    return None if seconds > 14 * HOUR else seconds if found[1] == "+" else -seconds
