"""The zones that `init` knows by name, and their markets' rules. docs/zones.md is made of them."""

from dataclasses import replace
from datetime import date, time
from typing import Any

from .publication import MONTH_AFTER
from .rules import Auction, Basis, Imbalance, Market, ReserveGates

QUARTER_HOUR_AUCTION = 1_759_269_600
"""The start of 1 October 2025, from which the coupled auction trades quarter-hours."""

_CENTRAL, _LONDON, _EASTERN = "Europe/Brussels", "Europe/London", "America/New_York"
_UNSOURCED = Basis("no", "General knowledge")

_COUPLED = Auction(
    time(12),
    time(13),
    _CENTRAL,
    Basis(
        "by the operator",
        "SEMOpx market message 5018 for the gate; EPEX SPOT's product page for the results",
    ),
)
_SWISS = Auction(
    time(11), time(12), "Europe/Zurich", Basis("by third parties", "backtogrid.com, for the gate")
)
_BRITISH = Auction(
    time(9, 20),
    time(10),
    _LONDON,
    Basis(
        "by third parties",
        "backtogrid.com for EPEX's gate; Nord Pool's support pages for N2EX, which closes at 09:50 "
        "with results by 10:00. Until 2020 the gate was 11:00; the earlier one is used throughout",
    ),
)
_MIDWEST = Auction(
    time(10, 30),
    time(13, 30),
    _EASTERN,
    Basis("by the operator", "MISO knowledge base, KA-01016, KA-01019 and KA-01025"),
)

_SINGLE = Imbalance("single_price", _UNSOURCED)
_LONG_SHORT = Imbalance("long_short", _UNSOURCED)
_NORDIC = Imbalance(
    "single_price",
    Basis(
        "by the operator",
        "eSett's notice of the change on 1 November 2021; Fingrid's dataset of the price of "
        "consumption imbalance",
    ),
    two_price_until=date(2021, 10, 31),
    load_rule="single_price",
)
_GERMAN = Imbalance(
    "single_price",
    Basis(
        "by third parties",
        "netztransparenz.de for the one price. For its delay only a user's report "
        "(github.com/EnergieID/entsoe-py, 260), in which April was the newest month in late June",
    ),
    published=MONTH_AFTER,
)
_POLISH = Imbalance(
    "single_price",
    Basis(
        "by third parties", "A reply quoted at github.com/EnergieID/entsoe-py, 457: equal, in PLN"
    ),
)
_AUSTRIAN = Imbalance(
    "single_price", Basis("by the operator", "A reply of ENTSO-E for January 2024: equal prices")
)
_CASH_OUT = Imbalance(
    "single_price",
    Basis("by the operator", "Elexon's replies: equal prices. The date of the change is unsourced"),
    long_short_until=date(2015, 11, 4),
)
_BELGIAN = replace(_SINGLE, long_short_until=date(2019, 12, 31))
_ITALIAN = replace(_SINGLE, long_short_until=date(2022, 3, 31))

_GERMAN_RESERVES = ReserveGates(
    {"fcr": time(8), "afrr": time(9), "mfrr": time(10)},
    Basis("by third parties", "Notes of users of regelleistung.net"),
)
_JOINT_FCR = replace(_GERMAN_RESERVES, gates={"fcr": time(8)})

_INLAND = {"offshore_wind": False}
_REAL_TIME = {"sees_real_time_price": True}


def _central(city: str, imbalance: Imbalance, **more: Any) -> Market:
    """A coupled zone whose own clock is Central European."""
    own = f"Europe/{city}"
    return Market(own, "EUR", replace(_COUPLED, clock=own), imbalance, **more)


def _outer(city: str, imbalance: Imbalance, local_gate: time | None) -> Market:
    """A coupled zone whose own midnight is an hour from the auction's."""
    civil = local_gate and {"gate_closure": local_gate}
    return Market(
        f"Europe/{city}", "EUR", _COUPLED, imbalance, _CENTRAL, other=_INLAND, civil_days=civil
    )


def _american(timezone: str, gate: time, results: time) -> Market:
    auction = Auction(gate, results, timezone, _UNSOURCED)
    return Market(timezone, "USD", auction, _SINGLE, other=_REAL_TIME)


def _australian(city: str) -> Market:
    return Market(
        f"Australia/{city}",
        "AUD",
        None,
        _SINGLE,
        None if city == "Brisbane" else "Australia/Brisbane",
        stand_in="price_rt",
        other=_REAL_TIME,
        civil_days={},
    )


_ITALY = ("NORD", "CNOR", "CSUD", "SUD", "CALA", "SICI", "SARD")

MARKETS: dict[str, Market] = {
    "DK1": _central("Copenhagen", _NORDIC, reserves=_JOINT_FCR),
    "DK2": _central("Copenhagen", _NORDIC),
    **{f"NO{number}": _central("Oslo", _NORDIC, other=_INLAND) for number in range(1, 6)},
    **{f"SE{number}": _central("Stockholm", _NORDIC, other=_INLAND) for number in range(1, 5)},
    **dict.fromkeys(
        ("DE", "DE-LU", "DE_LU"), _central("Berlin", _GERMAN, reserves=_GERMAN_RESERVES)
    ),
    "FI": _outer("Helsinki", _NORDIC, time(13)),
    "EE": _outer("Tallinn", _SINGLE, time(13)),
    "LV": _outer("Riga", _SINGLE, time(13)),
    "LT": _outer("Vilnius", _SINGLE, time(13)),
    "NL": _central("Amsterdam", _LONG_SHORT, reserves=_JOINT_FCR),
    "BE": _central("Brussels", _BELGIAN, reserves=_JOINT_FCR),
    "FR": _central(
        "Paris", _LONG_SHORT, reserves=_JOINT_FCR, other={"offshore_since": date(2024, 1, 1)}
    ),
    "PL": _central("Warsaw", _POLISH, other=_INLAND),
    "AT": _central("Vienna", _AUSTRIAN, reserves=_JOINT_FCR, other=_INLAND),
    "CH": Market("Europe/Zurich", "EUR", _SWISS, _LONG_SHORT, reserves=_JOINT_FCR, other=_INLAND),
    "CZ": _central("Prague", _LONG_SHORT, reserves=_JOINT_FCR, other=_INLAND),
    "ES": _central("Madrid", _LONG_SHORT, other=_INLAND),
    "PT": _outer("Lisbon", _LONG_SHORT, time(11)),
    "IE": _outer("Dublin", _SINGLE, None),
    **dict.fromkeys(
        (f"IT{mark}{name}" for mark in "_-" for name in _ITALY),
        _central("Rome", _ITALIAN, other=_INLAND),
    ),
    "GB": Market(
        _LONDON,
        "GBP",
        _BRITISH,
        _CASH_OUT,
        _CENTRAL,
        stand_in="price_index",
        civil_days={"gate_closure": _BRITISH.gate},
    ),
    "CAISO": _american("America/Los_Angeles", time(10), time(13)),
    "ERCOT": _american("America/Chicago", time(10), time(13, 30)),
    "MISO": Market("Etc/GMT+5", "USD", _MIDWEST, _SINGLE, other=_REAL_TIME),
    "NYISO": _american(_EASTERN, time(5), time(11)),
    "PJM": _american(_EASTERN, time(11), time(13, 30)),
    "NSW1": _australian("Sydney"),
    "QLD1": _australian("Brisbane"),
    "SA1": _australian("Adelaide"),
    "TAS1": _australian("Hobart"),
    "VIC1": _australian("Melbourne"),
}

KNOWN_ZONES = {name: market.usual_settings() for name, market in MARKETS.items()}
