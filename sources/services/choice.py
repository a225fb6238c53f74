"""Which service, if any, supplies a zone."""

import os

from ...market.errors import InputError, unknown
from ...market.zone import Zone
from . import energinet, entsoe
from .datasets import Service
from .settings import FetchSettings
from .transport import Transport


class NoService(InputError):
    """The zone has nothing to fetch. The message says why."""


def service_for(zone: Zone, settings: FetchSettings) -> Service:
    names = [each.name for chain in (*energinet.CHAINS, entsoe.DATASETS) for each in chain]
    for name in settings.skip:
        if name not in names:
            raise unknown("dataset in fetch.skip", name, names)
    if zone.inherit is not None:
        raise NoService(f"{zone.name} inherits its market data; fetch {zone.inherit} instead.")
    if settings.service == "none":
        raise NoService(f'{zone.name} has fetch.service = "none".')
    area = settings.area or zone.name
    if area.upper() in energinet.AREAS and settings.service != "entsoe":
        transport = Transport(settings, settings.energinet_pace_seconds)
        return energinet.Energinet(zone, area.upper(), transport)
    known = None if settings.service == "energinet" else entsoe.find_area(area)
    asked = settings.area is not None or settings.service != "auto"
    # Great Britain stopped publishing there in 2021.
    if known is None or (known.name in ("GB", "UK") and not asked):
        raise (InputError if asked else NoService)(
            f"No service is known for {area}. Load files with `nightwind ingest`, or set area "
            f"under [zones.{zone.name}.fetch]: DK1 or DK2 for Energinet, an EIC code for ENTSO-E."
        )
    if not (token := os.environ.get("ENTSOE_API_KEY", "").strip()):
        raise NoService(f"{zone.name} comes from ENTSO-E: put your token in ENTSOE_API_KEY.")
    return entsoe.Entsoe(zone, known.code, Transport(settings, settings.entsoe_pace_seconds, token))
