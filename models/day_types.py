"""Weekdays and public holidays, as features of a delivery day."""

from datetime import date, timedelta
from functools import cache, lru_cache
from importlib.resources import files

import numpy as np

from ..market.arrays import Floats
from ..market.zone import Zone

_YEAR_END = ((12, 24), (12, 25), (12, 26), (12, 31), (1, 1))
_FIXED_OFFSET_ZONES = {"MISO": "US"}

SATURDAY, DAY_OFF, WEEKDAY_HOLIDAY = 5, 7, 9
"""Columns of `day_types`."""


def country_of(zone: Zone) -> str | None:
    """The ISO code of a well-known zone's country, else of the country of its time zone."""
    usual = zone.market.civil_clock if zone.market else zone.civil_clock
    return _FIXED_OFFSET_ZONES.get(zone.name) or _countries().get(usual)


def day_types(zone: Zone, last: date, days: int) -> Floats:
    """A row of flags for each of `days` days up to `last`.

    The columns are the seven weekdays; Sunday or holiday, that day and the day before; and a
    holiday from Monday to Friday, that day, the day before and a week before. The days around
    Christmas and New Year are holidays in every zone.
    """
    first = last - timedelta(days - 1)
    start = (first - date(first.year, 1, 1)).days
    return _years_of_flags(country_of(zone), first.year, last.year)[start : start + days].copy()


@lru_cache(maxsize=16)
def _years_of_flags(country: str | None, first: int, last: int) -> Floats:
    ordinals = np.arange(date(first, 1, 1).toordinal() - 7, date(last + 1, 1, 1).toordinal())
    years = range(first - 1, last + 1)
    holiday = np.isin(ordinals, [day for year in years for day in _holidays(country, year)])
    weekday = (ordinals - 1) % 7
    off, midweek = holiday | (weekday == 6), holiday & (weekday < 5)
    flags = (off[7:], off[6:-1], midweek[7:], midweek[6:-1], midweek[:-7])
    return np.column_stack([np.eye(7)[weekday[7:]], *flags]).astype(float)


@cache
def _holidays(country: str | None, year: int) -> list[int]:
    days = {date(year, month, day) for month, day in _YEAR_END}
    if country is not None:
        import holidays

        if hasattr(holidays, country):
            days.update(holidays.country_holidays(country, years=year))
    return sorted(day.toordinal() for day in days)


@cache
def _countries() -> dict[str, str]:
    lines = files("tzdata.zoneinfo").joinpath("zone.tab").read_text(encoding="utf-8").splitlines()
    rows = [line.split("\t") for line in lines if line and not line.startswith("#")]
    return {row[2]: row[0] for row in rows}
