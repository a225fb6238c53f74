"""Charge each day's arrivals to their departure, beside those left from the day before."""

from dataclasses import replace

import numpy as np

from ...assets.deferrable.sessions import Sessions
from ...assets.deferrable.tasks import TOLERANCE
from ...market.arrays import Floats, Ints
from ...market.calendar import Grid
from ...market.errors import InputError
from ..core import Analysis, Delivery, Gate, Metric, Outcome, Policy, Variable
from ..core import sessions as shared
from ..core.stand_ins import require_series
from ..core.tariff import usual_load
from .charging import Site, charge, uncontrolled
from .feeder import Feeder
from .fleet import commuters
from .settings import EvChargingSettings, network
from .surroundings import Surroundings
from .timer import on_timers, staggered

_POLICIES = (
    Policy("practice", "Charge on staggered night timers, within the feeder's limits"),
    Policy("uncontrolled", "Charge at full power from arrival, whatever the feeder's state"),
    Policy("optimal", "Charge when the day-ahead price is lowest, within the feeder's limits"),
    Policy("modified_tariff", "As optimal, steered by the modified tariff"),
)


def plan(gate: Gate, settings: EvChargingSettings, out: Outcome) -> float:
    """The feeder's other load for each MW of the zone's. Charging is decided as vehicles arrive."""
    log = shared.session_log(gate, settings)
    if log is not None and not any(log.covers(gate.day.shift(-back)) for back in range(8)):
        shared.require_cover(log, gate.day)
    shared.assume_sessions(settings, log, out)
    base_peak_mw = network(settings, seeded=log is None)[0]
    if log is None and settings.feeder_lines is None:
        out.assume("The feeder is a default street. Set feeder_lines.", illustrative=True)
    if base_peak_mw and not gate.is_own_meter("load"):
        out.assume("The feeder's other load is the zone's load scaled down.")
    if not base_peak_mw:
        return 0.0
    require_series(gate, "load", "the feeder's other load", "base_peak_mw = 0")
    scale = gate.scale("load", base_peak_mw)
    grid = gate.day.grid(
        shared.control_step(gate.known.latest_step("load"), settings.control_minutes)
    )
    if (usual := usual_load(gate.known, gate.day, grid)) is not None:
        for policy in _POLICIES:
            out.profiles(policy.name, grid, base_mw=scale * usual)
    return scale


def settle(delivery: Delivery, settings: EvChargingSettings, scale: float, out: Outcome) -> None:
    day, gate = delivery.day, delivery.gate
    earlier, arrivals = _sessions(gate, settings, out)
    sessions, own = Sessions.joined([earlier, arrivals]), slice(len(earlier), None)
    _, limit_mw, feeder = network(settings, seeded="sessions" not in gate.resources)
    node = np.concatenate([_nodes(part, feeder) for part in (earlier, arrivals)])

    finest = delivery.grid("price_da", *(["load"] if scale else [])).minutes
    today = day.grid(shared.control_step(finest, settings.control_minutes))
    used = (int(sessions.arrival.min(initial=day.start)), int(sessions.departure.max(initial=0)))
    around = Surroundings.of(delivery, settings, today.minutes, used, out, needs_load=scale > 0)
    grid, steps = around.grid, around.grid.index(today)
    expected = (1 + settings.base_margin) * scale * around.expected_load
    site = Site(grid.dt, scale * around.load, expected, limit_mw, feeder)
    tasks = shared.as_tasks(sessions, grid.start, grid.end, settings.charger_kw)
    asked, servable = tasks.energy_mwh[own], tasks.servable_mwh[own]
    shared.remark_on_impossible(out, arrivals, tasks[own])

    for policy in (each.name for each in _POLICIES):
        price = around.modified_price if policy == "modified_tariff" else around.market_price
        if policy == "uncontrolled":
            done = uncontrolled(tasks, grid.size, grid.dt)
        elif policy == "practice":
            window = settings.timer_start, settings.timer_hours
            timers = np.concatenate([staggered(len(part), *window) for part in (earlier, arrivals)])
            timed = on_timers(tasks, timers, day.clock_hours(grid), grid.dt)
            done = charge(timed, site, np.zeros(grid.size), node)
        else:
            done = charge(tasks, site, around.as_seen(price, delivery), node)
        energy = done.power_mw[own] * grid.dt
        unserved, withheld = (
            np.where(lack > TOLERANCE * asked, lack, 0.0)
            for lack in (asked - energy.sum(axis=1), servable - energy.sum(axis=1))
        )
        market_cost = around.market_price @ energy.sum(axis=0)
        out.metrics(
            policy,
            cost=market_cost + settings.unserved_price * withheld.sum(),
            market_cost=market_cost,
            bill=price @ energy.sum(axis=0),
            served_mwh=energy.sum(),
            unserved_mwh=unserved.sum(),
            shed_mwh=done.shed_mw[own].sum() * grid.dt,
        )
        shared.report_unserved(out, policy, arrivals, unserved)
        if withheld.any():
            out.remark(f"{policy}: the feeder left {np.count_nonzero(withheld)} sessions short")
            penalty = f"unserved_price = {settings.unserved_price:g}"
            out.assume(f"Energy that the feeder withheld costs {penalty}.")
        out.profiles(policy, today, price=price[steps])
        on_day = replace(site, base_mw=site.base_mw[steps])
        _record_feeder(out, policy, today, on_day, node, done.power_mw[:, steps])


def _sessions(gate: Gate, settings: EvChargingSettings, out: Outcome) -> tuple[Sessions, Sessions]:
    """The arrivals of the day before and of the day, each due by the end of its next day."""
    days = (gate.day.shift(-1), gate.day)
    if (log := shared.session_log(gate, settings)) is None:
        fleet = (settings.vehicles, settings.daily_kwh, settings.battery_kwh)
        found = [commuters(replace(gate, day=day).rng("fleet"), day, *fleet) for day in days]
    else:
        shared.require_cover(log, gate.day)
        found = [log.arriving(day) for day in days]
        shared.remark_on_source(log, gate.day, found[1], out)
    if long := np.count_nonzero(found[1].departure > gate.day.shift(1).end):
        out.remark(f"{long} sessions stay beyond the next day, and are charged by its end")
    earlier, arrivals = (
        replace(part, departure=np.minimum(part.departure, day.shift(1).end))
        for part, day in zip(found, days, strict=True)
    )
    return earlier, arrivals


def _nodes(sessions: Sessions, feeder: Feeder | None) -> Ints:
    """Where each is connected. Those that do not say are dealt round the nodes in turn."""
    if feeder is None:
        return sessions.node
    if (beyond := sessions.node > feeder.nodes).any():
        raise InputError(f"{sessions.label[beyond][0]} is at a node that feeder_lines lacks")
    return np.where(sessions.node > 0, sessions.node, np.arange(len(sessions)) % feeder.nodes + 1)


def _record_feeder(
    out: Outcome, policy: str, grid: Grid, site: Site, node: Ints, power_mw: Floats
) -> None:
    charging = power_mw.sum(axis=0)
    total = site.base_mw + charging
    overload = np.where(total > site.limit_mw * (1 + TOLERANCE), total - site.limit_mw, 0)
    out.metrics(policy, peak_mw=total.max(), overload_mwh=overload.sum() * grid.dt)
    out.profiles(policy, grid, charging_mw=charging, base_mw=site.base_mw, feeder_mw=total)
    if site.feeder:
        voltage = site.feeder.lowest_voltage_pu(site.base_mw, node, power_mw)
        out.metrics(policy, min_voltage_pu=voltage.min())
        out.profiles(policy, grid, voltage_pu=voltage)


ANALYSIS = Analysis(
    name="ev_charging",
    title="EV charging",
    question="What does charging by price save, and what does it do to the feeder?",
    version=2,
    settings=EvChargingSettings,
    plan=plan,
    settle=settle,
    needs=("price_da",),
    series=("price_da", "load"),
    market_metric="market_cost",
    beside=("peak_mw",),
    policies=_POLICIES,
    metrics=(
        Metric("cost", "currency", "market_cost, plus any penalty", better="lower"),
        Metric("peak_mw", "MW", "The feeder's highest load", "max", "lower"),
        Metric("unserved_mwh", "MWh", "Energy that the day's arrivals left without"),
        Metric("served_mwh", "MWh", "Energy delivered to the day's arrivals"),
        Metric("market_cost", "currency", "That energy at the day-ahead price", better="lower"),
        Metric("bill", "currency", "That energy at the tariff that the policy answers"),
        Metric("overload_mwh", "MWh", "Energy that the feeder carried beyond its limit"),
        Metric("shed_mwh", "MWh", "Planned charging that the voltage check put off"),
        Metric("min_voltage_pu", "pu", "The day's lowest voltage at any node", "mean"),
    ),
    variables=(
        Variable("charging_mw", "MW", "Power to all vehicles, those from the day before included"),
        Variable("base_mw", "MW", "The feeder's other load; the usual one until the day settles"),
        Variable("feeder_mw", "MW", "Charging and other load together"),
        Variable("price", "currency/MWh", "The tariff that the policy answers"),
        Variable("voltage_pu", "pu", "The lowest voltage at any node"),
    ),
    assumptions=(
        "Energy costs the day-ahead price, with no fees, taxes, peak charge or imbalance.",
        "A vehicle states its true departure and energy on arrival, and accepts any power up to "
        "its limit.",
    ),
    lookahead_days=1,
)
