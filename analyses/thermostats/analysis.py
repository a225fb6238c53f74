"""Sign customers up on the wind forecast at the gate, then follow the wind that comes."""

from dataclasses import dataclass

import numpy as np

from ...assets.plant import Farm
from ...market.arrays import Floats, Ints
from ...market.calendar import Grid
from ...market.errors import MissingData
from ...market.series import model_forecast
from ...market.timeseries import TimeSeries
from ..core import Analysis, Delivery, Gate, Metric, Outcome, Policy, Variable
from ..core.stand_ins import assume_asset
from .equilibrium import find_equilibrium
from .physics import Thermostat
from .settings import ThermostatsSettings
from .tracking import Tracking

_PAPER_CAPACITY_MW = 30.0
_GROUPS = (1, 2)
_UNCONTROLLED = ("practice", "uncontrolled")
_ERROR_DAYS = 28


@dataclass(frozen=True)
class Enrolment:
    grid: Grid
    farm: Farm
    bought_mw: dict[str, Floats]
    """By policy, the power bought at the gate for each step."""
    subscribers: Ints


def plan(gate: Gate, settings: ThermostatsSettings, out: Outcome) -> Enrolment:
    grid, tracker = gate.day.grid(settings.step_minutes), settings.tracker(settings.step_minutes)
    farm = gate.farm(settings.capacity_mw, _PAPER_CAPACITY_MW)
    wind = farm.available(gate.point("wind", grid))
    _assume(gate, settings, out)
    bought = _purchases(gate, grid, tracker.steady_mw - wind, settings)
    supply = wind + bought["mpc"]
    # Hourly purchases leave only the forecast's error to follow, so customers enrol on that.
    errors = _usual_errors(gate, grid, farm) if settings.supply == "wind_and_hourly" else [0]
    trial = np.concatenate([supply + error for error in errors])
    promised = settings.first_saving_1, settings.first_saving_2
    found = find_equilibrium(tracker, trial, promised, settings.iterations)
    if not found.converged:
        out.remark(f"mpc: no equilibrium in {settings.iterations} iterations; took the closest")

    out.metrics("mpc", converged=found.converged, iterations=len(found.history))
    out.metrics("mpc", **_by_group("subscribers_{}", found.subscribers))
    out.metrics("mpc", **_by_group("expected_saving_{}", found.tracking.saving / len(errors)))
    out.metrics("mpc", non_subscribers=settings.customers - found.subscribers.sum())
    rounds = [str(number + 1) for number in range(len(found.history))]
    for group, counts in zip(_GROUPS, found.history.T, strict=True):
        out.details("mpc", rounds, f"subscribers_{group}", counts.astype(float), "customers")
    for policy in _UNCONTROLLED:
        out.profiles(policy, grid, supply_mw=wind + bought[policy], load_mw=tracker.steady_mw)
    _record_control(out, grid, supply, found.subscribers, tracker.track(supply, found.subscribers))
    return Enrolment(grid, farm, bought, found.subscribers)


def _assume(gate: Gate, settings: ThermostatsSettings, out: Outcome) -> None:
    assume_asset(gate, out, "wind", settings.capacity_mw)
    if settings.thermostat() == Thermostat():
        text = "The homes are default ones at 32 °C. Set cooling_kw and their other properties."
        out.assume(text, illustrative=True)
    out.assume("Customers choose by an assumed utility, at the rates and rebates in the settings.")


def _purchases(
    gate: Gate, grid: Grid, lacking_mw: Floats, settings: ThermostatsSettings
) -> dict[str, Floats]:
    """`practice` buys as `mpc` does, so that the gain is that of control alone."""
    hours = gate.day.grid(60)
    hourly = TimeSeries.regular(grid, lacking_mw).on(hours)[hours.index(grid)]
    block = np.full(grid.size, 0.0 if settings.supply == "wind" else lacking_mw.mean())
    chosen = hourly if settings.supply == "wind_and_hourly" else block
    return {"practice": chosen, "uncontrolled": block, "mpc": chosen}


def _usual_errors(gate: Gate, grid: Grid, farm: Farm) -> list[Floats]:
    """The recent day of median forecast error, and its mirror image, so that they have no bias."""
    past = gate.day.past(_ERROR_DAYS, grid.minutes)
    actual, forecast = (gate.known[name].on(past) for name in ("wind", model_forecast("wind")))
    errors = farm.available(actual) - farm.available(forecast)
    days = errors[len(errors) % grid.size :].reshape(-1, grid.size)
    if not len(days := days[~np.isnan(days).any(axis=1)]):
        raise MissingData("no whole day of past forecast errors of wind")
    usual = days[np.argsort(np.square(days).sum(axis=1), kind="stable")[len(days) // 2]]
    return [usual, -usual]


def settle(
    delivery: Delivery, settings: ThermostatsSettings, enrolment: Enrolment, out: Outcome
) -> None:
    grid = delivery.grid("wind", within=enrolment.grid)
    wind = enrolment.farm.available(delivery.actual("wind", grid))
    supplies = {p: wind + mw[enrolment.grid.index(grid)] for p, mw in enrolment.bought_mw.items()}
    tracker, subscribers = settings.tracker(grid.minutes), enrolment.subscribers
    tracking = tracker.track(supplies["mpc"], subscribers)

    for policy, supply in supplies.items():
        error = np.abs((tracking.load_mw if policy == "mpc" else tracker.steady_mw) - supply)
        out.metrics(policy, tracking_rmse_mw=np.sqrt(np.mean(error**2)), max_error_mw=error.max())
    for policy in _UNCONTROLLED:
        out.metrics(policy, rebate_cost=0, customer_savings=0)
        out.profiles(policy, grid, supply_mw=supplies[policy], load_mw=tracker.steady_mw)
    out.metrics(
        "mpc",
        rebate_cost=subscribers @ tracking.rebate,
        customer_savings=subscribers @ tracking.saving,
        owed_mwh=subscribers @ tracking.owed_kwh / 1000,
        **_by_group("saving_{}", tracking.saving),
    )
    _record_control(out, grid, supplies["mpc"], subscribers, tracking)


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
    version=2,
    settings=ThermostatsSettings,
    plan=plan,
    settle=settle,
    needs=("wind",),
    forecasts=("wind",),
    beside=("rebate_cost", "max_error_mw"),
    policies=(
        Policy("practice", "Buy by the hour against the wind forecast, and control nothing"),
        Policy("uncontrolled", "Buy one flat block, and control nothing"),
        Policy(
            "mpc",
            "Move the subscribers' set-points so that the load follows the supply",
            "set-point control",
        ),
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
        Variable("supply_mw", "MW", "Wind plus purchases; the forecast until the day settles"),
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
    ),
)
