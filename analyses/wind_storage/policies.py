"""Sell at the gate, then run the battery through the day and settle."""

from dataclasses import dataclass

import numpy as np

from ...assets.battery.dispatch import best_schedule
from ...assets.battery.physics import Battery, BatterySchedule, check_schedule
from ...assets.plant import Farm
from ...market.arrays import Floats
from ...market.calendar import Grid
from ...market.settlement import Prices, revenue
from ..core import Delivery, Gate, Outcome
from ..core.stand_ins import assume_asset
from .control import Controller
from .hindsight import hindsight_schedule
from .outlook import Outlook
from .penalty import Condition, PenaltyScheme
from .settings import WindStorageSettings

_DEFAULT_CAPACITY_MW = 10.0
_TRADES_AHEAD = {"practice": True, "wind_only": False, "imbalance": False, "regulation": True}


@dataclass(frozen=True)
class Position:
    grid: Grid
    farm: Farm
    wind_mw: Floats
    intake_mw: Floats
    """The battery's arbitrage on the price forecast; charging is positive."""


def plan(gate: Gate, settings: WindStorageSettings, out: Outcome) -> Position:
    grid, battery = gate.grid("price_da"), settings.battery()
    farm = gate.farm(settings.capacity_mw, _DEFAULT_CAPACITY_MW)
    assume_asset(gate, out, "wind", settings.capacity_mw)
    if (settings.battery_mwh, settings.battery_mw) == (WindStorageSettings().battery_mwh, None):
        text = "The battery is a default one. Set battery_mwh and battery_mw."
        out.assume(text, illustrative=True)
    for name in ("penalty", "reward", "wear_cost"):
        if price := getattr(settings, name):
            out.assume(f"{name} = {price:g} per MWh is a setting, and no market price.")
    wind = farm.available(gate.point("wind", grid))
    intake = -best_schedule(battery, gate.point("price_da", grid), grid.dt).output_mw
    for policy, trades in _TRADES_AHEAD.items():
        out.profiles(policy, grid, bid_mw=wind - intake * trades)
    return Position(grid, farm, wind, intake)


@dataclass(frozen=True)
class _Day:
    """What settles a position and a schedule."""

    battery: Battery
    scheme: PenaltyScheme
    prices: Prices
    available_mw: Floats
    dt: float
    closing_price: float

    def figures(self, bid_mw: Floats, schedule: BatterySchedule) -> dict[str, float]:
        battery, dt, condition = self.battery, self.dt, Condition.of(self.prices)
        check_schedule(schedule, battery, dt)
        output = self.available_mw + schedule.output_mw
        penalty = self.scheme.penalty * condition.harmful_mw(output - bid_mw).sum() * dt
        reward = self.scheme.reward * condition.helpful_mw(output - bid_mw).sum() * dt
        wear = battery.wear_cost * schedule.discharge_mw.sum() * dt
        kept = battery.closing_value(schedule.stored_mwh[-1], self.closing_price)
        cash = revenue(bid_mw, output, self.prices).sum() * dt + kept
        # Putting the battery back to its initial level closes the last cycle.
        levels = np.r_[battery.initial_mwh, schedule.stored_mwh, battery.initial_mwh]
        usable = battery.max_mwh - battery.min_mwh
        return {
            "revenue": cash - penalty + reward - wear,
            "market_revenue": cash,
            "penalty": penalty,
            "cycles": np.abs(np.diff(levels)).sum() / (2 * usable) if usable else 0.0,
            "reward": reward,
            "wear_cost": wear,
            "stored_value": kept,
            "imbalance_mwh": np.abs(output - bid_mw).sum() * dt,
        }


def settle(
    delivery: Delivery, settings: WindStorageSettings, position: Position, out: Outcome
) -> None:
    market = delivery.grid("price_da", within=position.grid)
    grid = delivery.grid("wind", *delivery.gate.imbalance_series, within=market)
    available, dt = position.farm.available(delivery.actual("wind", grid)), grid.dt
    wind, intake = (mw[position.grid.index(grid)] for mw in (position.wind_mw, position.intake_mw))
    prices, seen = delivery.prices(grid), delivery.seen_prices(grid)
    battery, scheme = settings.battery(), PenaltyScheme(settings.penalty, settings.reward)
    # The day's mean price would pay a battery for filling up in the cheap hour before midnight.
    closing_price = float(prices.day_ahead[-(60 // grid.minutes) :].mean())
    day = _Day(battery, scheme, prices, available, dt, closing_price)
    balanced = not (delivery.gate.settlement == "two_price" or settings.trade_imbalance)

    outlook = Outlook.fit(delivery.gate, grid, wind, position.farm.ceiling_mw, prices.day_ahead)
    shared = battery, scheme, outlook, dt, closing_price
    resolve_steps = max(1, settings.resolve_minutes // grid.minutes)
    changes = {"practice": battery.stored_change_mwh(intake, dt), "wind_only": np.zeros(grid.size)}
    for policy, control in (
        ("imbalance", Controller(*shared, resolve_steps, True)),
        ("regulation", Controller(*shared, resolve_steps, False, intake, balanced)),
    ):
        steps = zip(available, seen.up, seen.down, strict=True)
        changes[policy] = np.array([control.act(*now) for now in steps])
    done = {
        policy: (intake * _TRADES_AHEAD[policy], BatterySchedule.from_changes(battery, mwh, dt))
        for policy, mwh in changes.items()
    }

    foreseen = -best_schedule(battery, delivery.actual("price_da", market), market.dt).output_mw
    candidates = []
    for sold, policy in (
        (foreseen[market.index(grid)], None),
        (intake, "regulation"),
        (0 * intake, "imbalance"),
    ):
        deviation = available - wind + sold
        # A battery that has run full or empty leaves its range, and so may its bound.
        between = [sold, deviation, *([-done[policy][1].output_mw] if policy else [])]
        true = scheme.applied(prices), dt, closing_price, between if balanced else None
        candidates.append((sold, hindsight_schedule(battery, deviation, *true)))
    done["perfect"] = max(candidates, key=lambda c: day.figures(wind - c[0], c[1])["revenue"])

    for policy, (sold, schedule) in done.items():
        out.metrics(policy, **day.figures(wind - sold, schedule))
        out.profiles(policy, grid, bid_mw=wind - sold, available_mw=available, **vars(schedule))
        out.profiles(policy, grid, output_mw=available + schedule.output_mw)
