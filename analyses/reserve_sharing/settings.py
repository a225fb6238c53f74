"""The `[reserve_sharing]` section."""

from typing import Literal, Self, get_args

from pydantic import Field, PositiveFloat, model_validator

from ..core.reserves.providers import (
    PAPER_COSTS,
    Provider,
    ReserveSettings,
    ReserveUnit,
    check_names,
)

Product = Literal["primary", "secondary", "tertiary"]
PRODUCTS: tuple[Product, ...] = get_args(Product)


class Link(Provider):
    products: dict[Product, PositiveFloat] = Field(min_length=1)
    """The products that it offers, each with a factor on its cost curves."""


class HomeUnit(ReserveUnit):
    products: dict[Product, PositiveFloat] = Field(
        default=dict.fromkeys(PRODUCTS, 1.0), min_length=1
    )
    """The products that it offers, each with a factor on its cost curves."""


_COLUMNS = ("name", "technology", "min_mw", "usual_mw", "max_mw", "sensitivity_mw")
DEFAULT_UNITS = tuple(
    HomeUnit.model_validate(dict(zip(_COLUMNS, row, strict=True)) | PAPER_COSTS[row[1]])
    for row in (
        ("thermal_1", "thermal", 100, 400, 750, 250),
        ("thermal_2", "thermal", 70, 280, 500, 150),
        ("gas", "gas", 20, 150, 550, 100),
    )
)
DEFAULT_LINKS = tuple(
    Link.model_validate({"name": name, "products": products} | PAPER_COSTS["hydro"])
    for name, products in (("norway", {"primary": 1, "tertiary": 1}), ("germany", {"secondary": 1}))
)


class ReserveSharingSettings(ReserveSettings):
    primary_mw: float = Field(default=27.0, ge=0)
    """Primary reserve required in each direction."""
    secondary_mw: float = Field(default=90.0, ge=0)
    """Secondary reserve required in each direction."""
    tertiary_up_mw: float = Field(default=550.0, ge=0)
    """Upward tertiary reserve required, when sizing is "fixed"."""
    tertiary_down_mw: float = Field(default=210.0, ge=0)
    """Downward tertiary reserve required, when sizing is "fixed"."""
    sizing: Literal["fixed", "forecast_error"] = "fixed"
    """Take tertiary reserve as "fixed", or size it from the day's net-load "forecast_error"."""
    coverage: float = Field(default=0.99, gt=0, lt=1)
    """The central share of that error which secondary and tertiary reserve should cover."""
    primary_link_mw: float = Field(default=10.0, ge=0)
    """Link capacity contracted for primary reserve, in each direction."""
    secondary_link_mw: float = Field(default=50.0, ge=0)
    """Link capacity contracted for secondary reserve, in each direction."""
    tertiary_link_mw: float = Field(default=100.0, ge=0)
    """Link capacity contracted for tertiary reserve, in each direction."""
    units: tuple[HomeUnit, ...] = Field(default=DEFAULT_UNITS, min_length=1)
    """The providers at home. The page of reserve_sharing in the manual explains their keys."""
    links: tuple[Link, ...] = DEFAULT_LINKS
    """The providers abroad. Those that offer a product share its link capacity."""

    @model_validator(mode="after")
    def _names_differ(self) -> Self:
        check_names([*self.units, *self.links])
        return self
