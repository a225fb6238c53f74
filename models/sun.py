"""Where the sun stands, and where on Earth a solar plant must be."""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from ..market.arrays import Floats
from ..market.calendar import DAY

_J2000 = 946_728_000
_MOST_SAMPLES = 1500


@dataclass(frozen=True)
class Place:
    """In degrees north and east."""

    latitude: float
    longitude: float

    def sun(self, ts: Floats) -> tuple[Floats, Floats, Floats]:
        """The unit vector towards the sun at these instants: its up, east and north parts."""
        declination, greenwich = _subsolar(ts)
        latitude, hour = np.radians(self.latitude), greenwich + np.radians(self.longitude)
        along, across = np.sin(declination), np.cos(declination) * np.cos(hour)
        return (
            np.sin(latitude) * along + np.cos(latitude) * across,
            -np.cos(declination) * np.sin(hour),
            np.cos(latitude) * along - np.sin(latitude) * across,
        )

    @classmethod
    def of_plant(cls, ts: Floats, output: Floats) -> "Place":
        """The place whose daylight best matches the instants at which there was output."""
        stride = len(ts) // _MOST_SAMPLES + 1
        # A stride that shares a factor with 24 would see only some hours of the day.
        while np.gcd(stride, 24) > 1:
            stride += 1
        ts, lit = ts[::stride], output[::stride] > 0.005 * np.quantile(output, 0.99)

        def misfit(place: Place) -> float:
            return float(np.mean((expit(place.sun(ts)[0] / 0.04) - lit) ** 2))

        best = cls(0, 0)
        for spacing, north, east in ((30, 2, 6), (10, 2, 2), (3, 2, 2), (1, 2, 2)):
            near = [
                cls(best.latitude + spacing * up, (best.longitude + spacing * on + 180) % 360 - 180)
                for up in range(-north, north + 1)
                for on in range(-east, east + 1)
            ]
            best = min(near, key=misfit)
        return best


def _subsolar(ts: Floats) -> tuple[Floats, Floats]:
    """The sun's declination and Greenwich hour angle in radians (Michalsky 1988)."""
    days = (ts - _J2000) / DAY
    anomaly = np.radians(357.528 + 0.9856003 * days)
    ecliptic = np.radians(
        280.460 + 0.9856474 * days + 1.915 * np.sin(anomaly) + 0.020 * np.sin(2 * anomaly)
    )
    tilt = np.radians(23.439 - 4e-7 * days)
    ascension = np.arctan2(np.cos(tilt) * np.sin(ecliptic), np.cos(ecliptic))
    sidereal = np.radians(280.46061837 + 360.98564736629 * days)
    return np.arcsin(np.sin(tilt) * np.sin(ecliptic)), sidereal - ascension
