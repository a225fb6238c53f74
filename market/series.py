"""Every series that the warehouse holds, declared once."""

from dataclasses import dataclass

AT_GATE = "at gate"
AFTER_AUCTION = "13:00 day before"
AFTER_DELIVERY = "60 min after"


@dataclass(frozen=True)
class SeriesSpec:
    """A series' unit (`currency` stands for the zone's), meaning and default publication rule."""

    name: str
    unit: str
    description: str
    published: str = AFTER_DELIVERY
    non_negative: bool = False


_ENERGY_PRICE = "currency/MWh"
_CAPACITY_PRICE = "currency/MW/h"

_ACTUALS = (
    SeriesSpec("price_da", _ENERGY_PRICE, "Day-ahead price", AFTER_AUCTION),
    SeriesSpec("price_rt", _ENERGY_PRICE, "Real-time price, or the single imbalance price"),
    SeriesSpec("price_up", _ENERGY_PRICE, "Price paid for a shortfall under two-price settlement"),
    SeriesSpec("price_down", _ENERGY_PRICE, "Price earned by a surplus under two-price settlement"),
    SeriesSpec("price_mfrr_up", _CAPACITY_PRICE, "Upward mFRR capacity price", AFTER_AUCTION),
    SeriesSpec("price_mfrr_down", _CAPACITY_PRICE, "Downward mFRR capacity price", AFTER_AUCTION),
    SeriesSpec("price_afrr_up", _CAPACITY_PRICE, "Upward aFRR capacity price", AFTER_AUCTION),
    SeriesSpec("price_afrr_down", _CAPACITY_PRICE, "Downward aFRR capacity price", AFTER_AUCTION),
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

SERIES: dict[str, SeriesSpec] = {spec.name: spec for spec in _ACTUALS + _FORECASTS}
