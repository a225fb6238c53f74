"""The `[portfolios.NAME]` section."""

from collections.abc import Mapping
from datetime import date
from functools import cached_property
from math import inf
from typing import Annotated, Any, Self, TypeVar

from pydantic import Field, NonNegativeFloat, field_validator, model_validator

from ...market.data import MarketData
from ...market.errors import InputError, unknown
from ...market.names import check_name
from ...market.series import Catalog
from ..core import AnalysisSettings, Resource
from ..extensions import strategy
from .assets import KINDS, Asset, Battery, Flexible, Load, Metered, Plant
from .products import PRODUCTS, Product

A = TypeVar("A")

SIMPLE, OPTIMISED, ISSUED = "simple", "optimised", "issued"
_LARGE_LOT = 0.05


class Portfolio(AnalysisSettings):
    """Assets behind one grid connection and one balancing account."""

    assets: dict[str, Annotated[Asset, Field(discriminator="kind")]] = Field(min_length=1)
    """Its assets by name."""
    zone: str | None = None
    """Its zone. It is needed only in a project with several."""
    start: date | None = None
    """Its first day. Unset: the first that the data allow."""
    export_mw: float | None = Field(default=None, ge=0)
    """The most that the connection delivers to the grid. Unset: no limit."""
    import_mw: float | None = Field(default=None, ge=0)
    """The most that it draws from the grid. Unset: no limit."""
    reserves: tuple[str, ...] = ()
    """The products that its batteries sell, such as ["fcr", "afrr_up", "afrr_down"]."""
    products: dict[str, Product] = Field(default_factory=dict)
    """In Python, the products that differ from the built-in ones. A project has [reserves.NAME]."""
    carry: bool = True
    """Stored energy carries from day to day, and plans look into the next day. If false, each day
    starts and ends at initial_level."""
    fee: float = Field(default=0.0, ge=0)
    """Per MWh traded day-ahead."""
    import_tariff: NonNegativeFloat | str = 0.0
    """Per MWh drawn from the grid: a number, or a series."""
    peak_charge: float = Field(default=0.0, ge=0)
    """Per MW of each month's highest draw."""
    imbalance_impact: float = Field(default=0.0, ge=0)
    """How far the imbalance price moves against the portfolio, per MW of its own imbalance."""
    lost_load_price: float = Field(default=5000.0, ge=0)
    """The cost of each MWh of load that the connection cannot serve."""
    lot_mw: float = Field(default=0.1, ge=0)
    """Bids are multiples of it. 0: no rounding."""
    strategies: tuple[Any, ...] = ()
    """Your own strategies, by name. In Python, the functions will do."""
    issue: str = OPTIMISED
    """The policy whose bids run writes."""

    @classmethod
    def parse(cls, values: Mapping[str, Any], section: str, **context: Any) -> Self:
        """Each asset is parsed by itself, so that an error names it."""
        assets = values.get("assets")
        if not (isinstance(assets, Mapping) and assets):
            raise InputError(f"{section} has no assets. Add one with `nightwind add`.")
        parsed = {name: _asset(own, f"{section}.assets.{name}") for name, own in assets.items()}
        return super().parse({**values, "assets": parsed}, section, **context)

    @field_validator("assets")
    @classmethod
    def _have_names_of_their_own(cls, assets: dict[str, Asset]) -> dict[str, Asset]:
        for name in assets:
            if check_name(name, "an asset") in cls.model_fields:
                raise ValueError(f"{name} is a setting of the portfolio, so rename the asset")
        return assets

    @field_validator("strategies")
    @classmethod
    def _by_name(cls, given: tuple[Any, ...]) -> tuple[str, ...]:
        names = [strategy(each).__name__ if callable(each) else str(each) for each in given]
        for name in {SIMPLE, OPTIMISED, ISSUED, "perfect"}.intersection(names):
            raise ValueError(f"{name} is a built-in policy, so rename the strategy")
        return tuple(dict.fromkeys(names))

    @model_validator(mode="after")
    def _is_possible(self) -> Self:
        for name in self.reserves:
            if name not in self.products | PRODUCTS:
                raise ValueError(str(unknown("reserve", name, self.products | PRODUCTS))[:-1])
        if self.every != "day":
            raise ValueError("a portfolio runs on every day, so remove every")
        if self.reserves and not self.batteries:
            raise ValueError("only batteries sell reserves, so add one or remove reserves")
        if self.issue not in (policies := (SIMPLE, OPTIMISED, *self.strategies)):
            raise ValueError(f"issue is {self.issue!r}, and must be one of {', '.join(policies)}")
        return self

    def resources(self) -> Mapping[str, Resource]:
        files = {name: each.resources() for name, each in self.flexibles.items()}
        return {f"{name}.sessions": own["sessions"] for name, own in files.items() if own}

    def _of(self, kind: type[A]) -> dict[str, A]:
        return {name: asset for name, asset in self.assets.items() if isinstance(asset, kind)}

    @cached_property
    def batteries(self) -> dict[str, Battery]:
        return self._of(Battery)

    @cached_property
    def flexibles(self) -> dict[str, Flexible]:
        return self._of(Flexible)

    @cached_property
    def loads(self) -> dict[str, Load]:
        return self._of(Load)

    @cached_property
    def plants(self) -> dict[str, Plant]:
        return self._of(Plant)

    @cached_property
    def metered(self) -> dict[str, Metered]:
        return self._of(Metered)

    @cached_property
    def sold(self) -> dict[str, Product]:
        return {name: (PRODUCTS | self.products)[name] for name in self.reserves}

    @property
    def limits_mw(self) -> tuple[float, float]:
        """The least and the most net power at the connection."""
        drawn, delivered = (inf if mw is None else mw for mw in (self.import_mw, self.export_mw))
        return -drawn, delivered

    def series(self) -> dict[str, tuple[str, str]]:
        """Each series that it reads, with the key that names it and the unit that it must have."""
        found = {"price_da": ("the day-ahead market", "currency/MWh")}
        found |= {a.series: (f"assets.{name}.series", "") for name, a in self.metered.items()}
        found |= {p.price: (f"reserves.{name}", "currency/MW/h") for name, p in self.sold.items()}
        if isinstance(self.import_tariff, str):
            found[self.import_tariff] = ("import_tariff", "currency/MWh")
        return found

    def lack(self, name: str, data: MarketData) -> str | None:
        """What to tell the user, if some of its series have no data at all. A forecast of their
        own is enough to bid on."""
        lacking = [
            f"{series} (for {key.removesuffix('.series').replace('assets.', 'the asset ')})"
            for series, (key, _) in self.series().items()
            if series not in data
            and not any(own.point in data for own in data.zone.catalog.supplied(series).values())
        ]
        if not lacking:
            return None
        return (
            f"{name} lacks {', '.join(lacking)} in {data.zone.name}. Load a file with such a "
            "column with `nightwind ingest`, or get market data with `nightwind fetch`."
        )

    def check_series(self, name: str, catalog: Catalog, currency: str) -> None:
        """Refuse a series that is not declared, or is in a unit that would misstate the money."""
        measured = {
            b.stored: (f"assets.{n}.stored", "MWh") for n, b in self.batteries.items() if b.stored
        }
        for series, (key, unit) in (self.series() | measured).items():
            if series not in catalog:
                raise InputError(
                    f"portfolios.{name}, {key}: {unknown('series', series, catalog)} "
                    f"To declare it, add the section [series.{series}]."
                )
            own = catalog[series].unit
            scaled = all(a.scale != 1 for a in self.metered.values() if a.series == series)
            if own.replace(currency, "currency") != (unit or "MW") and (unit or not scaled):
                remedy = "Declare it so" if unit else "Give the asset a scale that makes it MW"
                raise InputError(
                    f"portfolios.{name}, {key}: {series} is in {own}, and must be in "
                    f"{unit or 'MW'}. {remedy}."
                )

    @property
    def size_mw(self) -> float:
        """The stated power of its plants, batteries and flexible loads."""
        powers = [asset.power_mw for asset in (*self.batteries.values(), *self.flexibles.values())]
        return sum(filter(None, [*powers, *(plant.capacity_mw for plant in self.plants.values())]))

    def lot_warning(self, name: str) -> str | None:
        sizes = [battery.power_mw for battery in self.batteries.values()] or [self.size_mw or inf]
        if self.lot_mw <= _LARGE_LOT * min(sizes):
            return None
        return (
            f"{name} bids in lots of {self.lot_mw:g} MW, which is large for {min(sizes):g} MW, so "
            "rounding costs it a part of its profit. If your trader pools bids, set lot_mw = 0."
        )

    @property
    def description(self) -> str:
        """Its assets in words, such as `10 MW, 20 MWh battery`."""
        parts = []
        for asset in self.assets.values():
            sizes = {"MW": vars(asset).get("power_mw") or vars(asset).get("capacity_mw")}
            sizes["MWh"] = vars(asset).get("energy_mwh")
            size = ", ".join(f"{value:,g} {unit}" for unit, value in sizes.items() if value)
            parts.append(f"{size} {_WORDS.get(asset.kind, asset.kind)}".strip())
        return "; ".join(parts)


_WORDS = {"wind": "wind farm", "solar": "solar plant", "flexible": "flexible load"}


def _asset(values: Any, section: str) -> Asset:
    if isinstance(values, Asset):
        return values
    if not isinstance(values, Mapping) or str(values.get("kind")) not in KINDS:
        given = values.get("kind", "") if isinstance(values, Mapping) else values
        raise InputError(f"{section}.kind: {unknown('kind of asset', str(given), KINDS)}")
    return KINDS[values["kind"]].parse(values, section)
