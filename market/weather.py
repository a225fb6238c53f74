"""The weather variables that a series can ask for, under Open-Meteo's names."""

from typing import Literal, NamedTuple


class Variable(NamedTuple):
    unit: str
    timing: Literal["instant", "hour before", "angle"] = "instant"
    """Whether a value holds at its stamp or over the hour before. Angles are not averaged."""


VARIABLES = {
    **{f"wind_speed_{height}m": Variable("m/s") for height in (10, 100, 200)},
    **{f"wind_direction_{height}m": Variable("deg", "angle") for height in (10, 100, 200)},
    "temperature_2m": Variable("degC"),
    "relative_humidity_2m": Variable("%"),
    "cloud_cover": Variable("%"),
    "surface_pressure": Variable("hPa"),
    "precipitation": Variable("mm", "hour before"),
    **{
        f"{kind}_radiation": Variable("W/m2", "hour before")
        for kind in ("shortwave", "direct", "diffuse")
    },
}

DELAY = "7 h"
"""From a run's nominal time until it is out. Global models take four to six hours, as a rule."""
