"""Set the modified tariff once the day-ahead price is out, and see how demand answers it."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Self

import numpy as np
from pydantic import Field, NonNegativeFloat, model_validator

from ...market.arrays import Floats
from ...market.calendar import Grid
from ...market.errors import MissingData
from ..core import Analysis, Delivery, Gate, Metric, Outcome, Policy, Variable
from ..core.stand_ins import assume_asset
from ..core.tariff import NO_USUAL_LOAD, PeriodSettings, day_tariff, usual_load
from .demand import ELASTICITIES, STEPS, DemandCurves

_DEFAULT_PEAK_MW = 15.0
_REFERENCE_DAYS = 28


class TariffSettings(PeriodSettings):
    peak_load_mw: float | None = Field(default=None, gt=0)
    """The customers' peak load. Unset: 15 MW, or the meter as it is in a zone that inherits."""
    elasticities: tuple[NonNegativeFloat, ...] = ELASTICITIES
    """One linear group each: the share of its demand that goes at twice the reference price."""
    demand_steps: tuple[tuple[float, NonNegativeFloat], ...] = STEPS
    """A stepped group, as [price, demand from that price up] in multiples of the reference."""
    reference_price: float | None = Field(default=None, gt=0)
    """The price that the curves are relative to. Unset: the mean size of four weeks' prices."""

    @model_validator(mode="after")
    def _has_falling_curves(self) -> Self:
        if not (self.elasticities or self.demand_steps):
            raise ValueError("elasticities and demand_steps cannot both be empty")
        if any(b[0] <= a[0] or b[1] > a[1] for a, b in pairwise(self.demand_steps)):
            raise ValueError("demand_steps must rise in price and not in demand")
        return self


@dataclass(frozen=True)
class _Plan:
    reference_price: float
    scale: float
    """The customers' load for each MW of the zone's."""


def plan(gate: Gate, settings: TariffSettings, out: Outcome) -> _Plan:
    """The tariff that the forecast price would give. The cleared price replaces it."""
    grid = gate.grid("price_da")
    price, usual = gate.point("price_da", grid), usual_load(gate.known, gate.day, grid)
    if usual is None:
        out.remark(NO_USUAL_LOAD)
    out.profiles("original", grid, price=price)
    out.profiles("modified", grid, price=day_tariff(gate.day, grid, price, usual, settings))
    peak = gate.size("load", settings.peak_load_mw, _DEFAULT_PEAK_MW)
    assume_asset(gate, out, "load", settings.peak_load_mw)
    out.assume("Demand answers the price as the curves in the settings say, not as measured.")
    if (settings.elasticities, settings.demand_steps) == (ELASTICITIES, STEPS):
        text = "The demand curves are defaults. Set elasticities and demand_steps."
        out.assume(text, illustrative=True)
    return _Plan(settings.reference_price or _reference_price(gate), gate.scale("load", peak))


def _reference_price(gate: Gate) -> float:
    past = gate.known["price_da"].on(gate.day.past(_REFERENCE_DAYS, 60))
    if not np.nan_to_num(past).any():
        raise MissingData("no price_da other than 0 before the gate; set tariff.reference_price")
    return float(np.nanmean(np.abs(past)))


def settle(delivery: Delivery, settings: TariffSettings, plan: _Plan, out: Outcome) -> None:
    day, priced = delivery.day, delivery.grid("price_da")
    grid = delivery.grid("load", within=priced)
    usual, cleared = (
        usual_load(delivery.gate.known, day, priced),
        delivery.actual("price_da", priced),
    )
    original = cleared[priced.index(grid)]
    modified = day_tariff(day, priced, cleared, usual, settings)[priced.index(grid)]
    load = plan.scale * delivery.actual("load", grid)
    curves = DemandCurves(settings.elasticities, settings.demand_steps)
    demand = curves.respond(load, original / plan.reference_price, modified / plan.reference_price)
    _record(out, "original", grid, original, original, load)
    _record(out, "modified", grid, original, modified, demand)


def _record(
    out: Outcome, policy: str, grid: Grid, market: Floats, price: Floats, demand_mw: Floats
) -> None:
    out.profiles(policy, grid, price=price, demand_mw=demand_mw)
    out.metrics(
        policy,
        peak_mw=demand_mw.max(),
        daily_peak_mw=demand_mw.max(),
        revenue=price @ demand_mw * grid.dt,
        market_cost=market @ demand_mw * grid.dt,
        demand_mwh=demand_mw.sum() * grid.dt,
    )


ANALYSIS = Analysis(
    name="tariff",
    title="Tariff",
    question="How far does a wider gap between peak and off-peak prices lower the peak?",
    version=2,
    settings=TariffSettings,
    plan=plan,
    settle=settle,
    needs=("load", "price_da"),
    series=("load",),
    forecasts=("price_da",),
    beside=("daily_peak_mw",),
    policies=(
        Policy("original", "Pass the day-ahead price on"),
        Policy("modified", "Raise it at the peak and lower it off-peak, keeping the day's mean"),
    ),
    metrics=(
        Metric("peak_mw", "MW", "The highest demand", "max", "lower"),
        Metric("daily_peak_mw", "MW", "The same, but averaged over days", "mean", "lower"),
        Metric("revenue", "currency", "What the customers pay"),
        Metric("market_cost", "currency", "Their demand at the day-ahead price"),
        Metric("demand_mwh", "MWh", "Energy that the customers use"),
    ),
    variables=(
        Variable("price", "currency/MWh", "The tariff; from the forecast until the day settles"),
        Variable("demand_mw", "MW", "The customers' demand"),
    ),
    assumptions=(
        "Customers pay the wholesale price alone. Taxes and grid fees would dilute the change.",
        "Each step answers only its own price: demand that leaves the peak need not come back.",
    ),
)
