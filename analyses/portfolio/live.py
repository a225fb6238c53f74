"""Bids for a real auction. They start from the real batteries, and not from a backtest's."""

from dataclasses import replace
from datetime import date, timedelta
from typing import Any

import numpy as np

from ...market.calendar import DAY
from ...market.data import MarketData
from ...market.errors import NightwindError, explain
from ..core import Delivery, Gate, Outcome
from ..core.case import Case
from ..core.state import Carried
from .offers import Offer
from .settings import ISSUED, Portfolio


def live_offer(
    case: Case, data: MarketData, day: date, carried: Carried
) -> tuple[Offer, list[str]] | str:
    """The offer that the portfolio issues, with any warnings; or why there is none."""
    portfolio, gate = case.settings, case.gate(data, day, carried)
    assert isinstance(portfolio, Portfolio)
    own = {
        k.removeprefix(ISSUED): v for k, v in carried.expected.items() if k.startswith(f"{ISSUED}.")
    }
    levels, warnings = _from_measurements(gate, portfolio, case.issued.get(day - timedelta(1)))
    own |= {f".stored.{name}": level for name, level in levels.items()}
    gate = replace(gate, state={portfolio.issue + key: value for key, value in own.items()})
    try:
        plan: Any = case.analysis.plan
        return plan(gate, portfolio, Outcome(), live=True).offers[portfolio.issue], warnings
    except NightwindError as error:
        return explain(error)


def measured_at_midnight(delivery: Delivery, portfolio: Portfolio) -> dict[str, float]:
    """What the batteries that are measured held as the day began."""
    start, levels = delivery.day.start, {}
    for name, battery in portfolio.batteries.items() if portfolio.carry else ():
        if len(last := delivery.data[battery.stored or ""].overlapping(start - 1, start)):
            levels[name] = float(
                np.clip(last.values[0], battery.cells.min_mwh, battery.cells.max_mwh)
            )
    return levels


def _from_measurements(
    gate: Gate, portfolio: Portfolio, today: Offer | None
) -> tuple[dict[str, float], list[str]]:
    """Each battery's last measured level, moved on by the rest of today's issued schedule."""
    levels, warnings = {}, []
    for name, battery in portfolio.batteries.items():
        if not (battery.stored and portfolio.carry):
            continue
        known, cells = gate.known[battery.stored], battery.cells
        known = known.overlapping(gate.day.start - 2 * DAY, gate.day.start)
        if not len(known):
            warnings.append(
                f"{battery.stored} has no value since yesterday, so {name} starts from where "
                "the issued bids led"
            )
            continue
        level = float(known.values[-1])
        if today and today.schedule and name in today.schedule:
            grid = today.bids.grid
            hours = np.clip((grid.ts + 60 * grid.minutes - known.end) / 3600, 0, grid.dt)
            for change in cells.stored_change_mwh(-today.schedule[name][: grid.size], 1) * hours:
                level = min(max(level + change, cells.min_mwh), cells.max_mwh)
        levels[name] = level
    return levels, warnings
