"""Plan a wind farm's offers at the gate, then clear and settle them."""

from dataclasses import dataclass

import numpy as np
from pydantic import Field

from ...assets.offers import (
    Margin,
    OfferCurve,
    best_offer,
    best_output,
    hindsight_position,
    margin_with_curtailment,
    margin_without_curtailment,
)
from ...assets.plant import Farm
from ...market.arrays import Floats
from ...market.calendar import Grid
from ...market.settlement import revenue
from ...models.distribution import Distribution
from ...models.spreads import Spread
from ..core import Analysis, AnalysisSettings, Delivery, Gate, Metric, Outcome, Policy, Variable
from ..core.declaration import IMBALANCE_PRICES
from ..core.situation import PRICE_SERIES

_PAPER_CAPACITY_MW = 50.0
# The curve bends only where an imbalance price may change sign, so its steps crowd around zero.
_LADDER = np.array([-8, -4, -2, -1, -0.5, -0.25, 0, 0.25, 0.5, 1, 2, 4, 8])


class WindBiddingSettings(AnalysisSettings):
    capacity_mw: float | None = Field(default=None, gt=0)
    """The farm's size. Unset: 50 MW, or the meter as it is in a zone that inherits a market."""
    position_band: float = Field(default=0.9, ge=0, le=1)
    """Except under "two_price", bids stay in this central share of the forecast; 1 lifts it."""


@dataclass(frozen=True)
class Offers:
    grid: Grid
    farm: Farm
    low_mw: Floats
    high_mw: Floats
    curves: dict[str, OfferCurve]


def plan(gate: Gate, settings: WindBiddingSettings, out: Outcome) -> Offers:
    grid = gate.grid("price_da")
    farm = gate.farm(settings.capacity_mw, _PAPER_CAPACITY_MW)
    wind = farm.expected(gate.forecast("wind", grid))
    price = gate.point("price_da", grid)
    low, high = _position_limits(gate, wind, farm.capacity_mw, settings.position_band)

    minutes = gate.known.latest_step("price_da", *gate.imbalance_series)
    up, down = (gate.spread(name, minutes) for name in gate.imbalance_series)
    floors, midpoints = _price_steps(up, down)
    hours = gate.day.clock_hours(grid).astype(int)
    # A farm that cannot see the imbalance price curtails on its estimate of it.
    blind = not gate.zone.sees_real_time_price
    spreads = list(zip(*(each.outcomes(estimated=blind) for each in (up, down)), strict=True))

    curves = {"forecast": OfferCurve(floors[:1], wind.point[:, None])}
    for policy, rule in (
        ("quantile", margin_without_curtailment),
        ("curtail", margin_with_curtailment),
    ):
        margins = [rule(midpoints, *(midpoints[:, None] + s for s in pair)) for pair in spreads]
        gain, loss = np.array([(m.gain, m.loss) for m in margins])[hours].transpose(1, 0, 2)
        quantities = best_offer(wind, Margin(gain, loss), low, high)
        # Exchanges refuse a supply curve that falls as the price rises.
        curves[policy] = OfferCurve(floors, np.maximum.accumulate(quantities.round(9), axis=1))

    for policy, curve in curves.items():
        expected = curve.clear(np.arange(grid.size), price)
        out.profiles(policy, grid, offer_mw=expected, bid_mw=expected)
        _record_curve(out, policy, grid, curve)
    penalty = [
        np.maximum(-(p + spreads[hour][1]), 0).mean() for p, hour in zip(price, hours, strict=True)
    ]
    benefit = np.dot(penalty, wind.samples().mean(axis=1)) * grid.dt
    out.metrics("curtail", expected_curtailment_benefit=benefit)
    return Offers(grid, farm, low, high, curves)


def _position_limits(
    gate: Gate, wind: Distribution, capacity_mw: float, band: float
) -> tuple[Floats, Floats]:
    if band == 1 or gate.settlement == "two_price":
        return np.zeros(len(wind)), np.full(len(wind), capacity_mw)
    low, high = wind.quantiles([(1 - band) / 2, (1 + band) / 2]).T
    return np.minimum(low, wind.point), np.maximum(high, wind.point)


def _price_steps(up: Spread, down: Spread) -> tuple[Floats, Floats]:
    """The lowest price of each step of the curve, and the price for which it is optimised."""
    typical = max(1.0, round(float(np.nanmean(np.abs([up.history, down.history])))))
    edges = typical * np.concatenate([[2 * _LADDER[0]], _LADDER, [2 * _LADDER[-1]]])
    return np.concatenate([[-np.inf], edges[1:-1]]), (edges[:-1] + edges[1:]) / 2


def _record_curve(out: Outcome, policy: str, grid: Grid, curve: OfferCurve) -> None:
    intervals, steps = np.nonzero(np.diff(curve.quantities_mw, axis=1, prepend=-1))
    out.rows(
        "offers",
        policy=policy,
        ts=grid.ts[intervals],
        minutes=grid.minutes,
        from_price=np.where(steps > 0, curve.prices[steps], np.nan),
        quantity_mw=curve.quantities_mw[intervals, steps],
    )


def settle(delivery: Delivery, settings: WindBiddingSettings, offers: Offers, out: Outcome) -> None:
    market = delivery.grid("price_da", within=offers.grid)
    grid = delivery.grid("wind", *delivery.gate.imbalance_series, within=market)
    available = offers.farm.available(delivery.actual("wind", grid))
    prices = delivery.prices(grid)

    intervals = offers.grid.index(grid)
    bids = {name: curve.clear(intervals, prices.day_ahead) for name, curve in offers.curves.items()}
    limits = offers.low_mw[intervals], offers.high_mw[intervals]
    bids["perfect"] = hindsight_position(available, prices, *limits, grid.size // market.size)
    outputs = {
        "curtail": best_output(bids["curtail"], available, delivery.seen_prices(grid)),
        "perfect": best_output(bids["perfect"], available, prices),
    }
    for policy, bid in bids.items():
        output = outputs.get(policy, available)
        earned = revenue(bid, output, prices).sum() * grid.dt
        out.profiles(policy, grid, bid_mw=bid, available_mw=available, output_mw=output)
        out.metrics(
            policy,
            revenue=earned,
            imbalance_cost=prices.day_ahead @ output * grid.dt - earned,
            curtailed_mwh=(available - output).sum() * grid.dt,
            imbalance_mwh=np.abs(output - bid).sum() * grid.dt,
        )


ANALYSIS = Analysis(
    name="wind_bidding",
    title="Wind bidding",
    question="How much should a wind farm sell day-ahead, and when should it curtail?",
    version=1,
    settings=WindBiddingSettings,
    plan=plan,
    settle=settle,
    needs=("wind", "price_da", IMBALANCE_PRICES),
    series=PRICE_SERIES,
    forecasts=("wind", "price_da"),
    policies=(
        Policy("forecast", "Sell the point forecast at any price, and deliver all the wind"),
        Policy("quantile", "Sell the quantile that the expected imbalance prices favour"),
        Policy("curtail", "Offer a supply curve, and curtail when delivering would lose money"),
        Policy("perfect", "The best bids and curtailment within the same limits, in hindsight"),
    ),
    metrics=(
        Metric("revenue", "currency", "Day-ahead sales plus imbalance settlement", better="higher"),
        Metric(
            "imbalance_cost",
            "currency",
            "Value of the output at day-ahead prices, less revenue; negative if imbalance paid",
            better="lower",
        ),
        Metric("curtailed_mwh", "MWh", "Available wind that was not delivered"),
        Metric("imbalance_mwh", "MWh", "Energy by which output missed the position, either way"),
        Metric(
            "expected_curtailment_benefit",
            "currency",
            "What curtailing was expected to add, as seen from the gate",
        ),
    ),
    variables=(
        Variable("offer_mw", "MW", "Quantity offered at the forecast price"),
        Variable(
            "bid_mw", "MW", "Position sold day-ahead; equal to offer_mw until the day settles"
        ),
        Variable("available_mw", "MW", "Wind power available"),
        Variable("output_mw", "MW", "Wind power delivered"),
    ),
    assumptions=(
        "The farm's bids and imbalances move no price, and it pays no fees.",
        "A farm scaled from a whole zone is smoother, and easier to forecast, than a real one.",
        "Curtailment is instant and free, and loses no subsidy.",
    ),
    tables=("offers",),
)
