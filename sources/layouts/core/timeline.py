"""The interval that each row of a table stands for."""

from dataclasses import dataclass

import numpy as np

from ....market.arrays import Bools, Floats, Ints
from ....market.calendar import DAY, HOUR, local_seconds
from ....market.errors import InputError
from ...reading import ReadOptions
from ...tables import Table, parse_stamps
from ...tables.stamps import SKIPPED, fixed_offset
from ...tables.table import matches, pc
from .declaration import Clock, find
from .instants import Instants, read_instants
from .steps import STEPS, held_means, infer_steps

_JITTER_SECONDS = 5


@dataclass(frozen=True, eq=False)
class Timeline:
    table: Table
    clock: Clock
    instants: Instants
    rows: Ints
    """The rows that stand for an interval, and for each of them:"""
    ts: Ints
    minutes: Ints
    averaged: bool = False
    """Whether several rows fall in one interval."""

    def place(self, values: Floats) -> tuple[Ints, Ints, Floats, Ints]:
        """The start, length, value and row of each interval, given a value for each row."""
        lost = self.instants.skipped & ~np.isnan(values)
        if lost.any() and self.clock.padded:
            self.table.remark("left out the values that fill the hour which the clock skips")
        else:
            cause = SKIPPED.format(self.instants.timezone)
            self.table.refuse(lost, _stamp(self.table, self.clock), cause)
        own = values if len(self.rows) == len(values) else values[self.rows]
        if self.clock.off_grid == "hold":
            ends, first = np.unique(self.instants.at[self.rows], return_index=True)
            ts, means = held_means(ends, own[first], 60 * int(self.minutes[0]))
            rows = self.rows[first][np.minimum(ends.searchsorted(ts, "right"), len(ends) - 1)]
            return ts, np.full(len(ts), self.minutes[0]), means, rows
        if self.averaged:
            known = np.flatnonzero(~np.isnan(own))
            ts, first, group = np.unique(self.ts[known], return_index=True, return_inverse=True)
            means = np.bincount(group, own[known]) / np.bincount(group)
            return ts, self.minutes[known][first], means, self.rows[known][first]
        return self.ts, self.minutes, own, self.rows


def read_timeline(table: Table, clock: Clock, options: ReadOptions) -> Timeline:
    instants = read_instants(table, clock, options)
    rows = np.flatnonzero(~instants.skipped & ~instants.untold)
    at = _steadied(table, instants.at if len(rows) == len(table) else instants.at[rows])
    if not len(rows):
        return Timeline(table, Clock(clock.stamp), instants, rows, at, at)
    stated, asked = _stated(table, clock, instants, options), options.step_minutes
    if stated is not None and (asked is None or 60 * asked <= stated[rows].min() <= HOUR):
        if (odd := ~np.isin(stated[rows], STEPS)).any():
            row = int(rows[odd.argmax()])
            cause = f"starts an interval of {stated[row] / 60:g} minutes; 1 to 60 are usual."
            raise table.error(
                row, _stamp(table, clock), f"{cause} To read it so, give --step MINUTES."
            )
        return Timeline(table, clock, instants, rows, at, stated[rows] // 60)
    ending = bool(instants.ending)
    if instants.minutes is None:
        steps = _inferred(table, clock, rows, at, ending)
        _remark_on_ends(table, instants, steps)
        return Timeline(table, clock, instants, rows, at - steps if ending else at, steps // 60)
    step = 60 * instants.minutes
    minutes = np.full(len(rows), instants.minutes)
    if options.step_minutes and (np.diff(np.unique(at)) % min(step, HOUR)).any():
        table.remark(f"values are averaged over the {instants.minutes} minutes that they fall in")
        starts = instants.at[rows] - (instants.stamps.clock[rows] - ending) % step - ending
        return Timeline(table, clock, instants, rows, starts, minutes, averaged=True)
    if clock.off_grid == "drop" and (off := at % step > 0).any():
        table.remark(f"left out {off.sum():,} readings between the {step // 60}-minute marks")
        rows, at, minutes = rows[~off], at[~off], minutes[~off]
    return Timeline(table, clock, instants, rows, at - step * ending, minutes)


def _stamp(table: Table, clock: Clock) -> int:
    return find(table, clock.stamp) or 0


def _steadied(table: Table, at: Ints) -> Ints:
    """Loggers and spreadsheets miss the minute by a second or two."""
    if not (at % 60).any():
        return at
    off = (at + 30) % 60 - 30
    if np.abs(off).max() > _JITTER_SECONDS:
        return at
    table.remark("times are rounded to the minute")
    return at - off


def _stated(table: Table, clock: Clock, instants: Instants, options: ReadOptions) -> Ints | None:
    """Each row's length in seconds, if the file gives it."""
    if (column := find(table, clock.length)) is not None:
        text = pc.replace_substring_regex(table.text(column), r"(?i)^PT1H$", "60")
        table.refuse(~matches(text, r"^(PT)?\d{1,4}M?$"), column, "is not a length in minutes.")
        return 60 * pc.utf8_trim(text, "PTM").cast("int64").to_numpy()
    start, end = instants.stamps, instants.stamps.end
    if end is None and (column := find(table, clock.end)) is not None:
        end = parse_stamps(table, column, options.date_order, clock.order)
    if end is None:
        return None
    seconds = end.clock - start.clock - np.nan_to_num(end.offset - start.offset).astype(np.int64)
    # An end may be given as the interval's last second or minute.
    seconds = (seconds + 30) // 60 * 60
    seconds += 60 * ((seconds % 300 == 240) & (end.clock % 300 == 240))
    if instants.timezone is not None and fixed_offset(instants.timezone) is None:
        # Across a clock change the end is out by whole hours, and at SMARD by a day too.
        before, after = (
            local_seconds(near, instants.timezone) - near
            for near in (instants.at - 2 * HOUR, instants.at + 2 * HOUR)
        )
        across: Bools = (before != after) & (seconds <= 2 * HOUR)
        seconds = np.where(across, (seconds - 1) % HOUR + 1, seconds)
    return seconds


def _inferred(table: Table, clock: Clock, rows: Ints, at: Ints, ending: bool) -> Ints:
    moments = -at if ending else at
    if (np.diff(moments) > 0).all():
        ordered, position = moments, slice(None)
    else:
        ordered = np.unique(moments)
        position = ordered.searchsorted(moments)
    steps, spacing = infer_steps(ordered), np.diff(ordered)
    if steps is None:
        usual = f"its times are {np.median(spacing) / 60:g} minutes apart" if len(spacing) else ""
        raise InputError(
            f"{usual or 'it has only one time'}, which shows no step of 1 to 60 minutes. "
            "Give the length of an interval with --step MINUTES."
        )
    if (off := (spacing < steps[:-1]) | (spacing % steps.min() > 0)).any():
        index = int(off.argmax())
        cause = (
            f"is off the {steps[index] // 60}-minute steps of the other rows. "
            "Correct it, or give --step MINUTES to average the values within each step."
        )
        row = rows[(moments == ordered[index + 1]).argmax()]
        raise table.error(int(row), _stamp(table, clock), cause)
    return steps[position]


def _remark_on_ends(table: Table, instants: Instants, steps: Ints) -> None:
    clock = instants.stamps.clock
    if instants.ending is None and clock.min() % DAY == steps[0] and clock.max() % DAY == 0:
        table.remark(
            "times are read as the starts of intervals, but run from just after midnight to "
            "midnight; give --stamps end if they are the ends"
        )
