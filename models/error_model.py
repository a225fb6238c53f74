"""How large and how lopsided a forecast's errors are, by hour, by level and of late."""

from dataclasses import dataclass

import numpy as np

from ..market.arrays import Floats, Ints
from .clock import HOURS_APART
from .distribution import Distribution

_NEAR_HOURS = 0.12**HOURS_APART
_LEVELS = 10
_NEAR_LEVELS = 0.3 ** np.abs(np.arange(_LEVELS)[:, None] - np.arange(_LEVELS))
_PRIOR_DAYS = 8.0
_CENTRE_PRIOR_DAYS = 30.0
_MEMORY_DAYS = 5.0
_TRUST = 0.65
"""The power to which the factor of the last days is raised, since they are few."""
_OVERFIT_DAYS = 3.0
_WILDEST = 4
"""No error counts in a scale for more than this multiple of the 98th percentile."""


@dataclass(frozen=True)
class Circumstances:
    """What was known of each step when it was forecast."""

    hour: Ints
    """On the local clock."""
    age: Ints
    """In days before the delivery day."""
    level: Floats
    """What the errors' size and shape depend on most, such as the forecast itself."""
    size: Floats
    """A first guess at the size of the error, in any unit."""
    headroom: Floats
    """A factor on the upper half of a band, for risks that past errors cannot show."""

    def __getitem__(self, steps: Ints | slice) -> "Circumstances":
        return Circumstances(*(values[steps] for values in vars(self).values()))


@dataclass(frozen=True)
class ErrorModel:
    """Each error is a centre for its hour, plus a scale times a standard error.

    The scale is a product of factors for the level, the hour and the last days' errors, and differs
    above and below the centre. Standard errors keep their own distribution at each level, so this
    is a normalised conformal predictor (Papadopoulos, Gammerman and Vovk 2008).
    """

    standard: Floats
    """The past's standard errors."""
    past_level: Floats
    level: Floats
    centre: Floats
    below: Floats
    above: Floats

    @classmethod
    def fit(cls, errors: Floats, steps: Circumstances, dt: float) -> "ErrorModel":
        """`steps` are those of the `errors` (actual less forecast), then those to be forecast."""
        count, hours, prior = len(errors), steps.hour, _PRIOR_DAYS / dt
        past = slice(count)
        # One mistyped value must not set the scale of its hour for months.
        relative = np.abs(errors) / steps.size[past]
        relative = np.minimum(relative, _wildest(relative) or np.inf)
        sizes = relative * steps.size[past]
        edges = np.sort(steps.level[past])[np.arange(1, _LEVELS) * count // _LEVELS]
        by_level = _Groups(edges.searchsorted(steps.level), count, _NEAR_LEVELS)
        by_hour = _Groups(hours, count, _NEAR_HOURS)

        scale = steps.size * (relative.sum() / count + 1e-12)
        for groups in (by_level, by_hour):
            scale *= groups.means(sizes / scale[past], prior, 1)[groups.of]
        scale *= _lately(sizes / scale[past], steps.age)

        # Clipped, so that a few spikes do not move the centre.
        scaled = errors / scale[past]
        clipped = scaled.clip(-1.5, 1.5)
        centre = by_hour.means(clipped - clipped.sum() / count, _CENTRE_PRIOR_DAYS / dt, 0)[hours]
        departures, sides = scaled - centre[past], []
        # Beyond the first power, because it is the tails that a band must hold.
        tamed, is_low = (
            np.abs(np.copysign(sizes, errors) / scale[past] - centre[past]),
            departures < 0,
        )
        tails = tamed * np.sqrt(tamed)
        for reach in (tails * is_low, tails * ~is_low):
            shares = reach * (count / (reach.sum() + 1e-12))
            sides.append(np.sqrt(by_hour.means(shares, prior, 1))[hours])
        standard = departures / np.where(is_low, sides[0][past], sides[1][past])
        # The factors were fitted to these very errors, which makes them look small.
        caution = 1 + _OVERFIT_DAYS / (count * dt / 24 + _PRIOR_DAYS)
        below, above = (caution * scale[count:] * side[count:] for side in sides)
        level, above = steps.level, above * steps.headroom[count:]
        return cls(standard, level[past], level[count:], (scale * centre)[count:], below, above)

    def around(self, point: Floats) -> Floats:
        """The table of quantiles of the steps to be forecast."""
        shape = Distribution.from_errors(
            0 * point, self.level, self.standard, self.past_level
        ).table
        reach = np.where(shape < 0, self.below[:, None], self.above[:, None])
        return (point + self.centre)[:, None] + reach * shape


def _wildest(sizes: Floats) -> float:
    """The most that any of these sizes may count for."""
    rank = len(sizes) * 98 // 100
    return _WILDEST * float(np.partition(sizes, rank)[rank])


class _Groups:
    """Steps in groups, of which the first `count` steps are past. Near groups lend each other."""

    def __init__(self, of: Ints, count: int, nearness: Floats) -> None:
        self.of, self._past, self._nearness = of, of[:count], nearness
        self._counts = nearness @ np.bincount(self._past, minlength=len(nearness))

    def means(self, values: Floats, prior: float, usual: float) -> Floats:
        """Each group's mean of the past `values`, as if `prior` more steps had been `usual`."""
        totals = self._nearness @ np.bincount(self._past, values, len(self._nearness))
        return (totals + prior * usual) / (self._counts + prior)


def _lately(sizes: Floats, ages: Ints) -> Floats:
    """For every step, the mean size of the errors in the days before its own."""
    past, days = ages[: len(sizes)], ages.max() + 1
    totals, counts = np.bincount(past, sizes, days), np.bincount(past, minlength=days)
    fading = np.append(0, 0.5 ** (np.arange(1, days) / _MEMORY_DAYS))
    total, count = (np.convolve(x[::-1], fading)[:days][::-1] for x in (totals, counts))
    return (((total + counts.max()) / (count + counts.max())) ** _TRUST)[ages]
