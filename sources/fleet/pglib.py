"""Unit commitment instances in the JSON format of the IEEE PES library pglib-uc."""

import json
from collections import Counter
from dataclasses import dataclass
from math import isclose, isfinite
from pathlib import Path
from typing import Any

import numpy as np

from ...assets.generator import Fleet, InitialState, StartCost, Unit
from ...market.arrays import Floats
from ...market.errors import InputError


@dataclass(frozen=True)
class _Record:
    """A JSON object whose faults are reported under the name of its owner."""

    owner: str
    fields: Any

    def fault(self, text: str) -> InputError:
        return InputError(f"{self.owner}: {text}.")

    def get(self, key: str, kind: type | tuple[type, ...], wanted: str) -> Any:
        if not isinstance(self.fields, dict) or key not in self.fields:
            raise self.fault(f"the key {key!r} is missing")
        if not isinstance(value := self.fields[key], kind):
            raise self.fault(f"{key} must be {wanted}, not {value!r:.40}")
        return value

    def number(self, key: str) -> float:
        if not isfinite(value := self.get(key, (int, float), "a number")):
            raise self.fault(f"{key} must be a number, not {value}")
        return float(value)

    def count(self, key: str) -> int:
        if (value := self.number(key)) < 0 or value % 1:
            raise self.fault(f"{key} must be a whole number of 0 or more, not {value:g}")
        return int(value)

    def flag(self, key: str) -> bool:
        if (value := self.number(key)) not in (0, 1):
            raise self.fault(f"{key} must be 0 or 1, not {value:g}")
        return bool(value)

    def records(self, key: str) -> list["_Record"]:
        if not (items := self.get(key, list, "a list")):
            raise self.fault(f"{key} is empty")
        return [_Record(f"{self.owner}, {key}", item) for item in items]

    def hourly(self, key: str, hours: int) -> Floats:
        values = self.get(key, list, "a list")
        if len(values) != hours:
            raise self.fault(f"{key} has {len(values)} values, but time_periods is {hours}")
        for hour, value in enumerate(values, 1):
            if not isinstance(value, int | float) or not isfinite(value):
                raise self.fault(f"{key} must be a number in period {hour}, not {value!r}")
        return np.array(values, dtype=float)


def read_pglib(path: Path) -> Fleet:
    try:
        fields = json.loads(path.read_text(encoding="utf-8-sig"), object_pairs_hook=_distinct)
    except (OSError, ValueError) as error:
        raise InputError(f"Not readable as JSON: {error}.") from None
    case = _Record("The pglib-uc instance", fields)
    thermal = case.get("thermal_generators", dict, "an object of units by name")
    if not (hours := case.count("time_periods")):
        raise case.fault("time_periods must be at least 1")
    demand = case.hourly("demand", hours)
    reserve = case.hourly("reserves", hours) if "reserves" in fields else np.zeros(hours)
    if reserve.min() < 0:
        raise case.fault(f"reserves is negative in period {reserve.argmin() + 1}")
    units = tuple(_unit(name, _Record(f"Unit {name}", unit)) for name, unit in thermal.items())
    hourly = (demand, reserve, *_renewable_range(case, hours))
    return Fleet(path.stem, units, *(tuple(values.tolist()) for values in hourly))


def _distinct(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """JSON parsers keep the last of two equal keys, which would silently drop a unit."""
    for key, count in Counter(key for key, _ in pairs).items():
        if count > 1:
            raise InputError(f"{key} appears {count} times. Give each unit and key once.")
    return dict(pairs)


def _renewable_range(case: _Record, hours: int) -> tuple[Floats, Floats]:
    lowest, highest = np.zeros(hours), np.zeros(hours)
    if not case.fields.get("renewable_generators"):
        return lowest, highest
    for name, fields in case.get("renewable_generators", dict, "an object of units").items():
        plant = _Record(f"Unit {name}", fields)
        low, high = (plant.hourly(f"power_output_{end}", hours) for end in ("minimum", "maximum"))
        if (low > high).any():
            raise plant.fault(
                f"its minimum is above its maximum in period {(low > high).argmax() + 1}"
            )
        lowest, highest = lowest + low, highest + high
    return lowest, highest


def _unit(name: str, unit: _Record) -> Unit:
    low, high = unit.number("power_output_minimum"), unit.number("power_output_maximum")
    if low > high:
        raise unit.fault(f"power_output_minimum {low:g} is above power_output_maximum {high:g}")
    points = unit.records("piecewise_production")
    corners = list(dict.fromkeys((point.number("mw"), point.number("cost")) for point in points))
    output, cost = zip(*corners, strict=True)
    if not (isclose(output[0], low, abs_tol=1e-6) and isclose(output[-1], high, abs_tol=1e-6)):
        raise unit.fault(
            f"piecewise_production runs from {output[0]:g} to {output[-1]:g} MW, "
            f"but must run from its minimum of {low:g} to its maximum of {high:g} MW"
        )
    if unit.flag("unit_on_t0"):
        initial = InitialState(True, unit.count("time_up_t0"), unit.number("power_output_t0"))
    else:
        initial = InitialState(False, unit.count("time_down_t0"))
    return Unit(
        name,
        output,
        cost,
        tuple(StartCost(s.count("lag"), s.number("cost")) for s in unit.records("startup")),
        min_up_hours=max(1, unit.count("time_up_minimum")),
        min_down_hours=max(1, unit.count("time_down_minimum")),
        ramp_up_mw=unit.number("ramp_up_limit"),
        ramp_down_mw=unit.number("ramp_down_limit"),
        startup_mw=unit.number("ramp_startup_limit"),
        shutdown_mw=unit.number("ramp_shutdown_limit"),
        must_run=unit.flag("must_run"),
        initial=initial,
    )
