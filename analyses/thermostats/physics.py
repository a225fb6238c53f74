"""How a population of air conditioners answers a shift of its set-point.

The model is that of Kundu and others 2011, as in Deng, Oren and Gross 2012, Part I, 3.2.1.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from math import log, sqrt

import numpy as np

from ...market.arrays import Floats
from ...market.errors import InputError


@dataclass(frozen=True)
class Response:
    """One customer over one step: x' = A x + B u, and the mean change of load is C x + D u kW."""

    a: Floats
    b: Floats
    c: Floats
    d: float

    def over(self, steps: int) -> tuple[Floats, Floats]:
        """The paper's F and G: the changes of load in the next steps are F x + G U."""
        free = np.array(list(accumulate([self.a] * (steps - 1), np.matmul, initial=self.c)))
        impulse = np.r_[self.d, free[:-1] @ self.b]
        return free, np.tril(impulse[np.subtract.outer(np.arange(steps), np.arange(steps))])


@dataclass(frozen=True)
class Thermostat:
    """A cooled home. The defaults are the paper's Table 3.1."""

    ambient_c: float = 32.0
    set_point_c: float = 21.5
    dead_band_c: float = 1.0
    capacitance_kwh_per_c: float = 10.0
    resistance_c_per_kw: float = 2.0
    cooling_kw: float = 14.0
    efficiency: float = 2.5
    damping_per_hour: float = 0.002

    def __post_init__(self) -> None:
        sizes = self.dead_band_c, self.capacitance_kwh_per_c, self.resistance_c_per_kw
        if min(*sizes, self.efficiency) <= 0 or self.damping_per_hour < 0:
            raise InputError("A thermostat's dead band and physical constants must be positive.")
        if not self.cycles_at(0):
            raise InputError(
                "The thermostat never cycles: its dead band must lie below ambient_c, and above "
                "the temperature that cooling_kw can hold."
            )

    def cycles_at(self, shift_c: float) -> bool:
        """Whether it still switches on and off with its set-point raised by so much."""
        return 0 < self._gap_c - shift_c < self._pull_c - self.dead_band_c

    @property
    def _gap_c(self) -> float:
        return self.ambient_c - self.set_point_c - self.dead_band_c / 2

    @property
    def _pull_c(self) -> float:
        return self.cooling_kw * self.resistance_c_per_kw

    @property
    def _lag_hours(self) -> float:
        return self.capacitance_kwh_per_c * self.resistance_c_per_kw

    @property
    def _root_c(self) -> float:
        return sqrt(self._pull_c**2 + 3 * self._pull_c * self._gap_c - 3 * self._gap_c**2)

    @property
    def on_hours(self) -> float:
        return -self._lag_hours * log(1 - self.dead_band_c / (self._pull_c - self._gap_c))

    @property
    def off_hours(self) -> float:
        return self._lag_hours * log(1 + self.dead_band_c / self._gap_c)

    @property
    def rated_kw(self) -> float:
        """The electric power while it runs."""
        return self.cooling_kw / self.efficiency

    @cached_property
    def steady_kw(self) -> float:
        """The mean electric power when left alone."""
        return self.rated_kw * self.on_hours / (self.on_hours + self.off_hours)

    @property
    def omega(self) -> float:
        """The frequency of the rebound in rad/h, without the paper's stray C in the numerator."""
        drive = 2 * sqrt(15) * self._gap_c * (self._pull_c - self._gap_c)
        return drive / (self._lag_hours * self.dead_band_c * self._root_c)

    @property
    def sensitivity_kw_per_c(self) -> float:
        """The amplitude of the rebound: the paper's Delta for one customer."""
        gap, pull = self._gap_c, self._pull_c
        drive = 5 * sqrt(15) * self.capacitance_kwh_per_c * gap * (pull - gap) * (3 * pull - gap)
        return drive / (self.efficiency * self._root_c**3 * (self.on_hours + self.off_hours))

    @property
    def lasting_kw_per_c(self) -> float:
        """The load that a higher set-point saves for good: the paper's d, so D = -d."""
        return 1 / (self.efficiency * self.resistance_c_per_kw)

    def response(self, dt: float) -> Response:
        """The exact response to a shift held for `dt` hours.

        The states are the power withheld, in kW, and the cooling energy owed, in kWh. The latter is
        the paper's second state times omega / (sigma^2 + omega^2).
        """
        sigma, omega = self.damping_per_hour, self.omega
        stiffness = sigma**2 + omega**2
        turn = np.array([[-sigma, -stiffness], [1, sigma]]) * np.sin(omega * dt) / omega
        a = np.exp(-sigma * dt) * (np.cos(omega * dt) * np.eye(2) + turn)
        moved = np.eye(2) - a
        b = moved[:, 1] * omega * self.sensitivity_kw_per_c / stiffness
        return Response(a, b, moved[1] / dt, float(-b[1] / dt - self.lasting_kw_per_c))
