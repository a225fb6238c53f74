"""Which services supply a zone."""

import os
import time
from collections import defaultdict

from ...market.errors import InputError, unknown
from ...market.series import SeriesSpec
from ...market.zone import Zone
from . import caiso, energinet, energy_charts, entsoe, nyiso, regelleistung
from .datasets import Service
from .elexon import Elexon
from .open_meteo import OpenMeteo
from .settings import FetchSettings
from .transport import Transport

_FEEDS = (energy_charts.EnergyCharts, regelleistung.Regelleistung, Elexon, nyiso.Nyiso, caiso.Caiso)
_DATASETS = [
    *(each.name for chain in (*energinet.CHAINS, entsoe.DATASETS) for each in chain),
    *(each.name for feed in _FEEDS for each in feed.datasets),
]
_OWN_MARKETS = {"GB": "elexon", "UK": "elexon", "NYISO": "nyiso", "CAISO": "caiso"}


class NoService(InputError):
    """The zone has no market data to fetch. The message says why."""


def market_services(zone: Zone, settings: FetchSettings, now: int) -> list[Service]:
    """In order of preference."""
    known = _DATASETS + [c[0].name for s in weather_services(zone, settings, now) for c in s.chains]
    for name in settings.skip:
        if name not in known:
            raise unknown("dataset in fetch.skip", name, known)
    if zone.inherit is not None:
        raise NoService(f"{zone.name} inherits its market data; fetch {zone.inherit} instead.")
    if settings.service in ("none", ()):
        raise NoService(f'{zone.name} has fetch.service = "none".')
    area = settings.area or zone.name
    names = (settings.service,) if isinstance(settings.service, str) else settings.service
    if settings.service == "auto" and not (names := _usual(area)):
        raise (InputError if settings.area else NoService)(
            f"No service is known for {area}. Load files with `nightwind ingest`, or set area "
            f"under [zones.{zone.name}.fetch] to a well-known zone or, for ENTSO-E, an EIC code."
            + " This one's last sign does not check the others."
            * (len(area) == 16)
        )
    return [_service(name, zone, area, settings, now) for name in dict.fromkeys(names)]


def service_for(zone: Zone, settings: FetchSettings) -> Service:
    """The first of `market_services`."""
    return market_services(zone, settings, int(time.time()))[0]


def weather_services(zone: Zone, settings: FetchSettings, now: int) -> list[OpenMeteo]:
    """One for each series that asks for weather, and each place of that."""
    places: dict[tuple[str, str], list[SeriesSpec]] = defaultdict(list)
    for spec in zone.catalog.values():
        if spec.variable_for:
            places[spec.variable_for, f"{spec.latitude},{spec.longitude}"].append(spec)
    return [
        OpenMeteo(zone, place, settings, now, tuple(specs)) for (_, place), specs in places.items()
    ]


def _spelt(area: str) -> str:
    """The usual name of an area, which may be given as an EIC code."""
    name = entsoe.AREA_NAMES.get(area, area).upper().replace("_", "-")
    return name.replace("-", "") if name[-2:-1] == "-" and name[-1].isdigit() else name


def _token() -> str:
    return os.environ.get("ENTSOE_API_KEY", "").strip()


def _usual(area: str) -> tuple[str, ...]:
    name = _spelt(area)
    if name in energinet.AREAS and area.upper() == name:
        return ("energinet",)
    if name in _OWN_MARKETS:
        return (_OWN_MARKETS[name],)
    reserves = ("regelleistung",) if regelleistung.AREAS.get(name) == "DE" else ()
    on_entsoe = entsoe.find_area(area) is not None
    if name in energy_charts.AREAS and not (on_entsoe and _token()):
        return ("energy_charts", *reserves)
    return ("entsoe", *reserves) if on_entsoe else ()


def _service(name: str, zone: Zone, area: str, settings: FetchSettings, now: int) -> Service:
    usual = _spelt(area)
    if name == "energinet" and usual in energinet.AREAS:
        transport = Transport(settings, settings.energinet_pace_seconds)
        return energinet.Energinet(zone, usual, transport)
    if name == "entsoe" and (code := entsoe.find_area(area)):
        if not _token():
            raise NoService(f"{zone.name} comes from ENTSO-E: put your token in ENTSOE_API_KEY.")
        transport = Transport(settings, settings.entsoe_pace_seconds, _token())
        return entsoe.Entsoe(zone, code, transport)
    # A zone of a name of its own may be in any market; a well-known one is in its own alone.
    inside = _OWN_MARKETS.get(usual) == name or zone.market is None
    areas = {
        "energy_charts": energy_charts.AREAS.get(usual),
        "regelleistung": regelleistung.AREAS.get(usual),
        "elexon": inside and "GB",
        "nyiso": inside and (settings.node or nyiso.DEFAULT_NODE),
        "caiso": inside and (settings.node or caiso.DEFAULT_NODE),
    }
    for feed in _FEEDS:
        if feed.key == name and (own := areas[name]):
            return feed(zone, own, settings, now)
    raise InputError(
        f"The service {name} does not cover {area}. "
        f"Change service or area under [zones.{zone.name}.fetch]."
    )
