"""Sell the wind forecast at the gate, then run the battery through the day and settle."""

from dataclasses import dataclass

import numpy as np

from ...assets.battery.dispatch import best_schedule
from ...assets.battery.physics import BatterySchedule, check_schedule
from ...assets.plant import Farm
from ...market.arrays import Floats
from ...market.calendar import Grid
from ...market.settlement import revenue
from ..core import Analysis, Delivery, Gate, Metric, Outcome, Policy, Variable
from ..core.declaration import IMBALANCE_PRICES
from ..core.situation import PRICE_SERIES
from .control import Controller
from .outlook import Outlook
from .penalty import Condition, PenaltyScheme
from .settings import WindStorageSettings

_PAPER_CAPACITY_MW = 10.0


@dataclass(frozen=True)
class Position:
    grid: Grid
    farm: Farm
    bid_mw: Floats


def plan(gate: Gate, settings: WindStorageSettings, out: Outcome) -> Position:
    grid = gate.grid("price_da")
    farm = gate.farm(settings.capacity_mw, _PAPER_CAPACITY_MW)
    bid = farm.available(gate.point("wind", grid))
    for policy in ANALYSIS.policies:
        out.profiles(policy.name, grid, bid_mw=bid)
    return Position(grid, farm, bid)


def settle(
    delivery: Delivery, settings: WindStorageSettings, position: Position, out: Outcome
) -> None:
    series = "wind", "price_da", *delivery.gate.imbalance_series
    grid = delivery.grid(*series, within=position.grid)
    available = position.farm.available(delivery.actual("wind", grid))
    bid, dt = position.bid_mw[position.grid.index(grid)], grid.dt
    prices, seen = delivery.prices(grid), delivery.seen_prices(grid)
    battery, scheme = settings.battery(), PenaltyScheme(settings.penalty, settings.reward)
    # The day's mean price would pay a battery for filling up in the cheap hour before midnight.
    closing_price = float(prices.day_ahead[-(60 // grid.minutes) :].mean())

    outlook = Outlook.fit(delivery.gate, grid, bid, position.farm.ceiling_mw, prices.day_ahead)
    resolve_steps = max(1, settings.resolve_minutes // grid.minutes)
    schedules = {"wind_only": BatterySchedule.from_changes(battery, np.zeros(grid.size), dt)}
    for policy, hedges_only in (("imbalance", True), ("regulation", False)):
        control = Controller(
            battery, scheme, outlook, dt, closing_price, resolve_steps, hedges_only
        )
        changes = [control.act(*now) for now in zip(available, seen.up, seen.down, strict=True)]
        schedules[policy] = BatterySchedule.from_changes(battery, np.array(changes), dt)
    true = scheme.applied(prices)
    schedules["perfect"] = best_schedule(
        battery,
        true.up,
        dt,
        deviation_mw=available - bid,
        surplus_price=true.down,
        closing_price=closing_price,
    )

    condition = Condition.of(prices)
    for policy, schedule in schedules.items():
        check_schedule(schedule, battery, dt)
        output = available + schedule.output_mw
        penalty = scheme.penalty * condition.harmful_mw(output - bid).sum() * dt
        reward = scheme.reward * condition.helpful_mw(output - bid).sum() * dt
        wear = battery.wear_cost * schedule.discharge_mw.sum() * dt
        kept = battery.closing_value(schedule.stored_mwh[-1], closing_price)
        # Putting the battery back to its initial level closes the last cycle.
        moved = np.abs(
            np.diff(np.r_[battery.initial_mwh, schedule.stored_mwh, battery.initial_mwh])
        )
        usable = battery.max_mwh - battery.min_mwh
        out.metrics(
            policy,
            revenue=revenue(bid, output, prices).sum() * dt - penalty + reward - wear + kept,
            penalty=penalty,
            cycles=moved.sum() / (2 * usable) if usable else 0.0,
            reward=reward,
            wear_cost=wear,
            stored_value=kept,
            imbalance_mwh=np.abs(output - bid).sum() * dt,
        )
        out.profiles(
            policy, grid, bid_mw=bid, available_mw=available, output_mw=output, **vars(schedule)
        )


ANALYSIS = Analysis(
    name="wind_storage",
    title="Wind with a battery",
    question="What does a battery add to a wind farm that is penalised for its imbalances?",
    version=1,
    settings=WindStorageSettings,
    plan=plan,
    settle=settle,
    needs=("wind", "price_da", IMBALANCE_PRICES),
    series=PRICE_SERIES,
    forecasts=("wind",),
    policies=(
        Policy("wind_only", "Sell the wind forecast, and leave the battery idle"),
        Policy("imbalance", "Use the battery only to shrink a deviation that would be penalised"),
        Policy("regulation", "Let the battery also trade at the imbalance price"),
        Policy("perfect", "The best use of the battery for the same bids, in hindsight"),
    ),
    metrics=(
        Metric(
            "revenue",
            "currency",
            "Sales and imbalance settlement, plus reward and stored_value, less penalty and wear",
            better="higher",
        ),
        Metric("penalty", "currency", "Paid for deviating with the system", better="lower"),
        Metric("cycles", "cycles", "Full cycles of the battery's usable energy"),
        Metric("reward", "currency", "Earned for deviating against the system"),
        Metric("wear_cost", "currency", "Ageing of the battery by the day's discharge"),
        Metric("stored_value", "currency", "Value of the day's change in stored energy"),
        Metric("imbalance_mwh", "MWh", "Energy by which output missed the position, either way"),
    ),
    variables=(
        Variable("bid_mw", "MW", "Position sold day-ahead"),
        Variable("available_mw", "MW", "Wind power available"),
        Variable("charge_mw", "MW", "Power into the battery"),
        Variable("discharge_mw", "MW", "Power out of the battery"),
        Variable("stored_mwh", "MWh", "Energy in the battery at the end of the interval"),
        Variable("output_mw", "MW", "Wind and battery together, at the grid connection"),
    ),
    assumptions=(
        "The farm and its battery move no price, pay no grid fees and have no connection limit.",
        "The battery costs nothing to own, and nothing to cycle unless wear_cost is set.",
        "Deviating on purpose is allowed, which many balancing contracts forbid.",
        "A farm scaled from a whole zone is smoother, and easier to forecast, than a real one.",
    ),
)
