"""A piecewise-linear map from wind speed to power."""

from dataclasses import dataclass

import numpy as np

from ..market.arrays import Floats
from ..market.errors import InputError


@dataclass(frozen=True)
class PowerCurve:
    """Straight between its knots, and level beyond them."""

    speeds: Floats
    powers: Floats

    @classmethod
    def fit(cls, speed: Floats, power: Floats, knots: int = 20) -> "PowerCurve":
        """Least squares, with knots at the speed's quantiles. It may fall, as at cut-out."""
        speed, power = _paired(speed, power)
        speeds = np.unique(np.quantile(speed, np.linspace(0, 1, knots)))
        tents = np.column_stack([np.interp(speed, speeds, unit) for unit in np.eye(len(speeds))])
        return cls(speeds, np.clip(np.linalg.lstsq(tents, power)[0], power.min(), power.max()))

    @classmethod
    def matching(cls, speed: Floats, power: Floats, knots: int = 201) -> "PowerCurve":
        """The rising curve that gives the speeds the distribution of the powers.

        Least squares averages away the scatter around the curve, and with it calms and full output.
        """
        levels = np.linspace(0, 1, knots)
        speeds, powers = (np.quantile(values, levels) for values in _paired(speed, power))
        speeds, groups = np.unique(speeds, return_inverse=True)
        return cls(speeds, np.bincount(groups, powers) / np.bincount(groups))

    def __call__(self, speed: Floats) -> Floats:
        return np.interp(speed, self.speeds, self.powers)


def _paired(speed: Floats, power: Floats) -> tuple[Floats, Floats]:
    both = ~np.isnan(speed + power)
    if not both.any():
        raise InputError("A power curve needs steps in which both speed and power are known.")
    return speed[both], power[both]
