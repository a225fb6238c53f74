"""Which datasets of which services a zone takes, given what it holds already."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from ..market.zone import Zone
from ..sources.services.choice import NoService, market_services, weather_services
from ..sources.services.datasets import Dataset, Service
from ..sources.services.feed import Feed
from ..sources.services.planning import given_before
from ..warehouse.requests import held_series, past_requests
from .session import Session


@dataclass
class Supply:
    chains: list[tuple[Service, Sequence[Dataset]]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    """What is not fetched, and why."""


def supply_of(session: Session, zone: Zone, now: int, *, asked: bool) -> Supply:
    """`asked` is false for a night, which starts no new feed for a zone that has its prices."""
    settings, writer, supply = session.config.fetch(zone.name), session.writer, Supply()
    try:
        services = market_services(zone, settings, now)
    except NoService as reason:
        services = []
        supply.notes.append(str(reason))
    unnamed, given = settings.service == "auto", set[str]()
    for service in services:
        past, others = (
            past_requests(writer, zone, service, 0),
            held_series(writer, zone.name, service),
        )
        is_new = unnamed and isinstance(service, Feed) and not past
        if is_new and not asked and others & {"price_da", "price_rt"}:
            continue
        before = set(given)
        for chain in service.chains:
            wanted = []
            for dataset in chain:
                if dataset.name in settings.skip or before & set(dataset.watched):
                    continue
                foreign = sorted(others & set(dataset.watched))
                if unnamed and dataset.guarded and foreign and not given_before(dataset, past):
                    supply.notes.append(
                        f"{zone.name}: {service.name} {dataset.name} is left alone, since "
                        f"{foreign[0]} comes from elsewhere. To take it too, name its service "
                        f"under [zones.{zone.name}.fetch]."
                    )
                    continue
                wanted.append(dataset)
                given.update(dataset.watched)
            supply.chains += [(service, wanted)] if wanted else []
    own, anywhere = held_series(writer, zone.name), held_series(writer, None)
    for weather in weather_services(zone, settings, now):
        if weather.specs[0].variable_for not in anywhere - own:
            supply.chains += [
                (weather, c) for c in weather.chains if c[0].name not in settings.skip
            ]
    supply.notes += [
        f"{spec.name} has a place and no inputs. For forecasts of its weather, set weather = "
        f'["wind_speed_100m"] or the like under [series.{spec.name}].'
        for spec in zone.catalog.values()
        if spec.latitude is not None and spec.like and not (spec.inputs or spec.forecast_of)
    ]
    if not (supply.chains or supply.notes):
        supply.notes.append(f"{zone.name} has every dataset in fetch.skip.")
    return supply
