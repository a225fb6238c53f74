"""Model predictive control of the set-points (Deng, Oren and Gross 2012, Part I, 3.2.2)."""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from math import ceil

import numpy as np
from numpy.typing import ArrayLike

from ...market.arrays import Floats
from ...market.errors import CheckFailed, InputError
from .contracts import Menu
from .physics import Response, Thermostat

# The paper weighs kW squared against cents per kWh; here it is MW squared and currency per MWh.
_PAPER_UNITS = 1e-7
# The limit on load is soft, so that a plan always exists, and stops short of the physical one.
_USABLE_RANGE = 0.95
_SOFTNESS = 1e-4
_REBOUND_POINTS = 12
# Two groups can offset each other exactly, so a free shift would leave the optimum undefined.
_LEAST_COST = 1e-5
# A target hundreds of times out of reach would outweigh the soft limit.
_FURTHEST = 50


@dataclass(frozen=True)
class Tracking:
    """A controlled day. Arrays have a column, or an entry, for each contract."""

    shift_c: Floats
    customer_kw: Floats
    """The mean load of one subscriber in each step."""
    load_mw: Floats
    """Of all customers together, subscribers or not."""
    rebate: Floats
    """Paid to one subscriber."""
    owed_kwh: Floats
    """The cooling that one subscriber has put off beyond the last step."""
    saving: Floats
    """One subscriber's usual bill, less the bill paid and the cost of the cooling owed."""


@dataclass(frozen=True)
class Tracker:
    thermostat: Thermostat
    menu: Menu
    step_minutes: int = 10
    horizon_minutes: int = 70
    control_weight: float = 1e5
    """The paper's r_w, in its units."""

    def __post_init__(self) -> None:
        if min(self.step_minutes, self.horizon_minutes) <= 0 or self.control_weight < 0:
            raise InputError("A tracker needs a positive step and horizon, and a weight >= 0.")

    @property
    def dt(self) -> float:
        return self.step_minutes / 60

    @property
    def steady_mw(self) -> float:
        return self.menu.customers * self.thermostat.steady_kw / 1000

    @cached_property
    def _response(self) -> Response:
        return self.thermostat.response(self.dt)

    @cached_property
    def _dynamics(self) -> tuple[Floats, Floats]:
        """A and B of all groups, for shifts as shares of their limits."""
        response, limits = self._response, self.menu.limits_c
        return np.kron(response.a, np.eye(len(limits))), np.kron(
            response.b[:, None], np.diag(limits)
        )

    @cached_property
    def _prediction(self) -> tuple[Floats, Floats]:
        """F and G of all groups, step by step, for shifts as shares of their limits.

        The horizon is followed by one period of the rebound under the last shift, so that no plan
        starts a swing that would break the limit on load just out of sight.
        """
        steps = ceil(self.horizon_minutes / self.step_minutes)
        period = 2 * np.pi / (self.thermostat.omega * self.dt)
        tail = np.unique(np.linspace(0, period, _REBOUND_POINTS, endpoint=False).round())
        watched = np.r_[np.arange(steps), steps + tail].astype(int)
        free, forced = (part[watched] for part in self._response.over(watched[-1] + 1))
        forced = np.column_stack([forced[:, : steps - 1], forced[:, steps - 1 :].sum(axis=1)])
        limits = self.menu.limits_c
        return np.kron(free, np.eye(len(limits))), np.kron(forced, np.diag(limits))

    def track(self, supply_mw: ArrayLike, subscribers: ArrayLike) -> Tracking:
        """Follow the supply, seeing in each step only that step's value."""
        supply, counts = np.asarray(supply_mw, dtype=float), np.asarray(subscribers, dtype=float)
        menu, steady = self.menu, self.thermostat.steady_kw
        if supply.ndim != 1 or not len(supply) or not np.isfinite(supply).all():
            raise InputError("The supply needs one finite number for each step.")
        if counts.shape != menu.rebates.shape or counts.min() < 0 or counts.sum() > menu.customers:
            raise InputError("Give the subscribers of each contract, at most all the customers.")
        shift = self._shifts(supply - self.steady_mw, counts)
        change, owed = self._replay(shift)
        customer = steady + change
        self._check(shift, customer)
        rebate = menu.rebates * (np.maximum(shift, 0) * customer).sum(axis=0) * self.dt / 1000
        extra_mwh = (change.sum(axis=0) * self.dt + owed) / 1000
        load = self.steady_mw + change @ counts / 1000
        return Tracking(shift, customer, load, rebate, owed, rebate - menu.retail_rate * extra_mwh)

    def _shifts(self, wanted_mw: Floats, counts: Floats) -> Floats:
        """The paper's quadratic programme, condensed to bounds on the shifts and the loads."""
        from .kernels import follow

        free, forced = self._prediction
        thermostat, limits, size = self.thermostat, self.menu.limits_c, forced.shape[1]
        steps = size // len(limits)
        watched = np.eye(steps, len(forced) // len(limits))
        total = (watched[:, :, None] * counts / 1000).reshape(steps, -1)
        effect = total @ forced
        costs = self.control_weight * _PAPER_UNITS * self.menu.rebates * limits**2
        scale = float(max(np.square(effect).sum(axis=0).max(), costs.max())) or 1.0
        costs = np.maximum(costs, 1e-3 * costs.max()) / scale if costs.any() else 1e-9 * limits**2
        costs *= max(1, _LEAST_COST / costs.min())
        wanted_mw = np.clip(wanted_mw, -_FURTHEST * scale**0.5, _FURTHEST * scale**0.5)
        inverse = np.linalg.inv(effect.T @ effect / scale + np.diag(np.tile(costs, steps)))
        # A rebound mirrors its cause, so the nearer physical limit binds in both directions.
        leeway = _USABLE_RANGE * min(
            thermostat.steady_kw, thermostat.rated_kw - thermostat.steady_kw
        )
        rows = np.vstack([np.eye(size), forced / leeway])
        gain = rows @ inverse @ effect.T / scale
        from_state = (
            np.vstack([np.zeros((size, free.shape[1])), free / leeway]) - gain @ total @ free
        )
        coupling = rows @ inverse @ rows.T + np.diag(np.repeat([0, _SOFTNESS], [size, len(free)]))
        return follow(wanted_mw, gain.sum(axis=1), from_state, coupling, *self._dynamics) * limits

    def _replay(self, shift_c: Floats) -> tuple[Floats, Floats]:
        """The change of load and the energy left owing, worked out again from the shifts alone."""
        steps = len(shift_c)
        impulse, owing = _impulse_response(self.thermostat, self.dt, steps)
        change = np.column_stack([np.convolve(impulse, group)[:steps] for group in shift_c.T])
        return change, owing[::-1] @ shift_c

    def _check(self, shift_c: Floats, customer_kw: Floats) -> None:
        faults = {
            "the controller found no optimum": ~np.isfinite(shift_c),
            "a set-point leaves its contract's limit": np.abs(shift_c) > self.menu.limits_c + 1e-6,
            "a group's load falls below zero": customer_kw < 0,
            "a group's load exceeds its rating": customer_kw > self.thermostat.rated_kw,
        }
        for fault, broken in faults.items():
            if broken.any():
                raise CheckFailed(f"{fault} in step {broken.any(axis=1).argmax() + 1}")


@lru_cache(maxsize=8)
def _impulse_response(thermostat: Thermostat, dt: float, steps: int) -> tuple[Floats, Floats]:
    """The change of load and the energy owed, step by step, after one step's shift of a degree."""
    response = thermostat.response(dt)
    poles, modes = np.linalg.eig(response.a)
    fading = poles ** np.arange(steps)[:, None] * np.linalg.solve(modes, response.b)
    states = (fading @ modes.T).real
    return np.r_[response.d, states[:-1] @ response.c], states[:, 1]
