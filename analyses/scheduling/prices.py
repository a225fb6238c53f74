"""The prices of reserve: as set, or else from the zone's own markets."""

import numpy as np

from ...market.calendar import Grid
from ...market.errors import MissingData
from ..core import Delivery, Gate, Outcome
from .problem import ReservePrices
from .settings import SchedulingSettings

CAPACITY_SERIES = ("price_mfrr_up", "price_mfrr_down")
_DEFAULT_ENERGY, _DEFAULT_CAPACITY = 30.0, 10.0


def reserve_prices(
    delivery: Delivery, settings: SchedulingSettings, out: Outcome
) -> tuple[ReservePrices, bool]:
    """The day's prices, and whether that of capacity was observed."""
    energy, capacity = settings.reserve_energy_price, settings.reserve_capacity_price
    if energy is None and (energy := _mean_spread(delivery.gate)) is not None:
        out.assume(
            "Reserve energy costs the mean size of the imbalance spread, in either direction."
        )
    else:
        energy = _DEFAULT_ENERGY if energy is None else energy
        out.assume(f"reserve_energy_price = {energy:g} stands in for the imbalance spread.")
    observed = _observed(delivery, delivery.day.grid(5), out) if capacity is None else None
    if observed is not None:
        capacity = observed
    else:
        capacity = _DEFAULT_CAPACITY if capacity is None else capacity
        out.assume(f"reserve_capacity_price = {capacity:g} stands in for the mFRR price.")
    return ReservePrices(energy, capacity * delivery.day.hours), observed is not None


def _mean_spread(gate: Gate) -> float | None:
    try:
        spreads = [gate.spread(name, 60).history for name in gate.imbalance_series]
    except MissingData:
        return None
    return float(np.nanmean(np.abs(spreads))) or None


def _observed(delivery: Delivery, grid: Grid, out: Outcome) -> float | None:
    """One capacity is held both ways, so it pays both prices. They are out before the day."""
    up, down = (np.maximum(delivery.data[name].on(grid), 0).mean() for name in CAPACITY_SERIES)
    if np.isnan(up):
        return None
    if np.isnan(down):
        out.assume("With no price_mfrr_down, capacity pays the upward price alone.")
    return float(np.nansum([up, down]))
