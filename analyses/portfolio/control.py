"""Real-time dispatch, one step at a time.

It follows the schedule, keeps the limits, curtails, and covers imbalances where that is expected to
pay. It never opens an imbalance for profit.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...market.arrays import Floats
from .charging import Charging
from .covering import LaterPrices, best_output_mw
from .imbalance import ImbalancePrices
from .offers import aside_mw, metered_net_mw, planned_draw_mw, scheduled_mw
from .opening import Opening
from .outlook import Outlook
from .planning import Schedule
from .settings import Portfolio
from .store import Store

_TINY = 1e-7


@dataclass(frozen=True)
class Cleared:
    """What is known when the day begins, on the horizon of its dispatch."""

    outlook: Outlook
    """With the cleared day-ahead prices."""
    schedule: Schedule
    position_mw: Floats
    covers: bool
    later_price: Floats
    """Those prices as they are known before their own step: with no auction, the forecast."""


def stores_of(portfolio: Portfolio, cleared: Cleared, opening: Opening) -> dict[str, Store]:
    """One that sells reserve ends the day where its schedule leads, as tomorrow's bids expect."""
    outlook, schedule, (low, high) = cleared.outlook, cleared.schedule, portfolio.limits_mw
    down, up = aside_mw(portfolio, schedule)
    net = metered_net_mw(portfolio, outlook.metered_mw) + scheduled_mw(portfolio, schedule)
    curtailable = sum(outlook.metered_mw[name] for name in portfolio.plants)
    spare = np.maximum(net - low - down, 0), np.maximum(high - up - net + curtailable, 0)
    stores = {}
    for name, battery in portfolio.batteries.items():
        given = (name, battery, portfolio.sold, outlook.horizon, schedule, opening.stored_mwh[name])
        end = None if portfolio.carry else battery.cells.initial_mwh
        if portfolio.carry and portfolio.sold and len(portfolio.assets) > 1:
            end = Store(*given, None, spare).follow().stored_mwh
        stores[name] = Store(*given, end, spare)
    return stores


class Controller:
    def __init__(
        self,
        portfolio: Portfolio,
        cleared: Cleared,
        opening: Opening,
        loads: Mapping[str, Charging],
        prices: ImbalancePrices,
    ) -> None:
        self.portfolio, self.cleared, self.loads, self.prices = portfolio, cleared, loads, prices
        self.stores = stores_of(portfolio, cleared, opening)
        outlook, schedule = cleared.outlook, cleared.schedule
        zeros, (low, high) = np.zeros(outlook.horizon.size), portfolio.limits_mw
        down, up = aside_mw(portfolio, schedule)
        self.floor_mw, self.ceiling_mw = (zeros + low + down).tolist(), (zeros + high - up).tolist()
        self.paid_mw = max(opening.paid_mw, planned_draw_mw(portfolio, outlook, schedule))
        self.planned_mw = (
            metered_net_mw(portfolio, outlook.metered_mw)
            + scheduled_mw(portfolio, schedule)
            + zeros
        )
        # The plant that loses least by it is curtailed first.
        self.plants = sorted(
            portfolio.plants.items(), key=lambda p: (not p[1].curtail, p[1].subsidy)
        )
        self.metered_mw: dict[str, list[float]] = {name: [] for name in portfolio.metered}

    def run(self, measured_mw: Mapping[str, Floats]) -> None:
        """Hand `act` the day one step at a time. Batteries alone, that can deliver, just do."""
        position, today = self.cleared.position_mw, self.cleared.outlook.horizon.today
        planned = self.planned_mw[:today]
        alone = len(self.stores) == len(self.portfolio.assets)
        fits = (planned >= self.floor_mw[:today]).all() and (
            planned <= self.ceiling_mw[:today]
        ).all()
        if (
            alone
            and fits
            and np.abs(planned - position).max() <= _TINY
            and all(store.can_follow() for store in self.stores.values())
        ):
            for store in self.stores.values():
                store.follow()
            return
        measured = {name: mw.tolist() for name, mw in measured_mw.items()}
        for step in range(today):
            self.act(step, {name: mw[step] for name, mw in measured.items()})

    def act(self, step: int, measured_mw: Mapping[str, float]) -> None:
        """Decide one step, from the output and load of that step alone."""
        portfolio, outlook = self.portfolio, self.cleared.outlook
        price, position = float(outlook.price[step]), float(self.cleared.position_mw[step])
        served = {name: measured_mw[name] for name in portfolio.loads}
        output = self._running(step, measured_mw, price, position)
        stored = {name: store.scheduled_mw() for name, store in self.stores.items()}

        drawn: dict[str, float] = {}

        def net() -> float:
            given = sum(output.values()) + sum(stored.values())
            return given - sum(served.values()) - sum(drawn.values())

        floor, ceiling = self.floor_mw[step], self.ceiling_mw[step]
        needed = (
            max(floor, -self.paid_mw) if portfolio.peak_charge and self.cleared.covers else floor
        )
        for name, load in self.loads.items():
            idle = sum(measured_mw[plant] - output[plant] for plant, _ in self.plants)
            lowest = max(floor, -self.paid_mw) if portfolio.peak_charge else floor
            worth = price + outlook.tariff[step] <= portfolio.flexibles[name].unserved_price
            drawn[name] = load.wanted_mw(net() + idle - lowest, at_any_price=worth)
        # A plant that did not clear runs only as far as the connection or the peak needs it.
        for name, _ in reversed(self.plants):
            output[name] = min(output[name] + max(needed - net(), 0), measured_mw[name])
        for name, store in self.stores.items():
            if self.cleared.covers and abs(net() - position) > _TINY:
                stored[name] = self._cover(step, store, stored[name], net(), output)
            elif not self.cleared.covers and stored[name] > 0 and net() > ceiling + _TINY:
                stored[name] = max(stored[name] - (net() - ceiling), 0, store.range_mw()[0])
        for name, plant in self.plants:
            if (surplus := net() - min(position, ceiling)) > _TINY and plant.curtail:
                kept = min(position + self._surplus_worth_mw(step, plant.subsidy), ceiling)
                output[name] = max(output[name] - max(min(net() - max(kept, floor), surplus), 0), 0)
        if not floor - _TINY <= net() <= ceiling + _TINY:
            self._keep_limits(step, output, stored, drawn, served)

        for name, store in self.stores.items():
            store.move(stored[name])
        for name, load in self.loads.items():
            load.draw(drawn[name])
        for name, mw in (output | served).items():
            self.metered_mw[name].append(mw)
        self.paid_mw = max(self.paid_mw, -net())

    def _running(
        self, step: int, measured_mw: Mapping[str, float], price: float, position: float
    ) -> dict[str, float]:
        """All that each plant can give; for one whose price was not met, what it sold anyway."""
        portfolio, forecast = self.portfolio, self.cleared.outlook.metered_mw
        floor_price = portfolio.fee if self.cleared.covers else 0
        output = {name: measured_mw[name] for name, _ in self.plants}
        stopped = [name for name, p in self.plants if p.curtail and price + p.subsidy < floor_price]
        sold = position - self.planned_mw[step] + sum(forecast[name][step] for name in stopped)
        for name in reversed(stopped):
            sold = sold if sold > portfolio.lot_mw / 2 + _TINY else 0.0
            output[name] = min(output[name], sold)
            sold -= output[name]
        return output

    def _surplus_worth_mw(self, step: int, subsidy: float) -> float:
        """How much surplus earns more than it costs."""
        if not self.cleared.covers:
            return np.inf
        earned, impact = self.prices.seen.down[step] + subsidy, self.portfolio.imbalance_impact
        if earned < 0:
            return 0.0
        return earned / (2 * impact) if impact else np.inf

    def _cover(
        self, step: int, store: Store, scheduled: float, net: float, output: Mapping[str, float]
    ) -> float:
        portfolio, position = self.portfolio, float(self.cleared.position_mw[step])
        low, high = store.range_mw()
        covering = min(max(scheduled - (net - position), low), high)
        if abs(covering - scheduled) < _TINY:
            return scheduled
        running = [plant for name, plant in self.plants if plant.curtail and output[name] > 0]
        subsidy, most = running[0].subsidy if running else 0.0, self.ceiling_mw[step]
        if running:
            most = min(most, position + self._surplus_worth_mw(step, subsidy))
        seen, tariff = self.prices.seen, self.cleared.outlook.tariff[step]
        price = seen.down[step] if net > position else seen.up[step]

        def earns(outputs: Floats) -> Floats:
            raw = net + outputs - scheduled
            delivered = np.minimum(raw, most)
            imbalance, drawn = delivered - position, np.maximum(-delivered, 0)
            hourly = imbalance * (price - portfolio.imbalance_impact * imbalance)
            hourly += subsidy * (delivered - raw) - tariff * drawn
            return hourly * store.dt - portfolio.peak_charge * np.maximum(drawn - self.paid_mw, 0)

        peaks = portfolio.peak_charge > 0 and -net > self.paid_mw
        return best_output_mw(
            store, scheduled, covering, earns, self._later, spills=net > most or peaks
        )

    @cached_property
    def _later(self) -> LaterPrices:
        portfolio, outlook, planned = self.portfolio, self.cleared.outlook, self.planned_mw
        price = self.cleared.later_price
        up, down = (price + spread for spread in self.prices.usual_spreads(outlook.horizon))
        tariff = np.where(planned < -_TINY, outlook.tariff, 0)
        at_peak = -planned >= self.paid_mw - _TINY
        up = (
            up
            + np.where(planned <= _TINY, outlook.tariff, 0)
            + at_peak * portfolio.peak_charge / outlook.horizon.dt
        )
        up = up + (planned <= np.array(self.floor_mw) + _TINY) * portfolio.lost_load_price
        spilled = planned >= np.array(self.ceiling_mw) - _TINY
        lost = -min((plant.subsidy for _, plant in self.plants), default=0.0)
        return LaterPrices(price, up, np.where(spilled, np.minimum(down, lost), down + tariff))

    def _keep_limits(
        self,
        step: int,
        output: dict[str, float],
        stored: dict[str, float],
        drawn: dict[str, float],
        served: dict[str, float],
    ) -> None:
        """First within the reserve that is sold. Then the connection holds, whatever it takes."""
        low, high = self.portfolio.limits_mw
        net = sum((output | stored).values()) - sum((drawn | served).values())

        def shift(
            values: dict[str, float],
            name: str,
            goal: float,
            least: float,
            most: float,
            sign: int = 1,
        ) -> None:
            nonlocal net
            moved = min(max(values[name] + sign * (goal - net), least), most)
            net, values[name] = net + sign * (moved - values[name]), moved

        soft = min(max(net, self.floor_mw[step]), self.ceiling_mw[step])
        for name, store in self.stores.items():
            shift(stored, name, soft, *store.range_mw())
        for name, _ in self.plants if net > soft else ():
            shift(output, name, soft, 0, output[name])
        for name in drawn if net < low else ():
            shift(drawn, name, low, min(self.loads[name].urgent_mw(), drawn[name]), drawn[name], -1)
        for name, store in self.stores.items():
            shift(stored, name, min(max(net, low), high), *store.physical_range_mw())
        for name in drawn if net < low else ():
            shift(drawn, name, low, 0, drawn[name], -1)
        for name, mw in served.items():
            shift(served, name, min(max(net, low), high), min(mw, 0), max(mw, 0), -1)
