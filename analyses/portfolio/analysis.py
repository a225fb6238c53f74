"""A portfolio as an analysis: bid at the gate, then clear, dispatch and settle each policy."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from math import gcd

import numpy as np

from ...market.errors import InputError, MissingData, unknown
from ...market.series import IMBALANCE_PRICES, Catalog, model_forecast
from ...models.forecasters.registry import ModelChoice
from ..core import Analysis, Delivery, Gate, Metric, Outcome, Policy
from ..core.declaration import PERFECT, AnyAnalysis
from ..core.state import State
from ..extensions import Strategy
from .audit import audit
from .delivery import Delivered, clear, closing, dispatched, foreseen, with_foresight
from .horizon import Horizon
from .imbalance import ImbalancePrices
from .ledger import entries, figures
from .live import measured_at_midnight
from .offers import Offer, optimised_offer, simple_offer
from .opening import Opening
from .outlook import Outlook, actual_outlook, capacity_mw, forecast_outlook, usual_outlook
from .recording import record, record_assumptions, remark_on_forecasts
from .settings import ISSUED, OPTIMISED, SIMPLE, Portfolio
from .strategies import strategy_bids

VERSION = 1

POLICIES = {
    SIMPLE: "Each asset by itself, on last week's mean prices and its point forecast",
    OPTIMISED: "All assets and markets together, on the forecasts and their uncertainty",
    PERFECT: "Knows the auction prices, output and load, and delivers what it sold",
    ISSUED: "The bids that run wrote, on the days that have some",
}
METRICS = (
    Metric("profit", "currency", "The sum of the ledger", better="higher"),
    Metric("day_ahead", "currency", "Cash from the day-ahead market"),
    Metric("imbalance", "currency", "Cash from imbalances"),
    Metric("reserves", "currency", "Cash from reserve capacity"),
    Metric("subsidy", "currency", "Subsidies earned"),
    Metric("costs", "currency", "Wear, fees, tariff, peak charge and unserved load, as cash"),
    Metric("market_cash", "currency", "Day-ahead, imbalance and reserve together", better="higher"),
    Metric("cycles", "cycles", "Energy taken out of store, over the batteries' size"),
    Metric("imbalance_mwh", "MWh", "Imbalance either way", better="lower"),
    Metric("curtailed_mwh", "MWh", "What the plants could have given and did not"),
    Metric("unserved_mwh", "MWh", "Load that went without", better="lower"),
    Metric("capacity_mw", "MW", "Rated power of its plants, batteries and flexible loads", "mean"),
)


@dataclass(frozen=True)
class Bidding:
    offers: Mapping[str, Offer]
    forecast: Outlook


def portfolio_analysis(
    name: str,
    portfolio: Portfolio,
    catalog: Catalog,
    models: ModelChoice,
    strategies: Mapping[str, Strategy],
) -> AnyAnalysis:
    """The declaration that these settings make. An `InputError` names what they lack."""
    for lacking in (each for each in portfolio.strategies if each not in strategies):
        raise InputError(
            f"portfolios.{name}.strategies: {unknown('strategy', lacking, strategies)} "
            "Mark it with @nightwind.strategy, in a file that [project] plugins names."
        )
    own = [strategies[each] for each in portfolio.strategies]
    chosen = dict.fromkeys(("price_da", *(models.series if own else ())), "ensemble")
    forecasts = {model_forecast(series) for series in chosen}
    for key, asset in portfolio.metered.items():
        try:
            models.forecaster(asset.series, asset.forecast)
        except InputError as error:
            raise InputError(f"portfolios.{name}.assets.{key}.forecast: {error}") from None
        chosen[asset.series] = asset.forecast
        forecasts.add(model_forecast(asset.series, asset.forecast))
    measured = filter(None, (battery.stored for battery in portfolio.batteries.values()))
    supplied = [each.point for series in chosen for each in catalog.supplied(series).values()]
    users = [Policy(each.name, _first_line(each)) for each in own]
    simple, optimised, *others = (Policy(*pair) for pair in POLICIES.items())
    return Analysis(
        name=name,
        title=name,
        question=f"What would it have earned? {portfolio.description}.",
        version=VERSION,
        settings=Portfolio,
        plan=partial(plan, strategies=own, models=chosen),
        settle=settle,
        foresee=foresee,
        series=tuple(catalog)
        if own
        else (*portfolio.series(), *IMBALANCE_PRICES, *measured, *supplied),
        forecasts=tuple(sorted(forecasts)),
        needs=tuple(portfolio.series()),
        policies=(simple, optimised, *users, *others),
        metrics=METRICS,
        market_metric="market_cash",
        history_days=366,
        lookahead_days=int(portfolio.carry),
        tables=("bids", "dispatch", "ledger"),
        role="production" if portfolio.plants or portfolio.batteries else "consumption",
        carries_state=True,
        takes_stand_in=True,
        perfect_is_bound=False,
        key_column="portfolio",
        source="".join(each.source for each in own),
    )


def _first_line(strategy: Strategy) -> str:
    return (strategy.decide.__doc__ or "Your own strategy").strip().splitlines()[0].rstrip(".")


def plan(
    gate: Gate,
    portfolio: Portfolio,
    out: Outcome,
    *,
    strategies: Iterable[Strategy],
    models: Mapping[str, str],
    live: bool = False,
) -> Bidding:
    """If `live`, no strategy but the one that is issued gets a chance to fail."""

    def opening(policy: str) -> Opening:
        return Opening.read(gate.state, policy, portfolio, gate.day.date)

    horizon = Horizon.of(portfolio, gate, gate.grid("price_da"))
    usual = usual_outlook(gate, portfolio, horizon)
    forecast = forecast_outlook(gate, portfolio, usual, out)
    offers = {
        SIMPLE: simple_offer(portfolio, usual, opening(SIMPLE)),
        OPTIMISED: optimised_offer(gate, portfolio, forecast, opening(OPTIMISED)),
    }
    for own in (each for each in strategies if not live or each.name == portfolio.issue):
        bids = strategy_bids(own, gate, portfolio, horizon, opening(own.name), models)
        offers[own.name] = Offer(bids)
    if issued := gate.resources.get(ISSUED):
        offers[ISSUED] = issued
    for policy, offer in offers.items():
        out.rows("bids", policy=policy, **offer.bids.rows())
    remark_on_forecasts(out, gate, portfolio)
    return Bidding(offers, forecast)


def _opening(delivery: Delivery, policy: str, portfolio: Portfolio) -> Opening:
    opening = Opening.read(delivery.state, policy, portfolio, delivery.day.date)
    if policy != ISSUED:
        return opening
    return replace(
        opening, stored_mwh={**opening.stored_mwh, **measured_at_midnight(delivery, portfolio)}
    )


def _horizon(delivery: Delivery, portfolio: Portfolio, bidding: Bidding, *series: str) -> Horizon:
    minutes = gcd(*(offer.bids.grid.minutes for offer in bidding.offers.values()))
    grid = delivery.grid(*series, within=delivery.day.grid(minutes))
    return Horizon.of(portfolio, delivery.gate, grid)


def foresee(delivery: Delivery, portfolio: Portfolio, bidding: Bidding) -> State:
    horizon, forecast = _horizon(delivery, portfolio, bidding, "price_da"), bidding.forecast
    try:
        price = delivery.actual("price_da", horizon.grid)
    except MissingData:
        price = forecast.horizon.onto(horizon, forecast.price)[: horizon.today]
    state = {}
    for policy, offer in bidding.offers.items():
        opening = _opening(delivery, policy, portfolio)
        cleared = clear(portfolio, offer, forecast, horizon, price, opening)
        state |= foreseen(portfolio, cleared, opening).state(policy, portfolio, delivery.day.date)
    return state


def settle(delivery: Delivery, portfolio: Portfolio, bidding: Bidding, out: Outcome) -> None:
    series = (*portfolio.series(), *delivery.gate.imbalance_series)
    horizon = _horizon(delivery, portfolio, bidding, *series)
    actual, prices = (
        actual_outlook(delivery, portfolio, horizon),
        ImbalancePrices(delivery, horizon.grid),
    )
    for policy in (*bidding.offers, PERFECT):
        opening = _opening(delivery, policy, portfolio)
        if policy == PERFECT:
            day: Delivered = with_foresight(portfolio, actual, opening)
            out.rows("bids", policy=policy, **day.bids.rows())
        else:
            offer, price = bidding.offers[policy], actual.price[: horizon.today]
            cleared = clear(portfolio, offer, bidding.forecast, horizon, price, opening)
            day = dispatched(portfolio, offer.bids, cleared, actual, prices, opening)
        ledger = entries(portfolio, day, actual, prices, opening)
        audit(policy, portfolio, day, ledger, actual, prices, opening)
        record(out, policy, portfolio, day, ledger, actual)
        out.metrics(
            policy,
            **figures(portfolio, day, actual, ledger),
            capacity_mw=rated_mw(delivery.gate, portfolio),
        )
        out.carry(
            **closing(portfolio, day, horizon, opening).state(policy, portfolio, delivery.day.date)
        )
    record_assumptions(out, delivery, portfolio, horizon, prices)


def rated_mw(gate: Gate, portfolio: Portfolio) -> float:
    """0 if the capacity of a plant is not known, since a part would overstate profit per MW."""
    plants = sum(capacity_mw(gate, plant) for plant in portfolio.plants.values())
    others = (*portfolio.batteries.values(), *portfolio.flexibles.values())
    return plants + sum(asset.power_mw or 0 for asset in others) if np.isfinite(plants) else 0.0
