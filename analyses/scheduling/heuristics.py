"""The causal heuristics of Subramanian (2013, sections 3.3.1 to 3.3.5)."""

from collections.abc import Callable

import numpy as np

from ...assets.deferrable.load import fill
from ...market.arrays import Floats
from .problem import Decision, Moment


def nominal(now: Moment) -> Decision:
    """No coordination: every task at its nominal rate, and storage idle."""
    return now.nominal_mw, np.zeros(len(now.stored_mwh))


def edf(now: Moment) -> Decision:
    """Earliest deadline first."""
    return _by_priority(now, now.active.departure_h, adjusted=False)


def llf(now: Moment) -> Decision:
    """Least laxity first."""
    return _by_priority(now, now.active.laxity_h, adjusted=False)


def dpas(now: Moment) -> Decision:
    """Deadline-prioritised adjusted scheduling: nominal rates first, then any surplus."""
    return _by_priority(now, now.active.departure_h, adjusted=True)


def lpas(now: Moment) -> Decision:
    """Laxity-prioritised adjusted scheduling."""
    return _by_priority(now, now.active.laxity_h, adjusted=True)


HEURISTICS: dict[str, Callable[[Moment], Decision]] = {
    policy.__name__: policy for policy in (nominal, edf, llf, dpas, lpas)
}


def _by_priority(now: Moment, urgency: Floats, *, adjusted: bool) -> Decision:
    order = urgency.argsort(kind="stable")
    most = now.most_mw[order]
    first_call = np.minimum(now.nominal_mw[order], most) if adjusted else most
    discharge, charge = -now.device_range_mw[0], now.device_range_mw[1]
    # Devices back only the first call; generation alone may then go on to the rate limits.
    served = fill(now.generation_mw + sum(discharge), first_call)
    if adjusted and (spare := now.generation_mw - served.sum()) > 0:
        served += fill(spare, most - served)
    power = np.empty(len(served))
    power[order] = served
    power = np.maximum(power, now.least_mw)
    if not len(charge):
        return power, charge
    surplus = now.generation_mw - power.sum()
    return power, fill(surplus, charge) - fill(-surplus, discharge)
