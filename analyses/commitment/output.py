"""What running units can produce and hold in reserve.

Each piece of a cost curve is limited by how far the unit can have ramped since its start, and must
ramp before its stop (Knueven, Ostrowski and Watson 2020). That cuts off no optimal schedule, and
brings the linear relaxation close to the optimum.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from ...assets.generator import Unit
from ...assets.programme import Programme, Term, earlier
from ...market.arrays import Bools, Floats, Ints
from .problem import Problem
from .switching import Switches

_RAMP_HOURS = 4
"""How many hours after a start and before a stop the limits follow the ramp."""


@dataclass(frozen=True, eq=False)
class Output:
    pieces: Ints
    """Pieces by scenarios by units by hours: output above the minimum."""
    reserve: Ints
    """Scenarios by units by hours."""
    ceilings: Ints
    """The row that limits each piece."""
    marginal_cost: Floats
    """Of each piece."""


@dataclass(frozen=True, eq=False)
class _Limits:
    """One row per unit, in MW above its minimum."""

    span: Floats
    up: Floats
    down: Floats
    first_hour: Floats
    last_hour: Floats
    last_hour_with_reserve: Floats
    min_up_hours: Floats

    @classmethod
    def of(cls, units: tuple[Unit, ...]) -> "_Limits":
        span = _column(unit.max_mw - unit.min_mw for unit in units)
        up = np.minimum(span, _column(unit.ramp_up_mw for unit in units))
        down = np.minimum(span, _column(unit.ramp_down_mw for unit in units))
        first = np.clip(_column(unit.startup_mw - unit.min_mw for unit in units), 0, up)
        last = np.clip(_column(unit.shutdown_mw - unit.min_mw for unit in units), 0, span)
        min_up = _column(unit.min_up_hours for unit in units)
        return cls(span, up, down, first, np.minimum(last, down), last, min_up)


def add_output(programme: Programme, problem: Problem, switches: Switches) -> Output:
    units, limits = problem.units, _Limits.of(problem.units)
    shape = (max(1, *(len(unit.marginal_costs) for unit in units)), 1, len(units), 1)
    width, price = np.zeros(shape), np.zeros(shape)
    for index, unit in enumerate(units):
        used = slice(len(unit.marginal_costs))
        width[used, 0, index, 0] = np.diff(unit.output_mw)
        price[used, 0, index, 0] = unit.marginal_costs
    most = programme.bounds()[1][switches.on]
    may_run = most > 0
    exists, holds = may_run & (width > 0), may_run & (np.asarray(problem.reserve_mw) > 0)
    pieces = programme.columns(exists, 0, most * width, problem.weights[:, None, None] * price)
    reserve = programme.columns(holds, 0, most * limits.span)

    floor = width.cumsum(axis=0) - width
    hours = range(_RAMP_HOURS)
    rising = [limits.first_hour + hour * limits.up for hour in hours]
    falling = [limits.last_hour + hour * limits.down for hour in hours]
    cuts = ([width - np.clip(mw - floor, 0, width) for mw in ramp] for ramp in (rising, falling))
    after_start, before_stop = cuts
    ceilings = _add_ceiling(
        programme,
        exists,
        [(pieces, 1)],
        width,
        after_start,
        before_stop,
        switches,
        limits.min_up_hours,
    )
    _add_ceiling(
        programme,
        holds,
        [(pieces, 1), (reserve, 1)],
        limits.span,
        [np.maximum(limits.span - mw, 0) for mw in rising],
        [limits.span - limits.last_hour_with_reserve],
        switches,
        limits.min_up_hours,
    )
    output = Output(pieces, reserve, ceilings, price)
    _add_ramps(programme, units, limits, switches, output)
    return output


def _add_ceiling(
    programme: Programme,
    where: Bools,
    power: list[Term],
    size: Floats,
    after_start: Sequence[Floats],
    before_stop: Sequence[Floats],
    switches: Switches,
    min_up: Floats,
) -> Ints:
    """`power` is at most `size` while on, less a cut for each hour near a start or stop.

    Cuts share a row only where the minimum up time rules out that both apply.
    """
    on, start, stop = switches.on, switches.start, switches.stop
    starts = [(earlier(start, h), cut * (2 * h < min_up)) for h, cut in enumerate(after_start)]
    stops = [(earlier(stop, -1 - h), c * (2 * h + 1 < min_up)) for h, c in enumerate(before_stop)]
    rows = programme.rows(where, *power, (on, -size), *starts, *stops, high=0)
    brief = where & (min_up == 1) & (before_stop[0] > 0)
    beyond = np.maximum(after_start[0] - before_stop[0], 0)
    last = (earlier(stop, -1), before_stop[0]), (start, beyond)
    programme.rows(brief, *power, (on, -size), *last, high=0)
    return rows


def _add_ramps(
    programme: Programme,
    units: tuple[Unit, ...],
    limits: _Limits,
    switches: Switches,
    output: Output,
) -> None:
    on, start, stop = switches.on, switches.start, switches.stop
    now, before = output.pieces, earlier(output.pieces, 1)
    linked, initial = np.ones(on.shape, bool), np.zeros(on.shape)
    for index, unit in enumerate(units):
        linked[:, index, 0] = unit.initial is not None
        if unit.initial and unit.initial.on:
            initial[:, index, 0] = np.clip(unit.initial.output_mw - unit.min_mw, 0, None)
    up, down = limits.up, limits.down
    rise = (now, 1), (output.reserve, 1), (before, -1), (on, -up), (start, up - limits.first_hour)
    programme.rows(linked & (up < limits.span), *rise, high=initial)
    fall = (before, 1), (now, -1), (on, -down), (start, down), (stop, -limits.last_hour)
    programme.rows(linked & (down < limits.span), *fall, high=-initial)


def _column(values: Iterable[float]) -> Floats:
    return np.array(list(values), dtype=float)[:, None]
