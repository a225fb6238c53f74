"""Zones that `init` knows by name, with their usual settings."""

from datetime import date, time
from typing import Any

_NORDIC = {"two_price_until": date(2021, 10, 31)}
_INLAND = {"offshore_wind": False}
# The coupled European auction closes at 12:00 Central European Time.
_EAST = {"gate_closure": time(13), "publication": {"price_da": "14:00 day before"}}
_WEST = {"gate_closure": time(11), "publication": {"price_da": "12:00 day before"}}


def _europe(city: str, *traits: dict[str, Any], currency: str = "EUR") -> dict[str, Any]:
    merged = {key: value for trait in traits for key, value in trait.items()}
    return {"timezone": f"Europe/{city}", "currency": currency, **merged}


def _real_time(timezone: str, currency: str, gate: time = time(12)) -> dict[str, Any]:
    return {
        "timezone": timezone,
        "currency": currency,
        "gate_closure": gate,
        "sees_real_time_price": True,
    }


KNOWN_ZONES: dict[str, dict[str, Any]] = {
    **{name: _europe("Copenhagen", _NORDIC) for name in ("DK1", "DK2")},
    **{f"NO{number}": _europe("Oslo", _NORDIC, _INLAND) for number in range(1, 6)},
    **{f"SE{number}": _europe("Stockholm", _NORDIC, _INLAND) for number in range(1, 5)},
    **{name: _europe("Berlin") for name in ("DE", "DE-LU", "DE_LU")},
    "FI": _europe("Helsinki", _NORDIC, _INLAND, _EAST),
    "EE": _europe("Tallinn", _INLAND, _EAST),
    "LV": _europe("Riga", _INLAND, _EAST),
    "LT": _europe("Vilnius", _INLAND, _EAST),
    "NL": _europe("Amsterdam"),
    "BE": _europe("Brussels"),
    "FR": _europe("Paris"),
    "PL": _europe("Warsaw"),
    "AT": _europe("Vienna", _INLAND),
    "CH": _europe("Zurich", _INLAND, {"gate_closure": time(11)}),
    "CZ": _europe("Prague", _INLAND),
    "ES": _europe("Madrid", _INLAND),
    "PT": _europe("Lisbon", _WEST),
    "GB": _europe("London", {"gate_closure": time(9, 20)}, currency="GBP"),
    "CAISO": _real_time("America/Los_Angeles", "USD", time(10)),
    "ERCOT": _real_time("America/Chicago", "USD", time(10)),
    "MISO": _real_time("Etc/GMT+5", "USD", time(9, 30)),
    "NYISO": _real_time("America/New_York", "USD", time(5)),
    "PJM": _real_time("America/New_York", "USD", time(11)),
    "NSW1": _real_time("Australia/Sydney", "AUD"),
    "QLD1": _real_time("Australia/Brisbane", "AUD"),
    "SA1": _real_time("Australia/Adelaide", "AUD"),
    "TAS1": _real_time("Australia/Hobart", "AUD"),
    "VIC1": _real_time("Australia/Melbourne", "AUD"),
}
