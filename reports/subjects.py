"""What each built-in study is a study of, with the size of its asset."""

from collections.abc import Collection
from typing import Any

DEFAULT_MW = {
    "wind_bidding": 50,
    "wind_storage": 10,
    "coupling": 30,
    "thermostats": 30,
    "procurement": 100,
    "tariff": 15,
    "scheduling": 2,
}
"""The farm or the peak load whose size is unset. A test holds these to the settings' own words."""


def study_subject(name: str, settings: Any, meters: Collection[str]) -> str:
    """`meters` are the series that the user loaded into a zone which inherits its market."""

    def farm() -> str:
        if settings.capacity_mw is None and "wind" in meters:
            return "Your metered wind farm"
        return f"{settings.capacity_mw or DEFAULT_MW[name]:,g} MW wind farm"

    def load() -> str:
        if settings.peak_load_mw is None and "load" in meters:
            return "Your metered load"
        return f"Load of {settings.peak_load_mw or DEFAULT_MW[name]:,g} MW at its peak"

    match name if settings else None:
        case "wind_bidding":
            return farm()
        case "wind_storage":
            return f"{farm()} with a {settings.battery_mwh:,g} MWh battery"
        case "coupling":
            daily = f" of {settings.energy_mwh:,g} MWh a day" if settings.energy_mwh else ""
            return f"{farm()} with a flexible load{daily}"
        case "thermostats":
            return f"{farm()} with {settings.customers:,} homes"
        case "procurement" | "tariff":
            return load()
        case "scheduling" if settings.sessions:
            return f"{load()}, with the sessions in {settings.sessions}"
        case "scheduling":
            return f"{load()}, {settings.deferrable_share:.0%} of it deferrable"
        case "ev_charging" if settings.sessions:
            return f"The sessions in {settings.sessions}"
        case "ev_charging":
            return f"{settings.vehicles:,} vehicles on one feeder"
        case "reserve_sharing" | "reserve_dispatch":
            return f"The whole zone's reserve, from {len(settings.units)} providers"
        case "commitment":
            return (
                f"The fleet in {settings.fleet}" if settings.fleet else _TEST_SYSTEM.format("zone")
            )
        case "demand_response" | "auction" if settings.network:
            return f"The network in {settings.network}"
        case "demand_response" | "auction":
            peak = settings.peak_load_mw
            return _TEST_SYSTEM.format(f"peak of {peak:,g} MW" if peak else "zone")
        case _:
            return ""


_TEST_SYSTEM = "The RTS-GMLC test system, scaled to the {}"
