"""Each policy's offer curves, made at the gate."""

from dataclasses import dataclass

import numpy as np

from ...assets.offers import (
    Margin,
    OfferCurve,
    best_offer,
    margin_with_curtailment,
    margin_without_curtailment,
)
from ...assets.plant import Farm
from ...market.arrays import Floats
from ...market.calendar import Grid
from ...models.distribution import Distribution
from ...models.spreads import Spread
from ..core import Gate, Outcome
from ..core.stand_ins import assume_asset
from .benefit import expected_benefit
from .settings import WindBiddingSettings

_DEFAULT_CAPACITY_MW = 50.0
# The curve bends only where an imbalance price may change sign, so its steps crowd around zero.
_LADDER = np.array([-8, -4, -2, -1, -0.5, -0.25, 0, 0.25, 0.5, 1, 2, 4, 8])


@dataclass(frozen=True)
class Offers:
    grid: Grid
    farm: Farm
    low_mw: Floats
    high_mw: Floats
    curves: dict[str, OfferCurve]
    balanced: bool
    """Whether a policy must sell its forecast or nothing, and deliver what it sold if it can."""


def plan(gate: Gate, settings: WindBiddingSettings, out: Outcome) -> Offers:
    grid, floor = gate.grid("price_da"), settings.floor_price
    farm = gate.farm(settings.capacity_mw, _DEFAULT_CAPACITY_MW)
    assume_asset(gate, out, "wind", settings.capacity_mw)
    wind = farm.expected(gate.forecast("wind", grid))
    price = gate.point("price_da", grid)
    # Under two prices an imbalance never pays, so the quantile limits itself.
    band = 1 if gate.settlement == "two_price" else settings.position_band
    low, high = _position_limits(wind, farm.capacity_mw, band)

    minutes = gate.known.latest_step("price_da", *gate.imbalance_series)
    up, down = (gate.spread(name, minutes) for name in gate.imbalance_series)
    floors, midpoints = _price_steps(up, down, floor)
    hours = gate.day.clock_hours(grid).astype(int)
    # A farm that cannot see the imbalance price curtails on its estimate of it.
    blind = not gate.zone.sees_real_time_price
    spreads = list(zip(*(each.outcomes(estimated=blind) for each in (up, down)), strict=True))

    offered = {"practice": np.outer(wind.point, floors >= floor), "forecast": wind.point[:, None]}
    for policy, rule in (
        ("quantile", margin_without_curtailment),
        ("curtail", margin_with_curtailment),
    ):
        margins = [rule(midpoints, *(midpoints[:, None] + s for s in pair)) for pair in spreads]
        gain, loss = np.array([(m.gain, m.loss) for m in margins])[hours].transpose(1, 0, 2)
        quantities = best_offer(wind, Margin(gain, loss), low, high)
        if policy == "curtail":
            quantities = quantities * (floors >= floor)
        # Exchanges refuse a supply curve that falls as the price rises.
        offered[policy] = np.maximum.accumulate(quantities, axis=1)

    curves = {
        policy: OfferCurve(floors[: mw.shape[1]], mw.round(9)) for policy, mw in offered.items()
    }
    for policy, curve in curves.items():
        expected = curve.clear(np.arange(grid.size), price)
        out.profiles(policy, grid, offer_mw=expected, bid_mw=expected)
        _record_curve(out, policy, grid, curve)
    benefit = expected_benefit(gate, grid, wind.point, down, floor, balanced=band == 0)
    out.metrics("curtail", expected_curtailment_benefit=benefit)
    return Offers(grid, farm, low, high, curves, band == 0)


def _position_limits(wind: Distribution, capacity_mw: float, band: float) -> tuple[Floats, Floats]:
    if band == 0:
        return wind.point, wind.point
    if band == 1:
        return np.zeros(len(wind)), np.full(len(wind), capacity_mw)
    low, high = wind.quantiles([(1 - band) / 2, (1 + band) / 2]).T
    return np.minimum(low, wind.point), np.maximum(high, wind.point)


def _price_steps(up: Spread, down: Spread, floor: float) -> tuple[Floats, Floats]:
    """The lowest price of each step of the curve, and the price for which it is optimised."""
    typical = max(1.0, round(float(np.nanmean(np.abs([up.history, down.history])))))
    inner = np.union1d(typical * _LADDER, [floor])
    edges = np.concatenate([[2 * inner[0]], inner, [2 * inner[-1]]])
    return np.concatenate([[-np.inf], inner]), (edges[:-1] + edges[1:]) / 2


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
