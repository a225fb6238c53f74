"""The `[reserve_dispatch]` section."""

from typing import Self

from pydantic import Field, model_validator

from ..core.reserves.providers import PAPER_COSTS, ReserveSettings, ReserveUnit, check_names


class DispatchUnit(ReserveUnit):
    uncertainty: float = Field(default=0, ge=0, le=1)
    """The robust policies allow for an operating point this share above or below the forecast."""
    emission_cost: float = Field(default=0, ge=0)
    """Per MWh activated. For ev and load, that of the grid's non-renewable energy."""


_COLUMNS = (
    *("technology", "min_mw", "usual_mw", "max_mw", "sensitivity_mw"),
    *("ramp_up_mw", "ramp_down_mw", "uncertainty", "emission_cost"),
)
DEFAULT_UNITS = tuple(
    DispatchUnit.model_validate(
        dict(zip(_COLUMNS, row, strict=True), name=row[0]) | PAPER_COSTS[row[0]]
    )
    for row in (
        ("thermal", 100, 220, 320, 110, 50, 100, 0.05, 21.7),
        ("gas", 20, 60, 160, 60, 50, 50, 0.05, 15),
        ("hydro", 100, 190, 280, 95, 50, 100, 0.05, 0),
        ("ev", 0, 60, 140, 30, 50, 50, 0.2, 22.5),
        ("load", 30, 100, 170, 100, 50, 50, 0.1, 22.5),
        ("wind", 0, 0, 769, 0, 50, 50, 0.3, 0),
    )
)


class ReserveDispatchSettings(ReserveSettings):
    up_mw: float = Field(default=150.0, ge=0)
    """Upward reserve required."""
    down_mw: float = Field(default=150.0, ge=0)
    """Downward reserve required."""
    activation_rate: float = Field(default=0.1, ge=0, le=1)
    """The share of the time for which reserve is called, and so emits or saves emissions."""
    renewable_share: float = Field(default=0.35, ge=0, le=1)
    """The share of the energy behind vehicles and loads that emits nothing."""
    uncertainty_scale: float = Field(default=1.0, ge=0)
    """Multiplies every unit's uncertainty. At 0, robust is the same as emissions."""
    units: tuple[DispatchUnit, ...] = Field(default=DEFAULT_UNITS, min_length=1)
    """The providers. The page of reserve_dispatch in the manual explains their keys."""

    @model_validator(mode="after")
    def _names_differ(self) -> Self:
        check_names(self.units)
        return self
