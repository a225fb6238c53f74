"""The bids of `simple` and `optimised`, from their schedules."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...assets.offers import best_offer, margin_without_curtailment
from ...market.arrays import Floats
from ...market.errors import MissingData
from ...models.spreads import shrunk_spread
from ..core import Gate
from .bids import Bids, Layer, nearest_lots, whole_lots
from .opening import Opening
from .outlook import Outlook, capacity_mw
from .planning import Given, Schedule, best_schedule
from .products import DAY_AHEAD
from .settings import Portfolio
from .store import Store, set_aside

_BAND = 0.01
"""A newsvendor offer stays between this quantile and its opposite."""


@dataclass(frozen=True, eq=False)
class Offer:
    bids: Bids
    schedule: Schedule | None = None
    """How the assets are to deliver them. Without one, it is worked out once they have cleared."""
    covers: bool = True
    """Whether batteries cover imbalances in real time."""

    def __repr__(self) -> str:
        """All of it, since it enters the fingerprint of a day on which it was issued."""
        arrays = [*vars(self.bids).values(), *(self.schedule or {}).values()]
        return repr(
            [each.tolist() if isinstance(each, np.ndarray) else each for each in arrays]
            + [self.covers]
        )


def simple_offer(portfolio: Portfolio, outlook: Outlook, opening: Opening) -> Offer:
    """Loads and plants take the connection first. Then each other asset is scheduled by itself."""
    low, high = portfolio.limits_mw
    taken = np.minimum(metered_net_mw(portfolio, outlook.metered_mw), high) + np.zeros(
        outlook.horizon.size
    )
    schedule: Schedule = {}
    for name in (*portfolio.flexibles, *portfolio.batteries):
        given = Given(taken, aside_mw(portfolio, schedule))
        schedule |= best_schedule(portfolio, outlook, opening, [name], given)
        taken = taken + schedule[name]
    schedule = _in_lots(portfolio, outlook, opening, schedule)
    bids = _bids(portfolio, outlook, schedule, outlook.metered_mw, low, plain=True)
    return Offer(bids, schedule, covers=False)


def optimised_offer(gate: Gate, portfolio: Portfolio, outlook: Outlook, opening: Opening) -> Offer:
    schedule: Schedule = {}
    if portfolio.batteries or portfolio.flexibles:
        schedule = _in_lots(portfolio, outlook, opening, best_schedule(portfolio, outlook, opening))
    offered = {**outlook.metered_mw, **_plant_offers(gate, portfolio, outlook)}
    floor = portfolio.limits_mw[0]
    if portfolio.peak_charge:
        floor = max(floor, -max(opening.paid_mw, planned_draw_mw(portfolio, outlook, schedule)))
    return Offer(_bids(portfolio, outlook, schedule, offered, floor, plain=False), schedule)


def metered_net_mw(portfolio: Portfolio, metered_mw: Mapping[str, Floats]) -> Any:
    plants, loads = (
        sum(metered_mw[n] for n in kind) for kind in (portfolio.plants, portfolio.loads)
    )
    return plants - loads


def scheduled_mw(portfolio: Portfolio, schedule: Schedule) -> Any:
    return sum(schedule[name] for name in (*portfolio.batteries, *portfolio.flexibles))


def planned_draw_mw(portfolio: Portfolio, outlook: Outlook, schedule: Schedule) -> float:
    net = metered_net_mw(portfolio, outlook.metered_mw) + scheduled_mw(portfolio, schedule)
    return -float(np.min(net[: outlook.horizon.today], initial=0))


def aside_mw(portfolio: Portfolio, schedule: Schedule) -> tuple[Any, Any]:
    """The room on the connection that the scheduled batteries' reserve takes, down and up."""
    names = [name for name in portfolio.batteries if name in schedule and portfolio.sold]
    down, up = (
        sum(set_aside(portfolio.sold, name, schedule, way)[0] for name in names)
        for way in ("down", "up")
    )
    return down, up


def _in_lots(
    portfolio: Portfolio, outlook: Outlook, opening: Opening, schedule: Schedule
) -> Schedule:
    """Reserve is rounded down, and each battery's power so that it can be delivered."""
    lot, (low, high) = portfolio.lot_mw, portfolio.limits_mw
    schedule = {
        key: whole_lots(mw, lot) if "." in key else mw
        for key, mw in schedule.items()
        if key not in portfolio.plants and mw.ndim == 1
    }
    down, up = aside_mw(portfolio, schedule)
    for name, battery in portfolio.batteries.items() if lot else ():
        others = scheduled_mw(portfolio, schedule) - schedule[name]
        others = others + metered_net_mw(portfolio, outlook.metered_mw)
        curtailable = sum(outlook.metered_mw[plant] for plant in portfolio.plants)
        end = None if portfolio.carry else battery.cells.initial_mwh
        store = Store(
            name, battery, portfolio.sold, outlook.horizon, schedule, opening.stored_mwh[name], end
        )
        schedule[name] = store.in_lots(lot, (low + down - others, high - up - others + curtailable))
    return schedule


def _bids(
    portfolio: Portfolio,
    outlook: Outlook,
    schedule: Schedule,
    offered_mw: Mapping[str, Floats],
    floor_mw: float,
    *,
    plain: bool,
) -> Bids:
    """A supply curve: the position at any price, then each plant from the price that it needs.

    What a plant must give to keep net power above `floor_mw` goes at any price. Unless `plain`,
    what it gives for own use saves the tariff and the fee, and what it sells pays the fee.
    """
    grid, lot, (low, high) = outlook.horizon.grid, portfolio.lot_mw, portfolio.limits_mw
    today, zeros = slice(grid.size), np.zeros(outlook.horizon.size)
    down, up = ((zeros + mw)[today] for mw in aside_mw(portfolio, schedule))
    least, most = -whole_lots(-low - down, lot), whole_lots(high - up, lot)
    plants = sorted(portfolio.plants.items(), key=lambda item: -item[1].subsidy)
    level = (zeros + scheduled_mw(portfolio, schedule))[today]
    level = level - sum(offered_mw[name][today] for name in portfolio.loads)
    level = level + sum(offered_mw[name][today] for name, plant in plants if not plant.curtail)
    tops: list[tuple[Any, Any]] = [(np.nan, level)]
    for name, plant in (item for item in plants if item[1].curtail):
        level = level + offered_mw[name][today]
        if not plain:
            saved = outlook.tariff[today] + portfolio.fee
            tops.append((-plant.subsidy - saved, np.maximum(np.minimum(level, 0), tops[-1][1])))
        tops.append((-plant.subsidy + (0 if plain else portfolio.fee), level))
    needed = np.minimum(floor_mw + down, level)
    layers: list[Layer] = []
    below: Any = 0.0
    for limit, top in tops:
        top = np.minimum(np.maximum(nearest_lots(np.maximum(top, needed), lot), least), most)
        step = np.round(top - below, 9)
        if layers and np.array_equal(np.broadcast_to(limit, grid.size), layers[-1][2]):
            step = np.round(step + layers.pop()[1], 9)
        layers.append((DAY_AHEAD, step, np.broadcast_to(limit, grid.size)))
        below = top
    for product in portfolio.sold:
        held = sum(schedule[f"{name}.{product}"] for name in portfolio.batteries)
        layers.append((product, np.round((zeros + held)[today], 9), np.nan))
    return Bids.of(grid, layers)


def _plant_offers(gate: Gate, portfolio: Portfolio, outlook: Outlook) -> dict[str, Floats]:
    """Where they differ from the point forecast: under two prices, or with a price impact."""
    grid, (up, down) = outlook.horizon.grid, gate.imbalance_series
    points = {name: outlook.metered_mw[name][: grid.size] for name in portfolio.plants}
    try:
        if points and up != down:
            minutes = gate.known.latest_step("price_da", up, down)
            short, long = (
                gate.spread(s, minutes).expected(gate.day, grid)[:, None, None] for s in (up, down)
            )
            margin = margin_without_curtailment(0, short, long)
            # Where a shortfall costs no more than a surplus earns, all but the point is a bet.
            margin = replace(
                margin,
                gain=np.where(margin.loss > 1e-9, margin.gain, 0),
                loss=np.maximum(margin.loss, 0),
            )
            return {
                name: best_offer(band, margin, band.quantile(_BAND), band.quantile(1 - _BAND))[:, 0]
                for name, band in outlook.bands.items()
                if name in points
            }
        if points and portfolio.imbalance_impact:
            tilt = -shrunk_spread(gate.known, up, gate.day, grid) / (2 * portfolio.imbalance_impact)
            total = np.sum(list(points.values()), axis=0)
            offers = {}
            for name, point in points.items():
                share = np.where(total > 0, point / np.maximum(total, 1e-9), 1 / len(points))
                offers[name] = np.clip(
                    point + share * tilt, 0, capacity_mw(gate, portfolio.plants[name])
                )
            return offers
    except MissingData:
        pass  # With no past imbalance prices there is nothing to lean on.
    return {}
