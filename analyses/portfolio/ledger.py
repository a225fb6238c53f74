"""The rows of `dispatch` and `ledger` for one policy's day, and its figures."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ...market.arrays import Floats, Ints
from .delivery import Delivered
from .imbalance import ImbalancePrices
from .opening import Opening
from .outlook import Outlook
from .products import DAY_AHEAD
from .settings import Portfolio

_TINY = 1e-7


@dataclass(frozen=True)
class Entry:
    """The rows of one item and asset. Its cash is power times price, times hours but for a peak."""

    item: str
    asset: str | None
    steps: Ints
    mw: Floats
    price: Floats
    cash: Floats


def entries(
    portfolio: Portfolio, day: Delivered, actual: Outlook, prices: ImbalancePrices, opening: Opening
) -> list[Entry]:
    """Rows for no power are left out, but for the day-ahead market's."""
    today, found = actual.horizon.today, []
    for item, asset, mw, price in _payments(portfolio, day, actual, prices, opening):
        steps = np.arange(today) if item == DAY_AHEAD else np.flatnonzero(mw)
        rate = np.asarray(price, dtype=float)
        rate = rate[steps] if rate.ndim else np.full(len(steps), rate)
        hours = 1 if item == "peak_charge" else actual.horizon.grid.dt
        if len(steps):
            found.append(
                Entry(item, asset, steps, mw[steps] + 0.0, rate, mw[steps] * rate * hours + 0.0)
            )
    return found


def _payments(
    portfolio: Portfolio, day: Delivered, actual: Outlook, prices: ImbalancePrices, opening: Opening
) -> Iterator[tuple[str, str | None, Floats, ArrayLike]]:
    net, position, dt = day.net_mw, day.position_mw, actual.horizon.grid.dt
    yield DAY_AHEAD, None, position, actual.price
    if (imbalance := np.where(np.abs(net - position) > _TINY, net - position, 0)).any():
        price = np.where(imbalance > 0, prices.settled.down, prices.settled.up)
        yield "imbalance", None, imbalance, price - portfolio.imbalance_impact * imbalance
    for key, held in day.held_mw.items():
        name, product = key.split(".")
        yield product, name, held, actual.capacity_prices[product]
    for name, plant in portfolio.plants.items():
        if plant.subsidy:
            yield "subsidy", name, day.power_mw[name], plant.subsidy
    for name, battery in portfolio.batteries.items():
        if battery.wear:
            yield "wear", name, np.maximum(day.power_mw[name], 0), -battery.wear
    if portfolio.fee:
        yield "fee", None, np.abs(position), -portfolio.fee
    if actual.tariff.any():
        yield "import_tariff", None, np.where(net < -_TINY, net, 0), actual.tariff
    if portfolio.peak_charge and (rise := -net.min() - opening.peak_mw) > 0:
        yield (
            "peak_charge",
            None,
            -rise * (np.arange(len(net)) == net.argmin()),
            portfolio.peak_charge,
        )
    for name, mwh in day.unserved_mwh.items():
        if name in portfolio.batteries:
            # It starts the next day at its level all the same, so it pays the dearest price.
            dearest = max(actual.price[: len(net)].max(), 0)
            yield "unserved", name, -mwh / dt, dearest / portfolio.batteries[name].cells.efficiency
        elif name in portfolio.flexibles:
            yield "unserved", name, -mwh / dt, portfolio.flexibles[name].unserved_price
        else:
            yield "unserved", name, -mwh / dt, portfolio.lost_load_price


def figures(
    portfolio: Portfolio, day: Delivered, actual: Outlook, ledger: list[Entry]
) -> dict[str, float]:
    today, dt = slice(actual.horizon.today), actual.horizon.grid.dt

    def cash(*items: str) -> float:
        return sum(float(entry.cash.sum()) for entry in ledger if entry.item in items)

    batteries = portfolio.batteries.items()
    taken = sum(
        np.maximum(day.power_mw[n], 0).sum() * dt / b.cells.efficiency for n, b in batteries
    )
    spilled = (actual.metered_mw[name][today] - day.power_mw[name] for name in portfolio.plants)
    return {
        "profit": cash(*{entry.item for entry in ledger}),
        "day_ahead": cash(DAY_AHEAD),
        "imbalance": cash("imbalance"),
        "reserves": cash(*portfolio.sold),
        "subsidy": cash("subsidy"),
        "costs": cash("wear", "fee", "import_tariff", "peak_charge", "unserved"),
        "market_cash": cash(DAY_AHEAD, "imbalance", *portfolio.sold),
        "cycles": taken / (sum(battery.energy_mwh for _, battery in batteries) or 1),
        "imbalance_mwh": float(np.abs(day.net_mw - day.position_mw).sum() * dt),
        "curtailed_mwh": sum(float(mw.sum()) * dt for mw in spilled),
        "unserved_mwh": sum(float(mwh.sum()) for mwh in day.unserved_mwh.values()),
    }
