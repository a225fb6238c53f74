"""The `[series.NAME]` sections, checked and joined to the built-in series."""

import re
from collections.abc import Mapping
from dataclasses import replace
from datetime import time
from typing import Any

from pydantic import Field, field_validator

from .errors import InputError, unknown
from .names import check_name
from .publication import parse_rule, seconds_in
from .series import AT_GATE, SERIES, Catalog, SeriesSpec, operator_forecast
from .settings import Settings
from .weather import DELAY, VARIABLES

ROLES = ("ts", "end", "hour", "area", "issued", "ignore")
"""What `--map` can call a column, besides a series."""

_HEADINGS = (*ROLES, "issued_at", "series", "value", "minutes", "unit", "time", "date")


class SeriesSettings(Settings):
    like: str | None = None
    """A built-in series whose unit, sign, publication rule and models it takes."""
    unit: str | None = Field(default=None, min_length=1)
    """The unit in which it is stored, if it is like no other. "currency" is the zone's."""
    description: str | None = None
    """What it is, for the table series_catalog and the report."""
    published: str | None = None
    """When a value without an issue time is known. Unset: as its like, else "60 min after"."""
    delay: str | None = None
    """How long after its issue time a value is known, such as "6 h" for a weather model."""
    capacity_mw: float | None = Field(default=None, gt=0)
    """The most that it can be. Our forecasts stay below it, and higher values are flagged."""
    latitude: float | None = Field(default=None, ge=-90, le=90)
    """Where it is measured or forecast, in degrees north."""
    longitude: float | None = Field(default=None, ge=-180, le=180)
    """Where it is measured or forecast, in degrees east."""
    inputs: tuple[str | tuple[str, str], ...] = ()
    """Series that its forecasts may use. A pair is a wind's east and north parts."""
    available: str | None = None
    """A series of its available capacity in MW, which caps its forecasts and marks past outages."""
    weather: tuple[str, ...] = ()
    """Weather at that place, such as ["wind_speed_100m"], for `fetch` to take from Open-Meteo.
    Each becomes the series NAME_VARIABLE and one of its inputs."""
    forecast_of: str | None = None
    """The series that it forecasts. It is stored, scored and offered to the ensemble."""
    model: str | None = None
    """The model under which that forecast is stored. Unset: the name of this series."""
    quantile: float | None = Field(default=None, gt=0, lt=1)
    """The quantile of that forecast that it holds. Unset: the point forecast."""

    @field_validator("published")
    @classmethod
    def _is_rule(cls, text: str) -> str:
        parse_rule(text, time())
        return text

    @field_validator("delay")
    @classmethod
    def _is_duration(cls, text: str) -> str:
        if seconds_in(text) is None:
            raise ValueError("write a duration such as '90 min', '6 h' or '2 d'")
        return text


def catalog_of(sections: Mapping[str, Any], earlier: Catalog = SERIES) -> Catalog:
    """The built-in series and these, or an `InputError` that names the key at fault."""
    declared = {}
    for name, values in sections.items():
        if not isinstance(values, Mapping):
            raise InputError(f"series.{name} must be a section such as [series.farm].")
        declared[name] = SeriesSettings.parse(values, f"series.{name}")
    for name, settings in list(declared.items()):
        for variable, own in _weather_names(name, settings).items():
            place = settings.model_dump(include={"latitude", "longitude"})
            usual = {"description": f"Forecast {variable} at {name}", "delay": DELAY}
            fixed = {"unit": VARIABLES[variable].unit, "published": AT_GATE}
            values = place | usual | dict(sections.get(own, {})) | fixed
            declared[own] = SeriesSettings.parse(values, f"series.{own}")
    catalog = Catalog(earlier)
    for name in sorted(declared, key=lambda name: declared[name].forecast_of is not None):
        _check_references(name, declared, earlier)
        catalog[name] = _spec(name, declared[name], catalog)
    for name, settings in declared.items():
        weather = _weather_names(name, settings)
        for variable, own in weather.items():
            catalog[own] = replace(catalog[own], variable=variable, variable_for=name)
        added = [own for own in weather.values() if own not in catalog[name].input_names]
        catalog[name] = replace(catalog[name], inputs=(*catalog[name].inputs, *added))
    _check_forecasts(catalog)
    for spec in catalog.values():
        if spec.available and {spec.unit, catalog[spec.available].unit} != {"MW"}:
            raise InputError(
                f'series.{spec.name}.available needs both it and {spec.available} in unit = "MW".'
            )
    return catalog


def _weather_names(name: str, settings: SeriesSettings) -> dict[str, str]:
    """The series that hold its weather, by variable."""
    if settings.weather and None in (settings.latitude, settings.longitude):
        raise InputError(f"series.{name}.weather needs the series' latitude and longitude.")
    for variable in settings.weather:
        if variable not in VARIABLES:
            raise InputError(f"series.{name}.weather: {unknown('variable', variable, VARIABLES)}")
    return {variable: f"{name}_{variable}" for variable in settings.weather}


def _check_references(name: str, declared: Mapping[str, SeriesSettings], earlier: Catalog) -> None:
    settings, names = declared[name], list(dict.fromkeys([*earlier, *declared]))
    inputs = SeriesSpec(name, "", "", inputs=settings.inputs).input_names
    for key, given, choices in (
        ("like", [settings.like], SERIES),
        ("forecast_of", [settings.forecast_of], names),
        ("inputs", inputs, names),
        ("available", [settings.available], [each for each in names if each != name]),
    ):
        for each in filter(None, given):
            if each not in choices:
                raise InputError(f"series.{name}.{key}: {unknown('series', each, choices)}")
    if name in inputs:
        raise InputError(f"series.{name}.inputs names {name} itself. Its own past is always used.")
    chain = [name]
    while chain[-1] in declared and (target := declared[chain[-1]].forecast_of):
        chain.append(target)
        if target in chain[:-1]:
            raise InputError(
                f"series.{name}.forecast_of makes a cycle: {' -> '.join(chain)}. "
                "Name the series that is measured."
            )
    if len(chain) > 2 or (chain[-1] != name and chain[-1] in SERIES and "_forecast" in chain[-1]):
        raise InputError(
            f"series.{name}.forecast_of names {chain[1]}, which is itself a forecast. "
            "Name the series that is measured."
        )


def _spec(name: str, settings: SeriesSettings, catalog: Catalog) -> SeriesSpec:
    def refuse(keys: set[str], reason: str) -> None:
        for key in sorted(keys & settings.model_fields_set):
            raise InputError(f"series.{name}.{key} cannot be set: {reason}.")

    if (settings.latitude is None) != (settings.longitude is None):
        raise InputError(f"series.{name} needs both latitude and longitude, or neither.")
    if name in SERIES:
        free = ("inputs", "available", "delay", "latitude", "longitude", "weather")
        own = f"use a name of your own, or give only {', '.join(free)}"
        refuse(set(SeriesSettings.model_fields) - {*free}, f"{name} is built in; {own}")
        base = SERIES[name]
    elif settings.forecast_of:
        target = catalog[settings.forecast_of]
        refuse(
            {"like", "unit", "inputs", "capacity_mw", "available", "weather"},
            f"it is a forecast of {target.name}",
        )
        base = replace(
            target,
            description=f"Your forecast of {target.name}",
            published=AT_GATE,
            like=operator_forecast(target.kind) if target.kind else None,
            model=check_name(settings.model or name, f"series.{name}.model"),
            inputs=(),
            available=None,
        )
    else:
        refuse({"model", "quantile"}, "it has no forecast_of")
        base = replace(SERIES[settings.like], like=settings.like) if settings.like else None
        if base and settings.unit not in (None, base.unit):
            refuse({"unit"}, f"like stores it in {base.unit}. Give ingest --unit {name}=UNIT")
        if not (base or settings.unit):
            raise InputError(f'series.{name} needs a unit, like or forecast_of, as in unit = "MW".')
        base = base or SeriesSpec(name, settings.unit or "", "Your own series")
    if name not in SERIES:
        _check_is_free(check_name(name, "a series"), catalog)
    given = settings.model_dump(exclude={"delay", "weather"}, exclude_unset=True)
    return replace(base, name=name, delay_seconds=seconds_in(settings.delay or "") or 0, **given)


def _check_is_free(name: str, catalog: Catalog) -> None:
    """Headings are matched without regard to case or punctuation, so names must differ by more."""

    def plain(text: str) -> str:
        return re.sub(r"[\W_]", "", text).lower()

    for other in (*catalog, *_HEADINGS):
        if plain(other) == plain(name):
            raise InputError(f"series.{name} clashes with the heading {other}. Rename it.")


def _check_forecasts(catalog: Catalog) -> None:
    parts: dict[tuple[str | None, str | None, float | None], str] = {}
    for spec in (spec for spec in catalog.values() if spec.forecast_of):
        other = parts.setdefault((spec.forecast_of, spec.model, spec.quantile), spec.name)
        if other != spec.name:
            raise InputError(
                f"series.{spec.name} and series.{other} are the same part of the forecast "
                f"{spec.model}. Give one another model or quantile."
            )
    for (target, model, _), name in parts.items():
        if (target, model, None) not in parts and (target, model, 0.5) not in parts:
            raise InputError(
                f"series.{name}.model: the forecast {model} has no point and no median. Declare "
                f'a series with model = "{model}", and with no quantile or quantile = 0.5.'
            )
