"""A layout says which columns of a table hold the time, the area and each series.

Headings and cells are given as *patterns*: regular expressions for the whole text, in any letter
case, in which a space stands for any punctuation or none. `spot price eur` matches `SpotPriceEUR`
and `Spot price (EUR)`. A heading may end in a unit, such as `[MW]`, that the pattern leaves out.
"""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import Literal

from ....market.errors import InputError
from ...tables import Table


class Unrecognised(InputError):
    """A table holds no series. Among other tables, as in a workbook, it is passed over."""


@dataclass(frozen=True)
class Clock:
    """Where the time is. Its `stamp`, `hour` and `quarter` columns must all be there."""

    stamp: str
    """A date and time, a range of two, or the date that `hour` belongs to."""
    timezone: str | None = None
    """Of stamps that carry no offset. Unset, the heading or `--timezone` must give it."""
    ending: bool | None = False
    """Whether times mark the end of the interval. None leaves it to the times themselves."""
    minutes: int | None = None
    """The step, if it is always the same."""
    order: str | None = None
    """The operator's order of day, month and year."""
    hour: str | None = None
    """A time of day, or the number of the hour or period in the day."""
    quarter: str | None = None
    """The number of the quarter of that hour, from 1."""
    end: str | None = None
    length: str | None = None
    """Minutes, as a number or as in `PT15M`."""
    offset: str | None = None
    """An offset from UTC, such as EST."""
    repeat_flag: str | None = None
    """Y or true in the second of the hours that the clock repeats."""
    off_grid: Literal["refuse", "drop", "hold"] = "refuse"
    """For stamps between the steps: `hold` means that a value holds since the stamp before."""
    padded: bool = False
    """Whether the hour that the clock skips is filled with made-up values, which are dropped."""


@dataclass(frozen=True)
class Value:
    """Where a series is. Of several declarations for one series, the first that fits is used."""

    series: str
    heading: str
    """A group named `area` gives the area of a column."""
    unit: str | None = None
    """Unset, it is read from the heading."""
    where: Mapping[str, str] = field(default_factory=dict)
    """The rows that hold it: a pattern for the cell, by heading."""
    plus: tuple[str, ...] = ()
    """Columns to add, all of which must have a value."""
    plus_any: str | None = None
    """Columns to add where they have a value: categories that not every area or year has."""
    sign: int = 1
    titled: str | None = None
    """An expression to be found in the title or, failing that, the file's name."""
    remark: str | None = None


@dataclass(frozen=True)
class Layout:
    name: str
    clocks: tuple[Clock, ...]
    """The first whose columns are there is used."""
    values: tuple[Value, ...]
    needs: tuple[str, ...] = ()
    """Further headings by which it is recognised."""
    area: str | None = None
    """The column that names a row's area, or a heading whose group `area` names the file's."""
    whole: str | None = None
    """The area that stands for the whole market."""
    parts: tuple[str, ...] = ()
    """The areas that add up to the whole market, where no area stands for it."""
    nodes: bool = False
    """Whether areas lie inside a zone, so that a file's only one may be taken for it."""
    zones: tuple[str, ...] = ()
    """The well-known zones that it may be read into without `--area`. Empty means any."""
    where: Mapping[str, str] = field(default_factory=dict)
    """As for a value, but applied only if the column is there."""
    issued: str | None = None
    """The column of issue times. Of a built-in series that is measured, the latest counts."""
    issued_in_name: str | None = None
    """Instead of that, an expression whose groups in the file's name make up the local time."""
    issued_in_title: str | None = None
    """Or an expression whose group, in a line above the headings, is that time."""
    title: str | None = None
    """An expression that must be found above the headings."""
    duplicates: Literal["first", "last"] | None = None
    single_price: bool = False
    """Whether `price_rt` is given as equal `price_up` and `price_down`."""
    currency: str | None = None
    any_currency: bool = False
    """Whether it comes in many currencies and never says which, so that `--exchange-rate` does."""
    decimal: str | None = None
    reshape: Callable[[Table], Table] | None = None
    advice: str | None = None
    """What to tell the user if it is recognised but no value fits."""
    licence: str | None = None


@cache
def _compiled(pattern: str) -> re.Pattern[str]:
    loose = pattern.replace(" ", r"[\W_]*")
    return re.compile(rf"(?:{loose})[\s)\]]*(?:[(\[][kmg]wh?[)\]])?", re.I)


def match(pattern: str, text: str) -> re.Match[str] | None:
    return _compiled(pattern).fullmatch(text)


def find(table: Table, pattern: str | None) -> int | None:
    """The first column whose heading fits."""
    if pattern is None:
        return None
    return next((n for n, heading in enumerate(table.headings) if match(pattern, heading)), None)


def exactly(text: str) -> str:
    """The pattern for this very text."""
    return "(?-i:" + re.escape(text).replace("\\ ", r"\x20") + r")\Z"
