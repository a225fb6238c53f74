"""From a table's columns of time to instants, across the hours that a clock skips and repeats."""

import re
from dataclasses import dataclass, replace

import numpy as np

from ....market.arrays import Bools, Floats, Ints
from ....market.calendar import DAY, HOUR, local_seconds
from ....market.errors import InputError
from ...reading import ReadOptions
from ...tables import Stamps, Table, parse_numbers, parse_stamps
from ...tables.spellings import utc_offset
from ...tables.stamps import NO_TIMEZONE, candidates
from ...tables.table import distinct, matches
from .declaration import Clock, find
from .hours import ENDS_AT_24, with_hours
from .stated import REGIONS, is_season_offset, season_offset, stated_clock, timezone_in


@dataclass(frozen=True, eq=False)
class Instants:
    at: Ints
    skipped: Bools
    """Rows in an hour that the clock skips."""
    untold: Bools
    """Rows in a repeated hour, of which it is not known in which pass."""
    stamps: Stamps
    timezone: str | None
    ending: bool | None
    minutes: int | None


def read_instants(table: Table, clock: Clock, options: ReadOptions) -> Instants:
    column, hour = find(table, clock.stamp), find(table, clock.hour)
    assert column is not None
    stamps = parse_stamps(table, column, options.date_order, clock.order)
    timezone = _timezone(table, clock, options, hour, stamps)
    ending = _ending(table, clock, options)
    minutes = max(options.step_minutes or 0, clock.minutes or 0) or None
    if (quarter := find(table, clock.quarter)) is not None and hour is not None:
        stamps, _, _ = with_hours(table, hour, stamps, timezone, ending, 60)
        quarters = parse_numbers(table, quarter)
        table.refuse(
            ~np.isin(quarters, (1, 2, 3, 4)), quarter, "is not a quarter of an hour, 1 to 4."
        )
        stamps = replace(stamps, clock=stamps.clock + 900 * (quarters.astype(np.int64) - 1))
        ending, minutes = False, 15
    elif hour is not None:
        stamps, ending, implied = with_hours(table, hour, stamps, timezone, ending, minutes)
        minutes = implied or minutes
    elif ending is None and _runs_to_24(table, column, stamps):
        table.remark(ENDS_AT_24)
        ending = True
    if (offset := find(table, clock.offset)) is not None:
        stamps = _with_offsets(table, offset, stamps)
    if clock.timezone is None:
        stamps = _without_loose_offset(table, column, stamps, options.timezone)
    if timezone is None:
        table.refuse(np.isnan(stamps.offset), column, NO_TIMEZONE)
    ending = ending and stamps.end is None
    first, last = _ending_candidates(stamps, timezone) if ending else candidates(stamps, timezone)
    second = _second_pass(table, clock, stamps, first < last)
    at = np.where(second == 1, last, first) if second.any() else first
    return Instants(at, first > last, np.isnan(second), stamps, timezone, ending, minutes)


def _timezone(
    table: Table, clock: Clock, options: ReadOptions, hour: int | None, stamps: Stamps
) -> str | None:
    column, given = find(table, clock.stamp) or 0, options.timezone
    headings = " ".join(table.headings[n] for n in (column, hour) if n is not None)
    stated = timezone_in(headings) or clock.timezone or stated_clock(table, headings)
    bare = stamps[np.isnan(stamps.offset)]
    if stated is None or not len(bare.clock):
        return REGIONS.get(stated or "", stated) or given

    def agree(one: str, other: str) -> bool:
        return np.array_equal(candidates(bare, one)[0], candidates(bare, other)[0])

    if stated in REGIONS:
        name, stated, fixed = stated, REGIONS[stated], season_offset(stated)
        if given and (is_season_offset(given, name) or agree(given, stated)):
            return given
        if not agree(stated, fixed):
            # Europe's exchanges write CET all year; elsewhere operators mean what they write.
            if not stated.startswith("Europe/"):
                raise InputError(
                    f"it says {name}, which is not the time of the season. Give --timezone "
                    f"{stated} if its clock changes, or --timezone {fixed} if it does not."
                )
            table.remark(f"{name} is read as changing with the season; --timezone {fixed} if not")
    if given and not agree(given, stated):
        table.remark(f"the file's own clock, {stated}, is used and not --timezone")
    return stated


def _ending(table: Table, clock: Clock, options: ReadOptions) -> bool | None:
    """A flag meant for one file of a folder must not move an operator's times in another."""
    asked = None if options.stamps is None else options.stamps == "end"
    if clock.ending is None:
        return asked
    if asked not in (None, clock.ending):
        table.remark("--stamps is not used, since the layout says which end its times mark")
    return clock.ending


def _runs_to_24(table: Table, column: int, stamps: Stamps) -> bool:
    latest = table.take(np.array([stamps.clock.argmax()])).text(column)
    return bool(matches(latest, r"[ T]24[:.]00")[0] and stamps.clock.min() % DAY)


def _with_offsets(table: Table, column: int, stamps: Stamps) -> Stamps:
    names, index = distinct(table.text(column))
    offsets = [utc_offset(name) for name in names]
    if None in offsets:
        row = int((index == offsets.index(None)).argmax())
        raise table.error(row, column, "is not an offset from UTC, such as EST or +01:00.")
    own = np.array(offsets, dtype=np.float64)[index]
    return replace(stamps, offset=np.where(np.isnan(stamps.offset), own, stamps.offset))


def _without_loose_offset(
    table: Table, column: int, stamps: Stamps, timezone: str | None
) -> Stamps:
    """People write CET or EST in summer too, and may or may not mean winter time by it."""
    name = re.search(r"\b([A-Z]{3})\)?$", table.head(1).text(column)[0].as_py())
    region = REGIONS.get(name[1]) if name and name[1].endswith(("ET", "ST")) else None
    if region is None or not (stamps.offset == stamps.offset[0]).all():
        return stamps
    summer = local_seconds(stamps.clock, region) - stamps.clock != stamps.offset
    if not summer.any():
        return stamps
    if timezone is None:
        fixed = f"UTC{stamps.offset[0] / HOUR:+g}"
        cause = f"names winter time in summer. Give --timezone {region} or --timezone {fixed}."
        raise table.error(int(summer.argmax()), column, cause)
    return replace(stamps, offset=np.full(len(summer), np.nan))


def _ending_candidates(stamps: Stamps, timezone: str | None) -> tuple[Ints, Ints]:
    """The interval that ends as the clock changes is stamped by the new clock, or by the old."""
    first, last = candidates(stamps, timezone)
    old_first, old_last = candidates(replace(stamps, clock=stamps.clock - 1), timezone)
    days = stamps.clock // DAY
    spring = days[(first > last) & (old_first == old_last)]
    autumn, counts = np.unique(days[(first == last) & (old_first < old_last)], return_counts=True)
    usual = np.median(np.unique(stamps.clock, return_counts=True)[1])
    by_old = np.isin(days, np.append(spring, autumn[counts > 1.5 * usual]))
    return np.where(by_old, old_first + 1, first), np.where(by_old, old_last + 1, last)


def _second_pass(table: Table, clock: Clock, stamps: Stamps, repeated: Bools) -> Floats:
    if not repeated.any():
        return np.zeros(len(repeated))
    if (flag := find(table, clock.repeat_flag)) is not None:
        return matches(table.text(flag), r"(?i)^(y|yes|true|1)$").astype(np.float64)
    second, once = second_pass(stamps.clock, repeated)
    if once:
        table.remark("the hour that the clock repeats is there once, and is read as the first")
    if np.isnan(second).any():
        table.remark(
            f"left out {np.isnan(second).sum():,} rows in the hour that the clock repeats, since "
            f"their order does not tell its two passes apart (see "
            f"{table.places.of(int(np.isnan(second).argmax()))}); sort by time to keep them"
        )
    return second


def second_pass(clock: Ints, repeated: Bools) -> tuple[Floats, bool]:
    """For each row, 1 in the second pass, NaN where the order does not tell, and otherwise 0.

    Also whether some repeated hour was given only once, and so taken as the first pass.
    """
    second, once = np.zeros(len(clock)), False
    rows = np.flatnonzero(repeated)
    moves = np.sign(np.diff(clock))
    direction = -1 if moves.sum() < 0 else 1
    in_order = np.count_nonzero(moves == -direction) <= max(1, 0.2 * np.count_nonzero(moves))
    apart = (np.diff(rows) > 1) | (np.abs(np.diff(clock[rows])) > DAY)
    for run in np.split(rows, np.flatnonzero(apart) + 1) if len(rows) else []:
        stamps = clock[run][::direction]
        passes = _passes(stamps)
        elsewhere = np.count_nonzero(np.abs(clock[rows] - stamps[0]) < DAY) > len(run)
        if passes is None or (not passes.any() and elsewhere) or (passes.any() and not in_order):
            second[run] = np.nan
        else:
            second[run] = passes[::direction]
            once |= not passes.any()
    return second, once


def _passes(stamps: Ints) -> Bools | None:
    """For the stamps of one repeated hour, in the direction of time."""
    back = np.flatnonzero(np.diff(stamps) < 0)
    position = np.arange(len(stamps))
    if len(back):
        return position > back[0] if len(back) == 1 else None
    _, first, group, counts = np.unique(stamps, True, True, True)
    if (counts == 1).all():
        return np.zeros(len(stamps), dtype=bool)
    # Sorted by the clock, the two passes alternate.
    return None if (counts % 2).any() else position - first[group] >= counts[group] // 2
