"""What `boosted` learns from: each input with its neighbouring hours, the sun and the calendar."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ...market.arrays import Floats
from ..clock import DAILY_WAVES, HOURS, design_matrix, earlier, instants, moved
from ..day_types import day_types
from ..power_curve import PowerCurve
from ..sun import Place
from .base import Origin
from .inputs import Input, magnitude

_LEADING = 2
"""So many of the most telling inputs are shown hour by hour around each hour."""
_KNOTS = 8


@dataclass(frozen=True)
class Features:
    """Two views of the same hours, each with a row per hour."""

    raw: Floats
    """For trees, which find their own thresholds."""
    linear: Floats
    """In which output is nearly linear, as each input has passed through its power curve."""


@dataclass(frozen=True)
class FeatureMaker:
    curves: Mapping[Input, PowerCurve]
    """The most telling input first."""
    place: Place | None

    @classmethod
    def fit(
        cls, origin: Origin, inputs: Mapping[Input, list[Floats]], target: Floats
    ) -> "FeatureMaker":
        curves, errors, seen = {}, {}, ~np.isnan(target)
        for source, parts in inputs.items():
            if (both := seen & ~np.isnan(driver := magnitude(parts))).any():
                curves[source] = PowerCurve.fit(driver[both], target[both], _KNOTS)
                errors[source] = np.abs(curves[source](driver[both]) - target[both]).mean()
        spec, place = origin.spec, None
        if spec.latitude is not None and spec.longitude is not None:
            place = Place(spec.latitude, spec.longitude)
        elif spec.weather == "solar":
            place = Place.of_plant(instants(origin.day, len(target))[seen], target[seen])
        return cls(
            {source: curves[source] for source in sorted(curves, key=errors.__getitem__)}, place
        )

    def __call__(
        self, origin: Origin, inputs: Mapping[Input, list[Floats]], others: list[Floats]
    ) -> Features:
        """Of these tables, which end with the delivery day. `others` join as they are."""
        raw, linear, leaders = [HOURS, *others], [*DAILY_WAVES, *others], []
        for rank, (source, curve) in enumerate(self.curves.items()):
            parts = inputs[source]
            value = magnitude(parts)
            near, power = _around(value, 2), curve(value)
            raw += [value, near.mean(axis=0)]
            linear += [power, curve(near).mean(axis=0), *parts]
            if len(parts) == 2:
                angle = np.arctan2(parts[0], parts[1])
                raw += [np.sin(angle), np.cos(angle)] if rank < 2 * _LEADING else [angle]
                if rank < _LEADING:
                    linear += [
                        power * wave(k * angle) for wave in (np.sin, np.cos) for k in (1, 2, 3)
                    ]
            if rank < _LEADING:
                wide = _around(value, 6)
                sides = np.delete(wide[3:-3], 3, axis=0)
                raw += [*sides, wide.mean(axis=0), sides.std(axis=0)]
                linear += [*curve(sides), curve(wide).mean(axis=0)]
                leaders.append((value, power, np.ptp(curve.speeds) + 1e-9))
        # Of two heights it is the shear, and of two kinds of radiation the clearness.
        (value, power, _), (second, _, span) = leaders[0], leaders[-1]
        raw.append(value / (np.abs(second) + 0.01 * span))
        days = len(value)
        if self.place:
            sun = self.place.sun(instants(origin.day, days))
            height = np.maximum(sun[0], 0)
            clearness = value / (height + 0.1)
            raw += [*sun, clearness, _around(value, 2).sum(0) / (_around(height, 2).sum(0) + 0.5)]
            linear += [height, clearness, *(x * part for x in (height, power) for part in sun)]
        if not origin.spec.weather:
            flags = day_types(origin.known.zone, origin.day.date, days).T[..., None]
            raw += [*flags]
            linear += [*flags]
        return Features(design_matrix(raw, value.shape), design_matrix(linear, value.shape))


def _around(table: Floats, hours: int) -> Floats:
    """The table from `hours` earlier to as many later. The next day is not known at the gate."""
    before = [earlier(table, k) for k in range(hours, 0, -1)]
    stack = np.array([*before, *(moved(table, k) for k in range(hours + 1))])
    return np.where(np.isnan(stack), table, stack)
