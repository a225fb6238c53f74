"""Units as headings and users spell them, and conversion to the warehouse's."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace

from ....market.arrays import Floats, Ints
from ....market.series import SERIES, SeriesSpec

_CODES = "EUR|USD|GBP|DKK|NOK|SEK|AUD|NZD|CAD|CHF|PLN|CZK|HUF|RON|BGN|TRY|UAH|JPY|INR|BRL|MXN|ZAR"
_DOLLARS, _CROWNS = ("USD", "AUD", "CAD", "NZD"), ("DKK", "NOK", "SEK")
# The currencies that a sign may stand for, and its worth in them.
_SIGNS = {
    **dict.fromkeys(("€", "euro", "euros"), (("EUR",), 1)),
    **dict.fromkeys(("€ct", "eurct", "eurocent"), (("EUR",), 0.01)),
    **dict.fromkeys(("ct", "c", "cent", "cents", "¢"), (("EUR", *_DOLLARS), 0.01)),
    **dict.fromkeys(("øre", "öre", "ore", "oere"), (_CROWNS, 0.01)),
    **dict.fromkeys(("rp", "rappen"), (("CHF",), 0.01)),
    **dict.fromkeys(("p", "pence"), (("GBP",), 0.01)),
    **{"$": (_DOLLARS, 1), "£": (("GBP",), 1), "kr": (_CROWNS, 1), "zł": (("PLN",), 1)},
}
_MEGA = {"": 1e-6, "k": 1e-3, "m": 1.0, "g": 1e3, "t": 1e6}
_SPEEDS = {"m/s": 1.0, "km/h": 1 / 3.6, "mph": 0.44704, "knots": 1852 / 3600}
_TEMPERATURES = {
    **dict.fromkeys(("c", "celsius"), (1.0, 0.0)),
    **dict.fromkeys(("k", "kelvin"), (1.0, -273.15)),
    **dict.fromkeys(("f", "fahrenheit"), (5 / 9, -160 / 9)),
}
"""The factor and the offset that give Celsius."""

_ALONE, _ENDS = r"(?<![^\W\d_])", r"(?![^\W_])"
_MONEY = "|".join(map(re.escape, sorted(_SIGNS, key=len, reverse=True)))
# As a word, or run into one as in SpotPriceDKK and spotpricedkk, but not as in "country".
_AFTER_PRICE = "(?<=price)|(?<=pris)|(?<=up)|(?<=down)"
_CODE = rf"(?:(?:{_ALONE}|{_AFTER_PRICE})(?:{_CODES})|(?-i:(?<=[a-z])(?:{_CODES})))"
# Any other short word before the stroke is a currency too, and must not pass for the zone's.
_OTHER_MONEY = rf"(?:(?<=[(\[])[^\W\d_]{{1,4}}|{_ALONE}(?-i:[A-Z]{{2,3}}))(?=\.?\s?/)"
_PER = r"(?P<prefix>[kmg])\s?w(?P<hour>hr?|[/_ ]h)?"
_PRICE = re.compile(
    rf"(?:(?P<money>{_CODE}|{_ALONE}(?:{_MONEY})|[€$£]|{_OTHER_MONEY})"
    r"\.?[\s_]*(?:/|per|pr\.?)?"
    rf"|(?:/|{_ALONE}per))[\s_]*{_PER}{_ENDS}",
    re.I,
)
_BARE_MONEY = re.compile(rf"(?P<money>{_CODE}{_ENDS}|[€$£])", re.I)
_POWER = re.compile(
    rf"(?:{_ALONE}|(?-i:(?<=[a-z])(?=[kMG]W))|(?=[km]wh?$))(?<!\d)"
    rf"(?P<prefix>[kmgt]|(?:(?<=[(\[_])|^)(?=wh?(?:[)\]]|$)))\s?w"
    rf"(?P<hour>[\s·-]?hr?)?(?P<rate>/h)?{_ENDS}",
    re.I,
)
_SPEED = re.compile(rf"{_ALONE}({'|'.join(_SPEEDS)}){_ENDS}", re.I)
_KINDS = {
    "MW": ("power", "energy"),
    "m/s": ("speed",),
    "currency/MWh": ("price", "money"),
    "currency/MW/h": ("capacity price", "price", "money"),
}


@dataclass(frozen=True)
class Unit:
    text: str
    kind: str
    factor: float = 1.0
    """To MW, MWh, m/s, or a whole unit of its currency per MWh or MW."""
    currencies: tuple[str, ...] = ()
    """Those that it may be in; empty if it does not say."""
    offset: float = 0.0

    def priced_in(self, other: "Unit | None") -> "Unit":
        """With the currency of `other`, if it has none of its own or only a sign."""
        if other is None or not other.currencies or len(self.currencies) == 1:
            return self
        agreed = not self.currencies or set(other.currencies) <= set(self.currencies)
        return replace(self, currencies=other.currencies) if agreed else self


def unit_in(text: str) -> Unit | None:
    """The unit named in a heading such as `Output [kW]` or `SpotPriceEUR`."""
    bare = _BARE_MONEY.search(text)
    if found := _PRICE.search(text):
        currencies, worth = _money(found["money"] or (bare["money"] if bare else ""))
        kind = "price" if (found["hour"] or "").lower().startswith("h") else "capacity price"
        return Unit(found[0], kind, worth / _MEGA[found["prefix"].lower()], currencies)
    power = [*_POWER.finditer(text)]
    if bare and power:
        factor = 1 / _MEGA[power[-1]["prefix"].lower()]
        return Unit(f"{bare[0]}/{power[-1][0]}", "price", factor, _money(bare[0])[0])
    if bare:
        return Unit(bare[0], "money", 1.0, _money(bare[0])[0])
    if power:
        kind = "energy" if power[-1]["hour"] and not power[-1]["rate"] else "power"
        return Unit(power[-1][0], kind, _MEGA[power[-1]["prefix"].lower()])
    if found := _SPEED.search(text):
        return Unit(found[0], "speed", _SPEEDS[found[0].lower()])
    return None


def without_unit(heading: str) -> str:
    for expression in (_PRICE, _BARE_MONEY, _POWER, _SPEED):
        heading = expression.sub("", heading)
    return heading


def _money(text: str) -> tuple[tuple[str, ...], float]:
    return _SIGNS.get(text.lower(), ((text.upper(),) if text else (), 1.0))


def conversion(text: str, spec: SeriesSpec) -> Unit | None:
    """How values in the unit `text` become the series'; None if they cannot."""
    unit = unit_in(text)
    if spec.unit in _KINDS:
        return unit if unit and suits(unit, spec) else None
    given, own = (_TEMPERATURES.get(_plain(each)) for each in (text, spec.unit))
    if given and own:
        return Unit(text, "other", given[0] / own[0], offset=(given[1] - own[1]) / own[0])
    if _plain(text) == _plain(spec.unit):
        return Unit(text, "other")
    stored = unit_in(spec.unit)
    if not (
        unit and stored and set(stored.currencies) <= set(unit.currencies or stored.currencies)
    ):
        return None
    if unit.kind == stored.kind:
        return Unit(text, "other", unit.factor / stored.factor)
    is_rate = (unit.kind, stored.kind) == ("energy", "power")
    return Unit(text, "energy", unit.factor / stored.factor) if is_rate else None


def _plain(text: str) -> str:
    return re.sub(r"\s|°|\^|^deg(rees?)?", "", text.lower()).replace("²", "2")


def is_price(series: str) -> bool:
    return SERIES[series].is_price


def is_standard(spec: SeriesSpec) -> bool:
    """Whether it is stored in one of the units of the built-in series."""
    return spec.unit in _KINDS


def suits(unit: Unit, spec: SeriesSpec) -> bool:
    return unit.kind in _KINDS[spec.unit]


def exchange_rate(unit: Unit, currency: str, rates: Mapping[str, float]) -> float | None:
    """What one unit of the file's currency is worth in `currency`; None if that is not known."""
    if not unit.currencies or currency in unit.currencies:
        return 1.0
    return next((rates[code] for code in unit.currencies if code in rates), None)


def converted(values: Floats, minutes: Ints, unit: Unit, rate: float | Floats) -> Floats:
    """Mean MW over each interval, m/s, or prices times the exchange rate."""
    # Dividing by 1000 gives the nearest number to 0.35; multiplying by 0.001 does not.
    scaled = values / round(1 / unit.factor, 9) if unit.factor < 1 else values * unit.factor
    return scaled * (60 / minutes) if unit.kind == "energy" else scaled * rate + unit.offset
