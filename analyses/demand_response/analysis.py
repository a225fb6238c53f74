"""Simulate the day's markets from the forecasts at the gate, and again from what happened."""

from dataclasses import dataclass

import numpy as np

from ...market.arrays import Floats
from ...market.calendar import Grid
from ...models.scenarios import day_scenarios
from ..core import Analysis, Delivery, Gate, Metric, Outcome, Policy, Variable
from ..core.network import ASSUMPTIONS, SERIES, System, build_system
from .figures import record_day, record_hours
from .sampling import latin_hypercube, outage_states, weeks_represented
from .settings import DemandResponseSettings
from .simulation import CurtailmentOffers, simulate

_SATURDAY = 5


@dataclass(frozen=True)
class Study:
    grid: Grid
    system: System
    programme: CurtailmentOffers
    outage_rates: Floats


def plan(gate: Gate, settings: DemandResponseSettings, out: Outcome) -> Study:
    grid, system = gate.day.grid(60), build_system(gate, settings, out)
    curtailing, recovering = settings.windows(gate.day.clock_hours(grid))
    if gate.day.date.weekday() >= _SATURDAY and not settings.weekends:
        curtailing = np.zeros_like(curtailing)
        out.remark("no curtailment is offered at weekends unless weekends = true")
    capacity = settings.penetration * system.peak_load_mw
    programme = CurtailmentOffers(
        capacity, settings.offer_price, curtailing, recovering, settings.recovery_factor
    )
    given = [unit.outage_rate for unit in system.units]
    if None in given:
        out.remark(f"units with no outage rate of their own are given {settings.outage_rate:g}")
        out.assume("outage_rate stands in for that of units which have none.")
    out.assume(f"Load offers to curtail at offer_price = {settings.offer_price:g}.")
    rates = np.array([settings.outage_rate if rate is None else rate for rate in given])

    count, rng = settings.samples, gate.rng("plan")
    series = day_scenarios(gate.known, list(system.spread), gate.day, grid, count, rng).values
    markets = simulate(
        system.network,
        programme,
        system.demand_mw(series),
        latin_hypercube(count, (grid.size, len(rates)), gate.rng("outages")) >= rates,
        system.renewable_mw(series),
        settings.price_cap,
    )
    probability = np.full(settings.samples, 1 / settings.samples)
    for policy, days in markets.items():
        record_hours(out, policy, grid, days, probability)
        out.solve(policy, "forecast markets", days.solve)
        out.metrics(
            policy,
            planned_payments=days.payments.sum(axis=1).mean(),
            planned_lolp=days.load_lost.mean(),
        )
    return Study(grid, system, programme, rates)


def settle(
    delivery: Delivery, settings: DemandResponseSettings, study: Study, out: Outcome
) -> None:
    grid, system = study.grid, study.system
    series = {name: delivery.actual(name, grid) for name in system.spread}
    available, probability = outage_states(
        study.outage_rates, grid.size, settings.samples, delivery.gate.rng("outages")
    )
    markets = simulate(
        system.network,
        study.programme,
        system.demand_mw(series),
        available,
        system.renewable_mw(series),
        settings.price_cap,
    )
    exact = 2 ** int(np.count_nonzero(study.outage_rates)) <= settings.samples
    for policy, days in markets.items():
        record_hours(out, policy, grid, days, probability)
        record_day(out, policy, system, days, probability)
        out.solve(policy, "actual markets", days.solve)
        gains = (markets["none"].payments - days.payments).sum(axis=1)
        out.metrics(policy, gain_error=0 if exact else gains.std(ddof=1) / np.sqrt(len(gains)))
        if weeks := settings.representative_weeks:
            out.metrics(policy, days_represented=weeks_represented(delivery.day.date, weeks))


ANALYSIS = Analysis(
    name="demand_response",
    title="Demand response",
    question="What do curtailment offers do to payments, congestion, emissions and reliability?",
    version=3,
    settings=DemandResponseSettings,
    plan=plan,
    settle=settle,
    needs=("load",),
    forecasts=SERIES,
    beside=("production_cost",),
    policies=(
        Policy("none", "All load is fixed", "fixed load"),
        Policy("curtailment", "Some load offers to curtail by day, and never makes up for it"),
        Policy("recovery", "The same offers, with part of the energy taken back at night"),
    ),
    metrics=(
        Metric("payments", "currency", "What buyers pay, uplift included", better="lower"),
        Metric("gain_error", "currency", "Standard error of a day's saving on none", "mean"),
        Metric("uplift", "currency", "Paid by buyers to the load that curtails"),
        Metric("supplier_payments", "currency", "Paid to generators"),
        Metric("congestion_rent", "currency", "Paid for energy less received", better="lower"),
        Metric("production_cost", "currency", "The generators' own cost", better="lower"),
        Metric("mean_price", "currency/MWh", "Nodal price, weighted by load served", "mean"),
        Metric("emissions_t", "t", "CO2 emitted", better="lower"),
        Metric("peak_mw", "MW", "Highest hourly load served", "max", "lower"),
        Metric("base_mw", "MW", "The day's lowest hourly load served", "mean"),
        Metric("capacity_margin", "share", "Dispatchable capacity over the peak, less 1", "mean"),
        Metric("lolp", "share", "Probability that load is lost in an hour", "mean", "lower"),
        Metric("expected_unserved_mwh", "MWh", "Expected unserved energy", better="lower"),
        Metric("curtailed_mwh", "MWh", "Curtailment offers accepted"),
        Metric("recovered_mwh", "MWh", "Energy taken back at night"),
        Metric("spilled_mwh", "MWh", "Wind and solar that found no use"),
        Metric("planned_payments", "currency", "The payments expected at the gate"),
        Metric("planned_lolp", "share", "The lolp expected at the gate", "mean"),
        Metric("days_represented", "days", "Weight of a day in a representative week"),
    ),
    variables=(
        Variable("load_mw", "MW", "Expected load served"),
        Variable("curtailed_mw", "MW", "Expected curtailment"),
        Variable("recovered_mw", "MW", "Expected recovery"),
        Variable("price", "currency/MWh", "Expected nodal price, weighted by load served"),
        Variable("uplift_price", "currency/MWh", "Expected surcharge that pays for curtailment"),
        Variable("lolp", "share", "Probability that load is lost"),
    ),
    assumptions=(
        *ASSUMPTIONS,
        "Generators offer their costs, and load curtails reliably at one low price.",
        "Wind and solar flatten the supply curve, and so the saving: compare renewable_share = 0.",
        "Lower payments are mostly a transfer from generators; production_cost shows the rest.",
        "The day's own early hours stand in for the night after it when load is recovered.",
    ),
    is_study=True,
)
