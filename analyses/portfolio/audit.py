"""The check of physics and accounts that each policy's day must pass. It shares no arithmetic with
the code that made the day, but for the clearing of bids."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...assets.battery.physics import BatterySchedule, check_schedule
from ...market.arrays import Floats
from ...market.errors import CheckFailed
from ...market.settlement import revenue
from .delivery import Delivered
from .imbalance import ImbalancePrices
from .ledger import Entry
from .opening import Opening
from .outlook import Outlook
from .planning import tasks_of
from .products import DAY_AHEAD
from .settings import Portfolio

_TOLERANCE = 1e-5


def audit(
    policy: str,
    portfolio: Portfolio,
    day: Delivered,
    ledger: list[Entry],
    actual: Outlook,
    prices: ImbalancePrices,
    opening: Opening,
) -> None:
    size = max(1.0, *(float(np.abs(mw).max()) for mw in day.power_mw.values()))
    try:
        for fault, excess in _excesses(portfolio, day, actual, opening):
            if not np.max(excess) <= _TOLERANCE * size:
                raise CheckFailed(f"{fault}, by {np.max(excess):.3g}")
    except CheckFailed as fault:
        raise CheckFailed(f"under {policy}, {fault}") from None
    booked, due = (
        sum(entry.cash.sum() for entry in ledger),
        _profit(portfolio, day, actual, prices, opening),
    )
    booked -= sum(entry.cash.sum() for entry in ledger if entry.item == "unserved")
    if not abs(booked - due) <= 1e-2 + 1e-7 * sum(np.abs(entry.cash).sum() for entry in ledger):
        raise CheckFailed(f"under {policy}, the ledger adds up to {booked:.2f} and not {due:.2f}")


def _excesses(
    portfolio: Portfolio, day: Delivered, actual: Outlook, opening: Opening
) -> Iterator[tuple[str, Floats | float]]:
    horizon, net, (low, high) = actual.horizon, day.net_mw, portfolio.limits_mw
    today, grid, dt = slice(horizon.today), horizon.grid, horizon.grid.dt
    cleared = day.bids.cleared_mw(DAY_AHEAD, grid, actual.price)
    yield "the position is not what cleared", np.abs(cleared - day.position_mw)
    for name in portfolio.plants:
        mw = day.power_mw[name]
        yield (
            f"{name} gives what it does not have",
            np.maximum(-mw, mw - actual.metered_mw[name][today]),
        )
    for name in portfolio.loads:
        lacking = np.maximum(actual.metered_mw[name][today], 0) + np.minimum(day.power_mw[name], 0)
        yield (
            f"{name} is neither served nor booked as unserved",
            np.abs(lacking - day.unserved_mwh[name] / dt),
        )
    for name, load in portfolio.flexibles.items():
        tasks, drawn = tasks_of(name, portfolio, actual, opening), -day.power_mw[name]
        most = np.minimum(tasks.limits_mw(grid.size, dt).sum(axis=0), load.power_mw or np.inf)
        yield f"{name} draws beyond its window or power", np.maximum(-drawn, drawn - most)
        begun = tasks.energy_mwh[tasks.arrival_h < horizon.day.hours - 1e-9].sum()
        accounted = drawn.sum() * dt + day.unserved_mwh[name].sum() + day.owed_mwh[name]
        yield f"the energy of {name} does not add up", abs(begun - accounted)
    room = {"up": high - net, "down": net - low}
    for name, battery in portfolio.batteries.items():
        output, start = day.power_mw[name], opening.stored_mwh[name]
        cells, stored = replace(battery.cells, initial_mwh=start), day.stored_mwh[name]
        check_schedule(
            BatterySchedule(np.maximum(-output, 0), np.maximum(output, 0), stored), cells, dt
        )
        levels = np.append(start, stored)
        yield (
            f"{name} exceeds its cycles",
            np.maximum(-np.diff(levels), 0).sum() - battery.budget_mwh,
        )
        for way, sign in (("up", 1), ("down", -1)) if portfolio.sold else ():
            held = [
                (p, day.held_mw[f"{name}.{market}"])
                for market, p in portfolio.sold.items()
                if p.goes(way)
            ]
            power = sum(product.headroom * mw for product, mw in held)
            energy = sum(product.hold_minutes / 60 * mw for product, mw in held)
            room[way] = room[way] - power
            yield f"{name} sells its power twice", sign * output + power - cells.power_mw
            for level in (levels[:-1], levels[1:]):
                there = (
                    (level - cells.min_mwh) * cells.efficiency
                    if sign > 0
                    else (cells.max_mwh - level) / cells.efficiency
                )
                yield f"{name} cannot hold its reserve", energy - there
    for product in portfolio.sold:
        paid = sum(day.held_mw[f"{name}.{product}"] for name in portfolio.batteries)
        yield f"more {product} is paid than was bid", paid - day.bids.cleared_mw(product, grid, net)
    yield "the connection is overloaded", -np.minimum(room["up"], room["down"])


def _profit(
    portfolio: Portfolio, day: Delivered, actual: Outlook, prices: ImbalancePrices, opening: Opening
) -> float:
    """But for what went unserved."""
    today, net, position = slice(actual.horizon.today), day.net_mw, day.position_mw
    hourly = actual.price[today] * position
    if np.abs(net - position).max() > 1e-7:
        hourly = (
            revenue(position, net, prices.settled)
            - portfolio.imbalance_impact * (net - position) ** 2
        )
    hourly = hourly - portfolio.fee * np.abs(position) - actual.tariff[today] * np.maximum(-net, 0)
    for name, plant in portfolio.plants.items():
        hourly = hourly + plant.subsidy * day.power_mw[name]
    for name, battery in portfolio.batteries.items():
        hourly = hourly - battery.wear * day.power_mw[name].clip(0)
        for product in portfolio.sold:
            hourly = (
                hourly + day.held_mw[f"{name}.{product}"] * actual.capacity_prices[product][today]
            )
    rise = max(-net.min(), opening.peak_mw) - opening.peak_mw
    return float(hourly.sum() * actual.horizon.grid.dt - portfolio.peak_charge * rise)
