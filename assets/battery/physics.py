"""A battery, its schedule, and the physics that every schedule must obey."""

from dataclasses import dataclass

import numpy as np

from ...market.arrays import Floats
from ...market.errors import CheckFailed, InputError

_TOLERANCE = 1e-6


@dataclass(frozen=True)
class Battery:
    """Power is measured at the grid connection, energy in the cells."""

    power_mw: float
    max_mwh: float
    min_mwh: float = 0.0
    initial_mwh: float = 0.0
    efficiency: float = 1.0
    """Of charging, and again of discharging: the square root of the round trip's."""
    wear_cost: float = 0.0
    """Per MWh discharged."""
    charge_mw: float | None = None
    """The most that it takes in, where that differs from `power_mw`."""

    def __post_init__(self) -> None:
        if not 0 <= self.min_mwh <= self.initial_mwh <= self.max_mwh < np.inf:
            raise InputError("A battery needs 0 <= min_mwh <= initial_mwh <= max_mwh.")
        powered = 0 <= self.power_mw < np.inf and self.max_charge_mw >= 0
        if not (powered and 0 < self.efficiency <= 1 and self.wear_cost >= 0):
            raise InputError(
                "A battery needs power_mw >= 0, wear_cost >= 0 and 0 < efficiency <= 1."
            )

    @property
    def max_charge_mw(self) -> float:
        return self.power_mw if self.charge_mw is None else self.charge_mw

    def range_mw(self, stored_mwh: float, dt: float) -> tuple[float, float]:
        """The least and most that it can take in during the next step; discharge is negative."""
        spare, room = stored_mwh - self.min_mwh, self.max_mwh - stored_mwh
        return (
            -min(self.power_mw, spare * self.efficiency / dt),
            min(self.max_charge_mw, room / self.efficiency / dt),
        )

    def stored_change_mwh(self, intake_mw: Floats, dt: float | Floats) -> Floats:
        """What a step's intake from the grid, negative for discharge, does to the cells."""
        return dt * intake_mw * np.where(intake_mw > 0, self.efficiency, 1 / self.efficiency)

    def closing_rates(self, price: float) -> tuple[float, float]:
        """The value of each MWh missing at the end, and of each left over.

        The battery is put back to its initial level by a trade at `price`, with the usual losses.
        """
        return price / self.efficiency, (price - self.wear_cost) * self.efficiency

    def closing_value(self, stored_mwh: float, price: float) -> float:
        """What ending at `stored_mwh` is worth, against ending at the initial level."""
        missing, spare = self.closing_rates(price)
        change = stored_mwh - self.initial_mwh
        return change * (spare if change > 0 else missing)


@dataclass(frozen=True)
class BatterySchedule:
    charge_mw: Floats
    discharge_mw: Floats
    stored_mwh: Floats
    """At the end of each step."""

    @classmethod
    def from_changes(cls, battery: Battery, changes_mwh: Floats, dt: float) -> "BatterySchedule":
        """The schedule that changes the stored energy by so much in each step."""
        return cls(
            np.maximum(changes_mwh, 0) / (battery.efficiency * dt),
            np.maximum(-changes_mwh, 0) * battery.efficiency / dt,
            battery.initial_mwh + np.cumsum(changes_mwh),
        )

    @property
    def output_mw(self) -> Floats:
        return self.discharge_mw - self.charge_mw


def check_schedule(
    schedule: BatterySchedule, battery: Battery, dt: float, size: float = 1.0
) -> None:
    """Raise `CheckFailed` at the first rule of the battery that the schedule breaks."""
    charge, discharge, stored = schedule.charge_mw, schedule.discharge_mw, schedule.stored_mwh
    inflow = dt * (charge * battery.efficiency - discharge / battery.efficiency)
    excesses = {
        "has a negative power": -np.minimum(charge, discharge),
        "charges and discharges at once": np.minimum(charge, discharge),
        "exceeds its power": np.maximum(
            charge - battery.max_charge_mw, discharge - battery.power_mw
        ),
        "is overfilled": stored - battery.max_mwh,
        "is overdrawn": battery.min_mwh - stored,
        "breaks its energy balance": np.abs(np.diff(stored, prepend=battery.initial_mwh) - inflow),
    }
    for fault, excess in excesses.items():
        broken = ~(excess <= _TOLERANCE * max(size, battery.max_mwh))
        if broken.any():
            step = int(broken.argmax())
            raise CheckFailed(f"the battery {fault} in step {step + 1}, by {excess[step]:.3g}")
