"""Tie a layout's declarations, and the user's `--map`, to the columns of one table."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from ....market.arrays import Bools
from ....market.declared import ROLES
from ....market.errors import InputError
from ....market.series import SERIES, Catalog
from ...tables import Table, key
from ...tables.spellings import DATE
from ...tables.table import distinct, listing, matches
from .declaration import Clock, Layout, Value, find, match
from .units import without_unit

_WHOLE = re.compile(r"^(\d+)[.,]0+$")
_DATED = rf"(?i)^'?{DATE}|^[2-6]\d{{4}}([.,]\d+)?$|^\d{{9,19}}(\.0*)?$|^1\.\d+e\+?\d+$"


@dataclass(frozen=True)
class Column:
    """A value's columns in a table."""

    value: Value
    index: int
    area: str | None = None
    plus: tuple[int, ...] = ()
    plus_any: tuple[int, ...] = ()
    where: Mapping[int, str] = field(default_factory=dict)


def series_named(heading: str, catalog: Catalog) -> str | None:
    """The series of a heading such as `price_da`, `Wind onshore (kW)` or `Temperature [K]`."""
    names = {key(name): name for name in catalog}
    bare = names.get(key(re.sub(r"[(\[].*", "", heading)))
    found = names.get(key(heading)) or names.get(key(without_unit(heading)))
    return found or (None if bare in SERIES else bare)


def holds_dates(table: Table, column: int) -> bool:
    """Whether most of the first cells look like dates, or like times given as numbers."""
    text = table.head(200).text(column)
    return 2 * int(matches(text, _DATED).sum()) >= max(len(text), 1)


def clock_of(table: Table, layout: Layout) -> Clock | None:
    """The layout's clock that fits the table, provided that its other headings are there too."""
    if any(find(table, heading) is None for heading in layout.needs):
        return None
    if layout.title and not re.search(layout.title, " ".join(table.preamble), re.I):
        return None
    for clock in layout.clocks:
        needed = (clock.stamp, clock.hour, clock.quarter)
        if all(find(table, heading) is not None for heading in needed if heading is not None):
            return clock if holds_dates(table, find(table, clock.stamp) or 0) else None
    return None


def declared_columns(table: Table, layout: Layout, name: str) -> list[Column]:
    """Every column that the layout has a use for, in the order declared."""
    title = " ".join(table.preamble)
    titled = [value.titled for value in layout.values if value.titled]
    telling = any((found := re.search(words, title, re.I)) and found[0] for words in titled)
    about = title if telling else name
    fitting = (v for v in layout.values if not v.titled or re.search(v.titled, about, re.I))
    return [column for value in fitting for column in _columns(table, value)]


def with_named(table: Table, declared: list[Column], catalog: Catalog) -> list[Column]:
    """Add the columns that a user has put beside an operator's, under the names of series."""
    used = {n for column in declared for n in (column.index, *column.plus, *column.plus_any)}
    given = {column.value.series for column in declared}
    named = {
        n: series_named(text, catalog) for n, text in enumerate(table.headings) if n not in used
    }
    own = [Column(Value(s, s), n) for n, s in named.items() if s and s not in given]
    return declared + own if declared else []


def _columns(table: Table, value: Value) -> Iterator[Column]:
    plus = [n for heading in value.plus if (n := find(table, heading)) is not None]
    where = {n: cell for head, cell in value.where.items() if (n := find(table, head)) is not None}
    if len(plus) < len(value.plus) or len(where) < len(value.where):
        return
    extra = [n for n, h in enumerate(table.headings) if value.plus_any and match(value.plus_any, h)]
    for index, heading in enumerate(table.headings):
        if found := match(value.heading, heading):
            area = (found.groupdict().get("area") or "").strip() or None
            yield Column(value, index, area, tuple(plus), tuple(extra), where)


def rows_where(table: Table, where: Mapping[int, str]) -> Bools:
    """The rows whose cells fit the pattern for their column. `1.0` and `1,0` count as `1`."""
    rows = np.ones(len(table), dtype=bool)
    for column, pattern in where.items():
        cells, index = distinct(table.text(column))
        cells = [_WHOLE.sub(r"\1", cell) for cell in cells]
        rows &= np.array([bool(match(pattern, cell)) for cell in cells], dtype=bool)[index]
    return rows


def mapped_columns(table: Table, mapping: Mapping[str, str]) -> dict[int, str]:
    """The series or role of each column that `--map` names and the table has."""
    found = {}
    for heading, target in mapping.items():
        if (index := heading_position(table, heading)) is not None:
            found[index] = target
    return found


def heading_position(table: Table, heading: str) -> int | None:
    """A heading may be given in any letter case, and without its unit."""
    heading = " ".join(heading.split())
    for spelling in (str, key, lambda text: key(without_unit(text)), _without_bracket):
        wanted = heading if spelling is str else key(heading)
        found = [n for n, own in enumerate(table.headings) if wanted and spelling(own) == wanted]
        if len(found) > 1:
            names = listing([table.headings[n] for n in found])
            raise InputError(f"--map {heading!r} fits several columns: {names}. Rename one.")
        if found:
            return found[0]
    numbered = re.fullmatch(r"column (\d+)", heading, re.I)
    return int(numbered[1]) - 1 if numbered and 0 < int(numbered[1]) <= len(table.keys) else None


def _without_bracket(heading: str) -> str:
    return key(re.sub(r"[(\[][^(\[]*$", "", heading))


def with_mapping(declared: list[Column], mapped: Mapping[int, str]) -> list[Column]:
    """A mapped column takes the place of whatever was declared for it, or for its series."""
    columns = [
        c for c in declared if c.index not in mapped and c.value.series not in mapped.values()
    ]
    for index, series in mapped.items():
        if series in ROLES:
            continue
        own = [column for column in declared if column.index == index]
        rivals = [column for column in declared if column.value.series == series]
        model = next((c for c in own if c in rivals), next(iter(own), None))
        if model is None:
            where = rivals[0].where if rivals else {}
            columns.append(Column(Value(series, ""), index, where=where))
        else:
            value = replace(model.value, series=series, remark=None)
            wheres = [column.where for column in own if column in rivals] or [{}]
            columns += [Column(value, index, where=where) for where in wheres]
    return columns
