"""Expected values of the sampled markets (Deng, Oren and Gross 2012, part II, eqs. 9 to 12)."""

import numpy as np

from ...market.arrays import Bools, Floats
from ...market.calendar import Grid
from ..core import Outcome
from ..core.network import System
from .simulation import MarketDays


def record_hours(
    out: Outcome, policy: str, grid: Grid, days: MarketDays, probability: Floats
) -> None:
    load = probability @ days.served_mw.sum(axis=-1)
    out.profiles(
        policy,
        grid,
        load_mw=load,
        curtailed_mw=probability @ days.curtailed_mw.sum(axis=-1),
        recovered_mw=probability @ days.recovered_mw.sum(axis=-1),
        price=_per_mwh(probability @ days.energy_payments, load),
        uplift_price=_per_mwh(probability @ days.uplift, load),
        lolp=probability @ days.load_lost,
    )


def record_day(
    out: Outcome, policy: str, system: System, days: MarketDays, probability: Floats
) -> None:
    def daily(values: Floats | Bools) -> Floats:
        """Every step is an hour, so MW add up to MWh."""
        return probability @ values.sum(axis=1)

    network, units = system.network, system.units
    load, energy = probability @ days.served_mw.sum(axis=-1), daily(days.output_mw)
    out.metrics(
        policy,
        payments=daily(days.payments),
        uplift=daily(days.uplift),
        supplier_payments=daily(days.supplier_payments),
        congestion_rent=daily(days.congestion_rent).round(4) + 0.0,
        production_cost=daily(days.production_cost),
        mean_price=_per_mwh(daily(days.energy_payments), load.sum()),
        peak_mw=load.max(),
        base_mw=load.min(),
        lolp=daily(days.load_lost) / len(load),
        expected_unserved_mwh=daily(days.unserved_mw).sum(),
        curtailed_mwh=daily(days.curtailed_mw).sum(),
        recovered_mwh=daily(days.recovered_mw).sum(),
        spilled_mwh=daily(days.spilled_mw).sum(),
    )
    if load.max() > 0:
        out.metrics(policy, capacity_margin=sum(u.max_mw for u in units) / load.max() - 1)
    if any(unit.co2_t_per_mwh is None for unit in units):
        out.remark("no emissions, since the network gives no co2_t_per_mwh for some units")
    else:
        out.metrics(policy, emissions_t=energy @ np.array([u.co2_t_per_mwh for u in units], float))

    buses = [f"bus {bus.number}" for bus in network.buses]
    out.details(policy, buses, "mean_lmp", daily(days.lmp) / len(load), "currency/MWh")
    if units:
        out.details(policy, [unit.name for unit in units], "energy_mwh", energy, "MWh")
    low, high = np.reshape([b.limits_mw(network.base_mva) for b in network.branches], (-1, 2)).T
    at_limit = (days.flow_mw < low + 1e-4) | (days.flow_mw > high - 1e-4)
    # Spilled wind can fill a line at no cost, which is no congestion.
    full = daily(at_limit & (np.ptp(days.lmp, axis=-1, keepdims=True) > 1e-4))
    if names := [
        branch.name for branch, hours in zip(network.branches, full, strict=True) if hours
    ]:
        out.details(policy, names, "congested_hours", full[full > 0], "h")


def _per_mwh(money: Floats, energy_mwh: Floats) -> Floats:
    return money / np.where(energy_mwh > 0, energy_mwh, np.inf)
