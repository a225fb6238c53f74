"""A policy's day as it turned out: its bids cleared, and its assets dispatched."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from ...assets.deferrable.tasks import Tasks
from ...market.arrays import Floats
from .bids import Bids
from .charging import Charging
from .control import Cleared, Controller, stores_of
from .horizon import Horizon
from .imbalance import ImbalancePrices
from .offers import Offer, aside_mw, planned_draw_mw
from .opening import Opening
from .outlook import Outlook
from .planning import Given, Schedule, best_schedule, tasks_of
from .products import DAY_AHEAD
from .settings import Portfolio
from .store import set_aside

_TINY = 1e-7


@dataclass(frozen=True)
class Delivered:
    """Arrays have a value for each step of the day."""

    bids: Bids
    position_mw: Floats
    power_mw: Mapping[str, Floats]
    """By asset, to the grid."""
    stored_mwh: Mapping[str, Floats]
    held_mw: Mapping[str, Floats]
    """By BATTERY.PRODUCT: the capacity that was sold and could have been delivered."""
    unserved_mwh: Mapping[str, Floats]
    """By asset: load that went without, and what a battery lacks of its level at the end."""
    owed_mwh: Mapping[str, float] = field(default_factory=dict)

    @property
    def net_mw(self) -> Floats:
        return np.sum(list(self.power_mw.values()), axis=0)


def clear(
    portfolio: Portfolio,
    offer: Offer,
    forecast: Outlook,
    horizon: Horizon,
    price: Floats,
    opening: Opening,
) -> Cleared:
    """`price` is the cleared day-ahead price in the steps of `horizon`'s day."""
    bids, planned = offer.bids, forecast.horizon
    position, schedule = bids.cleared_mw(DAY_AHEAD, horizon.grid, price), offer.schedule
    ahead = price if horizon.auctioned else planned.onto(horizon, forecast.price)[: horizon.today]
    keys = {*portfolio.flexibles, *portfolio.batteries}
    keys |= {f"{name}.{product}" for name in portfolio.batteries for product in portfolio.sold}
    if schedule is None or {key: len(mw) for key, mw in schedule.items()} != dict.fromkeys(
        keys, planned.size
    ):
        expected = bids.cleared_mw(DAY_AHEAD, horizon.grid, ahead)
        schedule = (
            _to_deliver(portfolio, bids, expected, horizon, forecast, opening) if keys else {}
        )
    finer = replace(
        forecast,
        horizon=horizon,
        price=np.append(price, forecast.price[planned.today :]),
        tariff=planned.onto(horizon, forecast.tariff),
        metered_mw={name: planned.onto(horizon, mw) for name, mw in forecast.metered_mw.items()},
    )
    schedule = {key: planned.onto(horizon, schedule[key]) for key in sorted(keys)}
    return Cleared(
        finer, schedule, position, offer.covers, np.append(ahead, forecast.price[planned.today :])
    )


def _to_deliver(
    portfolio: Portfolio,
    bids: Bids,
    position: Floats,
    horizon: Horizon,
    forecast: Outlook,
    opening: Opening,
) -> Schedule:
    """The schedule that comes nearest to a position. Batteries share reserve by their power."""

    def planned(mw: Floats) -> Floats:
        return mw.reshape(forecast.horizon.today, -1).mean(axis=1)

    power = sum(battery.power_mw for battery in portfolio.batteries.values())
    capacity = {
        f"{name}.{product}": planned(bids.cleared_mw(product, horizon.grid, 0 * position))
        * battery.power_mw
        / power
        for name, battery in portfolio.batteries.items()
        for product in portfolio.sold
    }
    given = Given(position_mw=planned(position), capacity_mw=capacity)
    return best_schedule(portfolio, replace(forecast, bands={}), opening, given=given)


def foreseen(portfolio: Portfolio, cleared: Cleared, opening: Opening) -> Opening:
    """What the cleared schedule is expected to leave."""
    horizon, schedule = cleared.outlook.horizon, cleared.schedule
    stores = stores_of(portfolio, cleared, opening)
    owed = {}
    for name, load in portfolio.flexibles.items():
        if not load.sessions:
            charging = _charging(portfolio, name, cleared.outlook, schedule, opening)
            for _ in range(horizon.today):
                charging.draw(charging.wanted_mw(at_any_price=True))
            owed[name] = _by_deadline(charging.tasks, charging.lacking_mwh, horizon)[1]
    return replace(
        opening,
        stored_mwh={name: store.follow().stored_mwh for name, store in stores.items()},
        owed_mwh=owed,
        held_mw=_over_midnight(portfolio, schedule, horizon),
        paid_mw=planned_draw_mw(portfolio, cleared.outlook, schedule),
    )


def closing(portfolio: Portfolio, day: Delivered, horizon: Horizon, opening: Opening) -> Opening:
    return replace(
        opening,
        stored_mwh={name: levels[-1] for name, levels in day.stored_mwh.items()},
        owed_mwh=day.owed_mwh,
        held_mw=_over_midnight(portfolio, day.held_mw, horizon),
        peak_mw=max(opening.peak_mw, -float(day.net_mw.min())),
        paid_mw=0.0,
    )


def dispatched(
    portfolio: Portfolio,
    bids: Bids,
    cleared: Cleared,
    actual: Outlook,
    prices: ImbalancePrices,
    opening: Opening,
) -> Delivered:
    horizon, schedule = actual.horizon, cleared.schedule
    loads = {
        name: _charging(portfolio, name, actual, schedule, opening) for name in portfolio.flexibles
    }
    controller = Controller(portfolio, cleared, opening, loads, prices)
    controller.run(actual.metered_mw)

    power = {name: np.array(store.output_mw) for name, store in controller.stores.items()}
    power |= {name: -np.array(load.drawn_mw) for name, load in loads.items()}
    power |= {
        n: np.array(mw) * (-1 if n in portfolio.loads else 1)
        for n, mw in controller.metered_mw.items()
    }
    unserved, owed = {}, {}
    for name, load in loads.items():
        unserved[name], owed[name] = _by_deadline(load.tasks, load.lacking_mwh, horizon)
    return _finished(
        portfolio, bids, cleared.position_mw, power, schedule, unserved, owed, actual, opening
    )


def with_foresight(portfolio: Portfolio, actual: Outlook, opening: Opening) -> Delivered:
    """The best day there was, delivered exactly as sold, in the steps of the dispatch."""
    horizon, today = actual.horizon, slice(actual.horizon.today)
    schedule = best_schedule(portfolio, actual, opening, exact=True)
    power = {
        name: schedule[name][today] for name in portfolio.assets if name not in portfolio.loads
    }
    power |= {name: -actual.metered_mw[name][today] for name in portfolio.loads}
    for name in portfolio.loads:
        net = np.sum(list(power.values()), axis=0)
        beyond = np.clip(net, *portfolio.limits_mw) - net
        beyond = np.where(np.abs(beyond) > _TINY, beyond, 0)
        power[name] = np.clip(
            power[name] + beyond, np.minimum(power[name], 0), np.maximum(power[name], 0)
        )
    unserved, owed = {}, {}
    for name in portfolio.flexibles:
        tasks, served = tasks_of(name, portfolio, actual, opening), schedule[f"{name}.tasks"]
        lacking = tasks.energy_mwh - served[: len(tasks), today].sum(axis=1) * horizon.grid.dt
        unserved[name], owed[name] = _by_deadline(tasks, lacking, horizon)
    position = np.sum(list(power.values()), axis=0)
    layers = [(DAY_AHEAD, position, np.nan)]
    for product in portfolio.sold:
        held = np.sum(
            [schedule[f"{name}.{product}"][today] for name in portfolio.batteries], axis=0
        )
        layers.append((product, held, np.nan))
    bids = Bids.of(horizon.grid, layers)
    return _finished(portfolio, bids, position, power, schedule, unserved, owed, actual, opening)


def _finished(
    portfolio: Portfolio,
    bids: Bids,
    position_mw: Floats,
    power_mw: Mapping[str, Floats],
    schedule: Schedule,
    unserved_mwh: dict[str, Floats],
    owed_mwh: Mapping[str, float],
    actual: Outlook,
    opening: Opening,
) -> Delivered:
    """With the levels, the reserve that could have been delivered, and what went short."""
    today, dt = slice(actual.horizon.today), actual.horizon.grid.dt
    net, (low, high) = np.sum(list(power_mw.values()), axis=0), portfolio.limits_mw
    stored, held = {}, {}
    for name in portfolio.loads:
        unserved_mwh[name] = np.maximum(actual.metered_mw[name][today] + power_mw[name], 0) * dt
    down, up = ((np.zeros(actual.horizon.size) + mw)[today] for mw in aside_mw(portfolio, schedule))
    connection = {"down": _share(net - low, down), "up": _share(high - net, up)}
    for name, battery in portfolio.batteries.items():
        cells, output = battery.cells, power_mw[name]
        changes = np.append(0, np.cumsum(cells.stored_change_mwh(-output, dt)))
        levels = np.clip(opening.stored_mwh[name] + changes, cells.min_mwh, cells.max_mwh)
        stored[name], unserved_mwh[name] = levels[1:], np.zeros(len(net))
        unserved_mwh[name][-1] = 0 if portfolio.carry else max(cells.initial_mwh - levels[-1], 0)
        spare = (np.minimum(levels[1:], levels[:-1]) - cells.min_mwh) * cells.efficiency
        room = (cells.max_mwh - np.maximum(levels[1:], levels[:-1])) / cells.efficiency
        shares = {}
        for way, sign, energy in (("up", 1, spare), ("down", -1, room)) if portfolio.sold else ():
            mw, mwh = (each[today] for each in set_aside(portfolio.sold, name, schedule, way))
            limits = (
                connection[way],
                _share(cells.power_mw - sign * output, mw),
                _share(energy, mwh),
            )
            shares[way] = np.min(limits, axis=0)
        for market, product in portfolio.sold.items():
            share = np.min([own for way, own in shares.items() if product.goes(way)], axis=0)
            held[f"{name}.{market}"] = schedule[f"{name}.{market}"][today] * share
    unserved = {name: np.where(mwh > _TINY, mwh, 0) for name, mwh in unserved_mwh.items()}
    power = {name: power_mw[name] + 0.0 for name in portfolio.assets}
    return Delivered(bids, position_mw, power, stored, held, unserved, owed_mwh)


def _share(there: Floats, needed: Floats) -> Floats:
    return np.where(there >= needed - 1e-6, 1, np.clip(there / np.maximum(needed, 1e-12), 0, 1))


def _charging(
    portfolio: Portfolio, name: str, outlook: Outlook, schedule: Schedule, opening: Opening
) -> Charging:
    tasks = tasks_of(name, portfolio, outlook, opening)
    return Charging(tasks, outlook.horizon, -schedule[name], portfolio.flexibles[name].power_mw)


def _by_deadline(tasks: Tasks, lacking_mwh: Floats, horizon: Horizon) -> tuple[Floats, float]:
    """What the tasks that end today lack, in the step in which each ends; and what the one that is
    open at midnight still owes."""
    midnight = horizon.day.hours + 1e-9
    ends = tasks.departure_h <= midnight
    last = np.maximum(horizon.edges_h.searchsorted(tasks.departure_h[ends] - 1e-9) - 1, 0)
    still_open = ~ends & (tasks.arrival_h < midnight - 2e-9)
    owed = max(float(lacking_mwh[still_open].sum()), 0)
    return np.bincount(last, lacking_mwh[ends], horizon.today).astype(float), owed


def _over_midnight(
    portfolio: Portfolio, held_mw: Mapping[str, Floats], horizon: Horizon
) -> dict[str, float]:
    last = horizon.today - 1
    midnight = horizon.local_hours[last] + horizon.grid.dt
    products = [
        name for name, product in portfolio.sold.items() if product.is_open_at(round(midnight, 6))
    ]
    keys = (f"{name}.{product}" for name in portfolio.batteries for product in products)
    return {key: float(held_mw[key][last]) for key in keys}
