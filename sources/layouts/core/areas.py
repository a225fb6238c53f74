"""Which of a file's areas belongs to a zone."""

import re
import unicodedata
from collections.abc import Collection
from difflib import get_close_matches

from ....market.errors import InputError
from ....market.known_zones import KNOWN_ZONES
from ....market.zone import Zone
from ...tables import key
from ...tables.table import listing
from .declaration import Layout, match

_OTHER_NAMES = {
    "DE_LU": "Germany/Luxembourg, Deutschland/Luxemburg, 10Y1001A1001A82H",
    "DE": "Germany, Deutschland, GER, 10Y1001A1001A83F",
    "DE_AT_LU": "10Y1001A1001A63L",
    "DK1": "Denmark 1, Dänemark 1, 10YDK-1--------W",
    "DK2": "Denmark 2, Dänemark 2, 10YDK-2--------M",
    "NO1": "Oslo, 10YNO-1--------2",
    "NO2": "Norway 2, Norwegen 2, Kr.sand, 10YNO-2--------T",
    "NO3": "Tr.heim, 10YNO-3--------J",
    "NO4": "Tromsø, 10YNO-4--------9",
    "NO5": "Bergen, 10Y1001A1001A48H",
    "SE1": "10Y1001A1001A44P",
    "SE2": "10Y1001A1001A45N",
    "SE3": "10Y1001A1001A46L",
    "SE4": "Sweden 4, Schweden 4, 10Y1001A1001A47J",
    "FI": "10YFI-1--------U",
    "EE": "10Y1001A1001A39I",
    "LV": "10YLV-1001A00074",
    "LT": "10YLT-1001A0008Q",
    "NL": "Netherlands, Niederlande, 10YNL----------L",
    "BE": "Belgium, Belgien, 10YBE----------2",
    "FR": "France, Frankreich, 10YFR-RTE------C",
    "PL": "Poland, Polen, 10YPL-AREA-----S",
    "AT": "Austria, Österreich, 10YAT-APG------L",
    "CH": "Switzerland, Schweiz, 10YCH-SWISSGRIDZ",
    "CZ": "Czech Republic, Tschechien, 10YCZ-CEPS-----N",
    "HU": "Hungary, Ungarn, 10YHU-MAVIR----U",
    "SI": "Slovenia, Slowenien, 10YSI-ELES-----O",
    "IT_NORD": "Northern Italy, Italien (Nord), IT-North, 10Y1001A1001A73I",
    "IT_CNOR": "IT-Centre-North, 10Y1001A1001A70O",
    "IT_CSUD": "IT-Centre-South, 10Y1001A1001A71M",
    "IT_SUD": "IT-South, 10Y1001A1001A788",
    "IT_CALA": "IT-Calabria, 10Y1001C--00096J",
    "IT_SICI": "IT-Sicily, 10Y1001A1001A75E",
    "IT_SARD": "IT-Sardinia, 10Y1001A1001A74G",
    "IE": "IE_SEM, 10Y1001A1001A59C",
    "ES": "10YES-REE------0",
    "PT": "10YPT-REN------W",
    "GB": "GB_GBN, 10YGB----------A",
    "CAISO": "CISO",
    "ERCOT": "ERCO, TEX",
    "NYISO": "NYIS, NY",
}
_CODES = {key(n): key(code) for code, names in _OTHER_NAMES.items() for n in names.split(", ")}
_KNOWN = {key(name) for name in KNOWN_ZONES}
_NEXT_BEST = {"de": "delu", "delu": "de"}


def _code(label: str) -> str:
    """`BZN|DK1`, `DK_1`, `Denmark 1` and its EIC code all become `dk1`."""
    country = re.fullmatch(r".+ \(([A-Z]{2})\)?", label)
    name = key(country[1] if country else label.rpartition("|")[2])
    return _CODES.get(name, name)


def area_key(label: str) -> str:
    """The same for all spellings of a zone. Others keep the punctuation that tells nodes apart."""
    if "|" not in label and (code := _code(label)) in _KNOWN:
        return code
    return unicodedata.normalize("NFKC", label).casefold().rstrip(".")


def choose_areas(
    labels: Collection[str], layout: Layout, zone: Zone, asked: str | None
) -> list[list[str]]:
    """Choices in order of preference, each a list of the areas to add up."""
    if asked is not None:
        names = [asked] if _named(labels, asked) else asked.split("+")
        return [[_named(labels, name) or _refuse_unknown(name, labels) for name in names]]
    own = [_code(name) for name in (zone.name, zone.inherit) if name]
    wanted = [*own, *(_NEXT_BEST[code] for code in own if code in _NEXT_BEST)]
    if found := [[label] for code in wanted if (label := _named(labels, code))]:
        return found
    check_market(layout, zone)
    if whole := [label for label in labels if layout.whole and match(layout.whole, label)]:
        return [whole[:1]]
    if layout.parts and set(layout.parts) <= set(labels):
        return [list(layout.parts)]
    only = next(iter(labels))
    if len(labels) > 1:
        raise InputError(
            f"it holds several areas, and none is {zone.name}. "
            f"Choose one with --area: {listing(sorted(labels))}."
        )
    if _KNOWN.intersection(own) and (not layout.nodes or _code(only) in _KNOWN):
        raise InputError(
            f"it holds {only}, not {zone.name}. Read it into its own zone with --zone, "
            f"or give --area {only!r} if it is meant for {zone.name}."
        )
    return [[only]]


def check_market(layout: Layout, zone: Zone) -> None:
    """Refuse one market's file for a well-known zone of another."""
    own = {key(name) for name in (zone.name, zone.inherit) if name} & _KNOWN
    if layout.zones and own and not own & set(map(key, layout.zones)):
        raise InputError(
            f"it is a file of {layout.name}, which does not cover {zone.name}. Read it into its "
            f"own zone with --zone, or name its area with --area if it is meant for {zone.name}."
        )


def _named(labels: Collection[str], name: str) -> str | None:
    if name in labels:
        return name
    return next((label for label in labels if _code(label) == _code(name)), None)


def _refuse_unknown(name: str, labels: Collection[str]) -> str:
    close = get_close_matches(name.upper(), labels, n=1)
    hint = f" Did you mean {close[0]!r}?" if close and len(labels) > 1 else ""
    raise InputError(f"it has no area {name!r}, only {listing(sorted(labels))}.{hint}")
