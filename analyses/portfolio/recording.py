"""A policy's day as rows, with what went wrong in it and what was assumed."""

import numpy as np

from ...market.calendar import local_text
from ...market.series import model_forecast
from ...models.hindsight import hindsight_sign
from ..core import Delivery, Gate, Outcome
from .delivery import Delivered
from .horizon import Horizon
from .imbalance import ImbalancePrices
from .ledger import Entry
from .outlook import Outlook, capacity_mw
from .settings import Portfolio

_HINDSIGHT_DAYS = 14


def record(
    out: Outcome,
    policy: str,
    portfolio: Portfolio,
    day: Delivered,
    ledger: list[Entry],
    actual: Outlook,
) -> None:
    grid = actual.horizon.grid
    ts, own = grid.ts, {"policy": policy, "minutes": grid.minutes}
    for name, mw in day.power_mw.items():
        available = actual.metered_mw[name][: grid.size] if name in portfolio.plants else np.nan
        stored = day.stored_mwh.get(name, np.nan)
        out.rows(
            "dispatch", **own, ts=ts, asset=name, mw=mw, available_mw=available, stored_mwh=stored
        )
    for each in ledger:
        figures = {"mw": each.mw, "price": each.price, "cash": each.cash}
        out.rows("ledger", **own, ts=ts[each.steps], item=each.item, asset=each.asset, **figures)

    for name, mwh in day.unserved_mwh.items():
        if mwh.any():
            why = "was not refilled" if name in portfolio.batteries else "could not be served"
            limit = "its window, its power or " if name in portfolio.flexibles else ""
            out.remark(
                f"{policy}: {mwh.sum():.3g} MWh of {name} {why} within {limit}the connection"
            )
    for product in portfolio.sold:
        held = sum(day.held_mw[f"{name}.{product}"] for name in portfolio.batteries)
        lost = (day.bids.cleared_mw(product, grid, day.position_mw) - held).sum() * grid.dt
        if lost > 1e-4:
            out.remark(
                f"{policy}: {lost:.3g} MW h of {product} could not be held, and earn nothing"
            )


def remark_on_forecasts(out: Outcome, gate: Gate, portfolio: Portfolio) -> None:
    known, past = gate.known, gate.day.past(_HINDSIGHT_DAYS, 60)
    used = [("price_da", "ensemble"), *((a.series, a.forecast) for a in portfolio.metered.values())]
    for series, model in used:
        if fallback := known.fallback(model_forecast(series, model), gate.day.date):
            out.remark(f"{series} was forecast {fallback}")
        for name, supplied in gate.zone.catalog.supplied(series).items():
            sign = hindsight_sign(known[supplied.point].on(past), known[series].on(past))
            if sign and model in (name, "ensemble"):
                out.remark(f"{name} looks like hindsight, which flatters the results: {sign}")
                out.assume(
                    f"The forecast {name} was known at the gate, though it looks like hindsight."
                )


def record_assumptions(
    out: Outcome,
    delivery: Delivery,
    portfolio: Portfolio,
    horizon: Horizon,
    prices: ImbalancePrices,
) -> None:
    if not portfolio.imbalance_impact:
        out.assume("The portfolio takes the published prices, and is too small to move them.")
    else:
        out.assume(f"Each MW of imbalance moves its price by {portfolio.imbalance_impact:g}.")
    if not prices.exist:
        out.assume("The zone has no imbalance price, so imbalances settle at price_da.")
    if portfolio.sold:
        out.assume(
            "Reserve is bid at the day-ahead gate, though its auctions really close a few hours "
            "earlier, and every bid is accepted at the published price."
        )
        for product in portfolio.sold:
            if gate := delivery.zone.reserve_gate(product, delivery.day.date):
                closes = local_text(gate, delivery.zone.timezone).split()[1]
                out.assume(f"The auction of {product} closes at {closes} on the day before.")
        out.assume("Activated reserve energy is not modelled: neither its pay nor its wear.")
    if horizon.ahead:
        out.assume(
            "Energy that is left in store at a period's end, or drawn early for the next day, is "
            "not valued. Over a few days that can put a policy above perfect."
        )
    if not portfolio.carry and any(
        each.is_open_at(horizon.local_hours[0]) for each in portfolio.sold.values()
    ):
        out.assume("With carry = false, a reserve block that crosses midnight is sold as two.")
    for name, load in portfolio.flexibles.items():
        if load.sessions:
            out.assume(
                f"A session of {name} says on arrival when it leaves and what it needs, and one "
                "that spans midnight gives each day the share of its energy that it stays there."
            )
            if np.isnan(delivery.gate.resources[f"{name}.sessions"].rate_kw).any():
                out.assume(f"A session of {name} with no rate charges at {load.charger_kw:g} kW.")
        if load.replay_sessions:
            out.assume(f"The sessions of {name} are replayed over days that they do not cover.")
    grid = horizon.grid
    for name, plant in portfolio.plants.items():
        highest, limit = (
            delivery.actual(plant.series, grid).max() * plant.scale,
            capacity_mw(delivery.gate, plant),
        )
        if highest > 1.05 * limit:
            out.remark(
                f"{name} is cut to its {limit:g} MW, from up to {highest:g}: "
                "check scale and capacity_mw"
            )
