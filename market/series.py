"""The series that a warehouse holds: the built-in ones, and the catalog that adds a user's."""

from collections.abc import Mapping
from dataclasses import dataclass, field

AT_GATE = "at gate"
AFTER_AUCTION = "13:00 day before"
AFTER_DELIVERY = "60 min after"

IMBALANCE_PRICES = ("price_rt", "price_up", "price_down")


@dataclass(frozen=True)
class SeriesSpec:
    """A series' unit (`currency` stands for the zone's), meaning and default publication rule."""

    name: str
    unit: str
    description: str = field(repr=False)
    published: str = AFTER_DELIVERY
    non_negative: bool = False
    like: str | None = None
    """The built-in series as which it is checked and forecast."""
    capacity_mw: float | None = None
    inputs: tuple[str | tuple[str, str], ...] = ()
    """What its forecasts may use. A pair is a wind's east and north parts."""
    available: str | None = None
    """The series of its available capacity."""
    delay_seconds: int = 0
    """From a value's issue time until it can be known."""
    forecast_of: str | None = None
    model: str | None = None
    quantile: float | None = None
    latitude: float | None = None
    longitude: float | None = None
    variable: str | None = None
    """The weather variable that it holds, for a series that `fetch` fills."""
    variable_for: str | None = None
    """The series whose weather that is."""

    @property
    def kind(self) -> str:
        """The built-in series that it is or is like; empty if there is none."""
        return self.like or (self.name if self.name in SERIES else "")

    @property
    def weather(self) -> str:
        """For output that the weather drives, "wind" or "solar"; else empty."""
        kind = self.kind.removesuffix("_onshore").removesuffix("_offshore")
        return kind if kind in ("wind", "solar") else ""

    @property
    def input_names(self) -> tuple[str, ...]:
        groups = ((each,) if isinstance(each, str) else each for each in self.inputs)
        return tuple(dict.fromkeys(name for group in groups for name in group))

    @property
    def is_forecast(self) -> bool:
        return self.published == AT_GATE or bool(self.forecast_of) or "_forecast" in self.kind

    @property
    def is_price(self) -> bool:
        return self.unit.startswith("currency")


@dataclass(frozen=True)
class Supplied:
    """The series that make up one of the user's own forecasts."""

    point: str
    quantiles: Mapping[float, str]


class Catalog(dict[str, SeriesSpec]):
    """Series by name."""

    def supplied(self, series: str) -> dict[str, Supplied]:
        """The user's forecasts of `series` by model. The median stands in for a lacking point."""
        parts: dict[str, dict[float | None, str]] = {}
        for spec in self.values():
            if spec.forecast_of == series:
                parts.setdefault(spec.model or spec.name, {})[spec.quantile] = spec.name
        return {
            model: Supplied(
                names.get(None) or names[0.5], {q: names[q] for q in sorted(filter(None, names))}
            )
            for model, names in parts.items()
        }

    def reference(self, series: str) -> str:
        """The forecast that models correct: the operator's, or for a user's series their own."""
        if series not in SERIES:
            for supplied in self.supplied(series).values():
                return supplied.point
        return operator_forecast(self[series].kind or f"{series}@none")


_ENERGY_PRICE = "currency/MWh"
_CAPACITY_PRICE = "currency/MW/h"

_ACTUALS = (
    SeriesSpec("price_da", _ENERGY_PRICE, "Day-ahead price", AFTER_AUCTION),
    SeriesSpec("price_rt", _ENERGY_PRICE, "Real-time price, or the single imbalance price"),
    SeriesSpec("price_up", _ENERGY_PRICE, "Price paid for a shortfall, where there are two prices"),
    SeriesSpec(
        "price_down", _ENERGY_PRICE, "Price earned by a surplus, where there are two prices"
    ),
    SeriesSpec("price_index", _ENERGY_PRICE, "Mean price of short-term trades"),
    SeriesSpec("price_mfrr_up", _CAPACITY_PRICE, "Upward mFRR capacity price", AFTER_AUCTION),
    SeriesSpec("price_mfrr_down", _CAPACITY_PRICE, "Downward mFRR capacity price", AFTER_AUCTION),
    SeriesSpec("price_afrr_up", _CAPACITY_PRICE, "Upward aFRR capacity price", AFTER_AUCTION),
    SeriesSpec("price_afrr_down", _CAPACITY_PRICE, "Downward aFRR capacity price", AFTER_AUCTION),
    SeriesSpec("price_fcr", _CAPACITY_PRICE, "FCR capacity price, both ways", AFTER_AUCTION),
    SeriesSpec("wind", "MW", "Wind generation", non_negative=True),
    SeriesSpec("wind_onshore", "MW", "Onshore wind generation", non_negative=True),
    SeriesSpec("wind_offshore", "MW", "Offshore wind generation", non_negative=True),
    SeriesSpec("solar", "MW", "Solar generation", non_negative=True),
    SeriesSpec("load", "MW", "Consumption", non_negative=True),
    SeriesSpec("net_import", "MW", "Imports less exports"),
    SeriesSpec("wind_speed", "m/s", "Wind speed", non_negative=True),
)


def operator_forecast(series: str) -> str:
    """The name of the operator's day-ahead forecast of `series`."""
    return f"{series}_forecast"


def model_forecast(series: str, model: str = "ensemble") -> str:
    """The key under which `MarketData` holds one of Nightwind's own forecasts of `series`."""
    return f"{series}@{model}"


_FORECASTS = tuple(
    SeriesSpec(
        operator_forecast(spec.name),
        spec.unit,
        f"The operator's day-ahead forecast of {spec.name}",
        AT_GATE,
        spec.non_negative,
    )
    for spec in _ACTUALS
    if spec.name == "price_da" or not spec.name.startswith("price_")
)

SERIES = Catalog({spec.name: spec for spec in _ACTUALS + _FORECASTS})
