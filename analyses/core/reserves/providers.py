"""Who can hold reserve, at what cost, and how much room their operating point leaves."""

from collections.abc import Sequence
from typing import Literal, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import AliasChoices, Field, NonNegativeFloat, model_validator

from ....market.arrays import Floats
from ....market.settings import Settings
from .. import AnalysisSettings

Technology = Literal["thermal", "gas", "hydro", "ev", "load", "wind"]
DIRECTIONS = ("up", "down")
Curve = tuple[NonNegativeFloat, NonNegativeFloat]
_CURVES = ("up_cost", "down_cost")

PAPER_COSTS = {
    "thermal": {"up_cost": (0.08533, 22), "down_cost": (0.00775, 2)},
    "gas": {"up_cost": (0.28271, 60), "down_cost": (0.02325, 6)},
    "hydro": {"up_cost": (0.07509, 17.6), "down_cost": (0.00682, 1.6)},
    "ev": {"up_cost": (0.29864, 77), "down_cost": (0.27149, 7)},
    "load": {"up_cost": (0.29864, 77), "down_cost": (0.27149, 7)},
    "wind": {"up_cost": (0, 1), "down_cost": (0, 1)},
}
"""Farashbashi-Astaneh 2015, chapter 7, appendix D."""
STANDBY = {"name": "standby", "technology": "gas", "up_cost": (0, 150), "down_cost": (0, 40)}
"""A last resort, dearer than the other default units usually are."""


class Provider(Settings):
    name: str = Field(min_length=1)
    up_cost: Curve
    """[a, b]: holding r MW upward costs a r^2 + b r per hour."""
    down_cost: Curve
    """The same for downward reserve."""

    def scaled(self, factor: float) -> Self:
        """A provider `factor` times as large, with the same prices at the same loading."""
        sizes = {
            name: value * factor
            for name, value in self
            if name.endswith("_mw") and value is not None
        }
        costs = {name: (value[0] / factor, value[1]) for name, value in self if name in _CURVES}
        return self.model_copy(update=sizes | costs)


class ReserveUnit(Provider):
    technology: Technology
    min_mw: float = Field(default=0, ge=0)
    max_mw: float = Field(gt=0)
    usual_mw: float = Field(default=0, ge=0)
    """Output at the zone's mean net load; for a load, consumption at the zone's mean load."""
    sensitivity_mw: float = Field(
        default=0, validation_alias=AliasChoices("sensitivity_mw", "swing_mw")
    )
    """How far that moves when the zone's net load, or load, moves by its peak load."""
    ramp_up_mw: float | None = Field(default=None, ge=0)
    """The most upward reserve that it can deliver in time. Unset: no such limit."""
    ramp_down_mw: float | None = Field(default=None, ge=0)
    held_back: float = Field(default=0.1, ge=0, le=1)
    """For wind: the share of the available power that may be spilled to hold upward reserve."""

    @model_validator(mode="after")
    def _runs_within_its_limits(self) -> Self:
        if self.technology == "wind":
            if self.min_mw or self.usual_mw or self.sensitivity_mw:
                raise ValueError(
                    f"{self.name} follows the wind: drop min_mw, usual_mw, sensitivity_mw"
                )
        elif not self.min_mw <= self.usual_mw <= self.max_mw:
            raise ValueError(f"{self.name} needs min_mw <= usual_mw <= max_mw")
        return self


class ReserveSettings(AnalysisSettings):
    scale: float | None = Field(default=None, gt=0)
    """Multiplies every MW in this section. Unset: 1 with your own providers or a peak load of
    2,400 to 5,400 MW, like West Denmark's; else the peak load over the nearer of those two."""
    block_minutes: Literal[5, 10, 15, 20, 30, 60] = 60
    """Minutes for which one award of reserve holds."""
    shortfall_price: float = Field(default=500.0, gt=0)
    """The price per MW and hour of required reserve that nobody has room for."""
    margin: float = Field(default=0.5, ge=0)
    """Standard deviations of forecast error for which practice leaves room on each unit."""
    calibrate: bool = True
    """Whether to scale the default cost curves to the zone's capacity prices, where it has any."""


def standby(required_mw: Floats) -> dict[str, object]:
    """A unit that makes a default fleet large enough: it has room for the whole requirement."""
    room = max(float(required_mw.sum(axis=2).max()), 1.0)
    return {**STANDBY, "usual_mw": room, "max_mw": 2 * room}


def check_names(providers: Sequence[Provider]) -> None:
    names = [provider.name for provider in providers]
    for name in names:
        if names.count(name) > 1:
            raise ValueError(f"two providers are named {name}; rename one")


def cost_curves(providers: Sequence[Provider]) -> tuple[Floats, Floats]:
    """The quadratic and the linear coefficients, each directions by providers."""
    quadratic, linear = np.array([(p.up_cost, p.down_cost) for p in providers], dtype=float).T
    return quadratic, linear


def room_mw(unit: ReserveUnit, point_mw: ArrayLike, uncertainty: float = 0.0) -> Floats:
    """Steps by directions: the reserve that a unit can hold wherever its point falls.

    The point lies within `uncertainty` times itself (Farashbashi-Astaneh 2015, eq. 7.2-7.18). A
    load gives upward reserve by consuming less. A wind farm's point is its available power.
    """
    point = np.asarray(point_mw, dtype=float)
    low, high = point * (1 - uncertainty), point * (1 + uncertainty)
    up, down = unit.max_mw - high, low - unit.min_mw
    if unit.technology == "load":
        up, down = down, up
    elif unit.technology == "wind":
        up, down = unit.held_back * low, (1 - unit.held_back) * low
    ramps = [np.inf if ramp is None else ramp for ramp in (unit.ramp_up_mw, unit.ramp_down_mw)]
    return np.clip(np.stack([up, down], axis=-1), 0, ramps)
