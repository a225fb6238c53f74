"""The `[commitment]` section."""

from collections.abc import Mapping
from typing import Literal, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from ...market.series import SERIES
from ..core import AnalysisSettings, Resource
from .solving import Effort


class CommitmentSettings(AnalysisSettings):
    enabled: bool = False
    """Whether backfill and run compute it without being asked through --only."""
    every: Literal["day", "week", "month"] = "month"
    """Run on every day, on Wednesdays, or on the 15th of each month."""
    fleet: str | None = None
    """A pglib-uc file, RTS-GMLC tables or a MATPOWER case. Unset: RTS-GMLC, scaled to the zone."""
    capacity_to_peak: float | None = Field(default=None, gt=0)
    """Scale the fleet to this multiple of peak load. Unset: 1.1, but your own fleet as it is."""
    fast_hours: float = Field(default=3, ge=0)
    """A unit can be committed in real time if neither of its minimum times is longer than this."""
    slow_above_mw: float = Field(default=300, ge=0)
    """A unit larger than this before scaling is committed day-ahead, whatever its minimum times."""
    renewable_scale: float = Field(default=1.0, ge=0)
    """Wind and solar, as a multiple of the zone's."""
    wind_areas: tuple[str, ...] = ()
    """Wind series that are forecast apart and drawn jointly. Their sum replaces the zone's wind."""
    deferrable_share: float = Field(default=0.061, gt=0, le=1)
    """Deferrable energy, on top of firm load, as a share of the day's forecast firm load."""
    deferrable_hours: float = Field(default=8, ge=1, le=23)
    """The hours in which deferrable load would get its energy at its full rate."""
    lost_load_price: float = Field(default=5000, gt=0)
    """Per MWh of firm load shed or deferrable energy left unserved."""
    reserve_load_share: float = Field(default=0.03, ge=0, le=1)
    """Spinning reserve of the deterministic policy, as a share of forecast load."""
    reserve_renewable_share: float = Field(default=0.05, ge=0, le=1)
    """Its further reserve, as a share of forecast wind and solar."""
    draws: int = Field(default=200, ge=1, le=5000)
    """Days drawn around the forecast, from which scenarios are selected."""
    scenarios: int = Field(default=12, ge=1)
    """Scenarios in the stochastic commitment."""
    selection: Literal["importance", "distance"] = "importance"
    """Select scenarios by their cost ("importance") or to cover all the draws ("distance")."""
    retail_price: float = Field(default=130, gt=0)
    """The retail price per MWh, at which bid_elasticity holds."""
    bid_elasticity: float = Field(default=1.0, gt=0)
    """The share by which bids fall when the price rises by retail_price."""
    contracted_wind: float = Field(default=1.34, gt=0)
    """Wind capacity coupled to deferrable load, per MW of its rate; at most all of the zone's."""
    strike_price: float | None = None
    """The marginal cost above which coupled load may not buy. Unset: the day's threshold."""
    expected_values: bool = True
    """Whether to value the stochastic solution and perfect information over the scenarios."""
    gap: float = Field(default=0.01, ge=0, lt=1)
    """The proven relative gap at which a solve stops."""
    effort: Effort = "normal"
    """How long to pursue that gap: "quick", "normal", or until there is "proof"."""
    time_limit_s: float | None = Field(default=None, gt=0)
    """Seconds after which a solve keeps its best schedule. Results then depend on the machine."""

    @field_validator("wind_areas")
    @classmethod
    def _are_wind(cls, names: tuple[str, ...], info: ValidationInfo) -> tuple[str, ...]:
        catalog = (info.context or {}).get("catalog", SERIES)
        choices = [spec.name for spec in catalog.values() if spec.weather == "wind"]
        for name in names:
            if name not in choices:
                raise ValueError(
                    f'{name!r} is not one of {", ".join(choices)}; declare it like = "wind"'
                )
        if len(set(names)) < len(names):
            raise ValueError("an area that is named twice would be counted twice")
        return names

    @model_validator(mode="after")
    def _has_enough_draws(self) -> Self:
        if self.scenarios > self.draws:
            raise ValueError("scenarios must not exceed draws")
        return self

    def needs(self) -> tuple[str, ...]:
        return self.wind_areas or ("wind",)

    def forecasts(self) -> tuple[str, ...]:
        return self.wind_areas

    def resources(self) -> Mapping[str, Resource]:
        return {"fleet": Resource("fleet", self.fleet)}
