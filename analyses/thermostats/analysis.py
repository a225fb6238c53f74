"""Sign customers up on the wind forecast at the gate, then follow the wind that comes."""

from dataclasses import dataclass

import numpy as np

from ...assets.plant import Farm
from ...market.arrays import Floats, Ints
from ...market.calendar import Grid
from ..core import Analysis, Delivery, Gate, Metric, Outcome, Policy, Variable
from .equilibrium import find_equilibrium
from .settings import ThermostatsSettings
from .tracking import Tracking

_PAPER_CAPACITY_MW = 30.0
_GROUPS = (1, 2)


@dataclass(frozen=True)
class Enrolment:
    grid: Grid
    farm: Farm
    block_mw: float
    subscribers: Ints


def plan(gate: Gate, settings: ThermostatsSettings, out: Outcome) -> Enrolment:
    grid, tracker = gate.day.grid(settings.step_minutes), settings.tracker(settings.step_minutes)
    farm = gate.farm(settings.capacity_mw, _PAPER_CAPACITY_MW)
    wind = farm.available(gate.point("wind", grid))
    block = tracker.steady_mw - float(wind.mean()) if settings.supply == "wind_and_block" else 0.0
    promised = settings.first_saving_1, settings.first_saving_2
    found = find_equilibrium(tracker, wind + block, promised, settings.iterations)
    if not found.converged:
        out.remark(f"mpc: no equilibrium in {settings.iterations} iterations; took the closest")

    out.metrics("mpc", converged=found.converged, iterations=len(found.history))
    out.metrics("mpc", **_by_group("subscribers_{}", found.subscribers))
    out.metrics("mpc", **_by_group("expected_saving_{}", found.tracking.saving))
    out.metrics("mpc", non_subscribers=settings.customers - found.subscribers.sum())
    rounds = [str(number + 1) for number in range(len(found.history))]
    for group, counts in zip(_GROUPS, found.history.T, strict=True):
        out.details("mpc", rounds, f"subscribers_{group}", counts.astype(float), "customers")
    out.profiles("uncontrolled", grid, supply_mw=wind + block, load_mw=tracker.steady_mw)
    _record_control(out, grid, wind + block, found.subscribers, found.tracking)
    return Enrolment(grid, farm, block, found.subscribers)


def settle(
    delivery: Delivery, settings: ThermostatsSettings, enrolment: Enrolment, out: Outcome
) -> None:
    grid = delivery.grid("wind", within=enrolment.grid)
    supply = enrolment.farm.available(delivery.actual("wind", grid)) + enrolment.block_mw
    tracker, subscribers = settings.tracker(grid.minutes), enrolment.subscribers
    tracking = tracker.track(supply, subscribers)

    for policy, load in (("uncontrolled", tracker.steady_mw), ("mpc", tracking.load_mw)):
        error = np.abs(load - supply)
        out.metrics(policy, tracking_rmse_mw=np.sqrt(np.mean(error**2)), max_error_mw=error.max())
    out.metrics("uncontrolled", rebate_cost=0, customer_savings=0)
    out.metrics(
        "mpc",
        rebate_cost=subscribers @ tracking.rebate,
        customer_savings=subscribers @ tracking.saving,
        owed_mwh=subscribers @ tracking.owed_kwh / 1000,
        **_by_group("saving_{}", tracking.saving),
    )
    out.profiles("uncontrolled", grid, supply_mw=supply, load_mw=tracker.steady_mw)
    _record_control(out, grid, supply, subscribers, tracking)


def _by_group(name: str, values: Floats | Ints) -> dict[str, Floats]:
    return {name.format(group): value for group, value in zip(_GROUPS, values, strict=True)}


def _record_control(
    out: Outcome, grid: Grid, supply_mw: Floats, subscribers: Ints, tracking: Tracking
) -> None:
    out.profiles("mpc", grid, supply_mw=supply_mw, load_mw=tracking.load_mw)
    out.profiles("mpc", grid, **_by_group("shift_{}_c", tracking.shift_c.T))
    out.profiles(
        "mpc", grid, **_by_group("load_{}_mw", (tracking.customer_kw * subscribers).T / 1e3)
    )


ANALYSIS = Analysis(
    name="thermostats",
    title="Thermostats",
    question="How closely can air conditioners follow the wind, and what do the rebates cost?",
    version=1,
    settings=ThermostatsSettings,
    plan=plan,
    settle=settle,
    needs=("wind",),
    forecasts=("wind",),
    policies=(
        Policy("uncontrolled", "Leave every set-point alone"),
        Policy("mpc", "Move the subscribers' set-points so that the load follows the supply"),
    ),
    metrics=(
        Metric("tracking_rmse_mw", "MW", "Root mean square of load less supply", "mean", "lower"),
        Metric("max_error_mw", "MW", "Largest gap between load and supply", "max", "lower"),
        Metric("rebate_cost", "currency", "Rebates paid to subscribers", better="lower"),
        Metric("customer_savings", "currency", "Rebates plus the fall in the subscribers' bills"),
        Metric("owed_mwh", "MWh", "Cooling put off beyond the day's end", "mean"),
        *(
            Metric(name.format(group), unit, description.format(group), "mean")
            for name, unit, description in (
                ("subscribers_{}", "customers", "Customers on contract {}"),
                ("saving_{}", "currency", "What one customer on contract {} saved"),
                ("expected_saving_{}", "currency", "The saving on contract {} seen from the gate"),
            )
            for group in _GROUPS
        ),
        Metric("non_subscribers", "customers", "Customers on neither contract", "mean"),
        Metric("converged", "share", "1 if the subscriptions reached an equilibrium", "mean"),
        Metric("iterations", "iterations", "Rounds of customer choice and control", "mean"),
    ),
    variables=(
        Variable("supply_mw", "MW", "Wind plus the flat block; the forecast until the day settles"),
        Variable("load_mw", "MW", "Cooling load of all customers"),
        *(
            Variable(f"load_{n}_mw", "MW", f"Load of the customers on contract {n}")
            for n in _GROUPS
        ),
        *(
            Variable(f"shift_{n}_c", "°C", f"Rise of the set-point on contract {n}")
            for n in _GROUPS
        ),
    ),
    assumptions=(
        "Every day is equally hot, and all homes are alike.",
        "The homes behave exactly as the controller's linear model says, and it knows their state.",
        "Customers choose their contract anew each day, and never override it.",
        "A farm scaled from a whole zone is smoother, and easier to follow, than a real one.",
    ),
)
