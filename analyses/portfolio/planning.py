"""Fill the model with a day's numbers, and read the best schedule from it."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from math import isfinite
from typing import Any

import numpy as np

from ...assets.deferrable.tasks import Tasks
from ...market.arrays import Floats
from ...market.errors import CheckFailed
from .arbitrage import lone_schedule
from .model import Shape, compiled
from .needs import window_tasks
from .opening import Opening
from .outlook import SCENARIOS, Outlook
from .settings import Portfolio

_IDLE = 1e-7
_FRICTION = 1e-4
"""Per MWh discharged, so that of equally good schedules the one that cycles least is chosen."""

Schedule = dict[str, Floats]
"""For each step of a horizon: each asset's power to the grid, and each BATTERY.PRODUCT's capacity.
Straight from the model it also has each LOAD.tasks, with a row for each task."""


@dataclass(frozen=True)
class Given:
    """What a plan must take as it is."""

    power_mw: Floats | float = 0.0
    """Of assets that are scheduled already."""
    aside_mw: tuple[Floats | float, Floats | float] = (0.0, 0.0)
    """The room on the connection that their reserve takes, down and up."""
    position_mw: Floats | None = None
    """Today's cleared position, which the plan is to deliver."""
    capacity_mw: Mapping[str, Floats] = field(default_factory=dict)
    """By BATTERY.PRODUCT, today's reserve that is sold."""


def tasks_of(name: str, portfolio: Portfolio, outlook: Outlook, opening: Opening) -> Tasks:
    if name in outlook.sessions:
        return outlook.sessions[name]
    return window_tasks(portfolio.flexibles[name], outlook.horizon, opening.owed_mwh.get(name))


def best_schedule(
    portfolio: Portfolio,
    outlook: Outlook,
    opening: Opening,
    names: Collection[str] | None = None,
    given: Given | None = None,
    *,
    exact: bool = False,
) -> Schedule:
    """Of the assets named, or of all. No battery charges and discharges at once.

    Where the linear programme would, `exact` makes those steps binary. Otherwise each is held to
    the way that it mostly went, which is close and much quicker.
    """
    if len(portfolio.assets) == len(portfolio.batteries) == 1 and (
        given is None or given.position_mw is None
    ):
        ((name, stored),) = opening.stored_mwh.items()
        if (power := lone_schedule(portfolio, outlook, stored)) is not None:
            return {name: power}
    names = portfolio.assets if names is None else names
    batteries, flexibles, plants = (
        [name for name in kind if name in names]
        for kind in (portfolio.batteries, portfolio.flexibles, portfolio.plants)
    )
    numbers = _Numbers(portfolio, outlook, opening, given or Given())
    shape = numbers.fill(batteries, flexibles, plants, [n for n in portfolio.loads if n in names])
    values, binary = numbers.values, {}
    while True:
        try:
            found = compiled(shape).solve(values, binary)
        except CheckFailed:
            if not binary:
                raise
            # The search ran out of nodes with nothing near the bound.
            return best_schedule(portfolio, outlook, opening, names, given)
        ways = [(found[f"charge{n}"], found[f"discharge{n}"]) for n in range(len(batteries))]
        both = [np.minimum(*pair) > _IDLE for pair in ways]
        both = [steps & ~binary.get(f"charging{n}", np.False_) for n, steps in enumerate(both)]
        if not np.any(both):
            break
        for n, steps in enumerate(both):
            if exact:
                shape = replace(shape, features=shape.features | {"one_way"})
                before = binary.get(f"charging{n}", outlook.price < 0)
                binary[f"charging{n}"] = before | steps
            else:
                fills = np.diff(found[f"stored{n}"]) > 0
                values[f"may_charge{n}"][steps & ~fills] = 0
                values[f"may_discharge{n}"][steps & fills] = 0
    schedule = {name: found[f"output{n}"].mean(axis=0) for n, name in enumerate(plants)}
    for n, name in enumerate(flexibles):
        schedule[name], schedule[f"{name}.tasks"] = -found[f"total{n}"], found[f"served{n}"]
    for n, name in enumerate(batteries):
        power = found[f"discharge{n}"] - found[f"charge{n}"]
        schedule[name] = np.where(np.abs(power) > 1e-9, power, 0.0)
        for number, (product, (_, blocks)) in enumerate(
            zip(portfolio.sold, shape.products, strict=True)
        ):
            schedule[f"{name}.{product}"] = found[f"capacity{n}_{number}"][list(blocks)]
    return schedule


class _Numbers:
    def __init__(
        self, portfolio: Portfolio, outlook: Outlook, opening: Opening, given: Given
    ) -> None:
        self.portfolio, self.outlook, self.opening, self.given = portfolio, outlook, opening, given
        dearest = np.abs(outlook.price).max() + np.abs(outlook.tariff).max() + portfolio.fee
        self.dear = 2 * float(dearest) + 100
        """Per MWh: more than any trade can earn."""
        peak = portfolio.peak_charge / outlook.horizon.grid.dt
        unserved = [each.unserved_price for each in portfolio.flexibles.values()]
        self.penalty = 20 * self.dear + 2 * max([peak, *unserved])
        self.values: dict[str, Any] = {"price": outlook.price, "penalty": 10 * self.penalty}

    def fill(
        self, batteries: list[str], flexibles: list[str], plants: list[str], loads: list[str]
    ) -> Shape:
        portfolio, outlook, horizon = self.portfolio, self.outlook, self.outlook.horizon
        low, high = portfolio.limits_mw
        site = {
            "export": high - self.given.aside_mw[1] if isfinite(high) else None,
            "import": -low - self.given.aside_mw[0] if isfinite(low) else None,
            "fee": portfolio.fee or None,
            "tariff": np.maximum(outlook.tariff, 0) if outlook.tariff.any() else None,
            "peak": portfolio.peak_charge or None,
            "position": self.given.position_mw,
        }
        features = frozenset(name for name, value in site.items() if value is not None)
        self.values |= site | {"paid": self.opening.paid_mw, "peak_charge": portfolio.peak_charge}
        self.values["imbalance_cost"] = self.dear
        # Uncertainty matters only where the value of net power bends.
        uncertain = outlook.bands and features & {"export", "tariff", "peak"}

        def metered(name: str) -> Floats:
            if uncertain:
                return outlook.scenarios_mw(name, falling=name in loads)
            return outlook.metered_mw[name]

        self.values["fixed"] = self.given.power_mw - sum(map(metered, loads))
        if "import" in features:
            drawn = -np.atleast_2d(self.values["fixed"]).mean(axis=0)
            self.values["sheddable"] = np.maximum(drawn - self.values["import"], 0) + 1e-9
        for n, name in enumerate(plants):
            plant = portfolio.plants[name]
            self.values[f"available{n}"] = metered(name)
            self.values[f"worth{n}"] = outlook.price + (
                plant.subsidy if plant.curtail else 2 * self.dear
            )
        blocks = {name: each.blocks(horizon.local_hours) for name, each in portfolio.sold.items()}
        for n, name in enumerate(batteries):
            self._battery(n, name, blocks)
        cells = [portfolio.batteries[name].cells for name in batteries]
        return Shape(
            horizon.grid.minutes,
            horizon.today,
            horizon.ahead,
            tuple((each.efficiency, each.power_mw) for each in cells),
            tuple(
                (portfolio.sold[name], tuple(own.tolist())) for name, own in blocks.items() if cells
            ),
            tuple(self._flexible(n, name) for n, name in enumerate(flexibles)),
            len(plants),
            SCENARIOS if uncertain else 1,
            features,
        )

    def _battery(self, n: int, name: str, blocks: Mapping[str, Any]) -> None:
        battery, horizon = self.portfolio.batteries[name], self.outlook.horizon
        cells = battery.cells
        own = {
            "least": cells.min_mwh,
            "most": cells.max_mwh,
            "start": self.opening.stored_mwh[name],
            "end": cells.initial_mwh,
            "budget": battery.budget_mwh,
            "wear": battery.wear + _FRICTION,
            # Tomorrow's end is only a resting place, and no reason to force anything.
            "straying": self.dear / 2 + battery.wear if horizon.ahead else self.penalty,
            "may_charge": np.full(horizon.size, cells.power_mw),
            "may_discharge": np.full(horizon.size, cells.power_mw),
        }
        self.values |= {f"{key}{n}": value for key, value in own.items()}
        for number, (product, steps) in enumerate(blocks.items()):
            hours, key = np.bincount(steps, horizon.dt), f"{name}.{product}"
            price = np.bincount(steps, self.outlook.capacity_prices[product] * horizon.dt)
            most = np.full(len(hours), 2 * cells.power_mw)
            sold = np.full(len(hours), np.nan)
            if self.given.position_mw is not None:
                sold[steps[: horizon.today]] = self.given.capacity_mw.get(key, 0)
            elif key in self.opening.held_mw:
                sold[0] = self.opening.held_mw[key]
            free = np.isnan(sold)
            self.values[f"may_hold{n}_{number}"] = np.where(free, most, sold)
            self.values[f"block_price{n}_{number}"] = np.where(free, price, 10 * self.dear * hours)

    def _flexible(self, n: int, name: str) -> int:
        load, horizon = self.portfolio.flexibles[name], self.outlook.horizon
        tasks = tasks_of(name, self.portfolio, self.outlook, self.opening)
        # A few sizes serve all days, so that few shapes are compiled.
        count = 1 << max(len(tasks) - 1, 15).bit_length() if load.sessions else 3
        limits = tasks.hours_present(horizon.edges_h) * tasks.rate_mw[:, None] / horizon.dt
        self.values |= {
            f"may_draw{n}": np.pad(limits, ((0, count - len(tasks)), (0, 0))),
            f"energy{n}": np.pad(tasks.energy_mwh, (0, count - len(tasks))),
            f"site_power{n}": load.power_mw or tasks.rate_mw.sum(),
            f"unserved_price{n}": load.unserved_price,
        }
        return count
