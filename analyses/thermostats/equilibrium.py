"""Subscriptions and savings that bear each other out (Deng, Oren and Gross 2012, Algorithm 1)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ...market.arrays import Floats, Ints
from ...market.errors import InputError
from .contracts import Menu
from .tracking import Tracker, Tracking

_STRAGGLERS = 0.005
"""The share of the customers below which a contract that nobody wants is emptied at once."""
_INDIFFERENCE = 2e-4
"""The share of the bill that nobody switches for: a tenth of a cent a day in the paper's case."""


@dataclass(frozen=True)
class Equilibrium:
    subscribers: Ints
    tracking: Tracking
    """The day with these subscribers."""
    converged: bool
    history: Ints
    """The subscribers of each contract in each iteration."""


def _discontent(menu: Menu, subscribers: Ints, daily_savings: Floats) -> int:
    """How far the subscriptions are from any that savings very close to these would attract.

    Some slack is needed because the smallest positive saving draws thousands of tolerant
    customers, and the smallest loss repels them all.
    """
    slack = _INDIFFERENCE * menu.daily_bill * (2 * np.eye(len(subscribers)) - 1)
    fewest, most = (
        [menu.takers(n, daily_savings + nudge) for n, nudge in enumerate(nudges)]
        for nudges in (-slack, slack)
    )
    return int(np.abs(subscribers - np.clip(subscribers, fewest, most)).max())


def find_equilibrium(
    tracker: Tracker,
    supply_mw: Floats,
    first_savings: ArrayLike = (0.15, 0.5),
    iterations: int = 30,
) -> Equilibrium:
    """Move customers toward their best contracts until none would gain noticeably by switching.

    `first_savings` are promised per day at the outset. If the iterations run out, the result is the
    one that came closest.
    """
    menu = tracker.menu
    if np.shape(first_savings) != menu.rebates.shape or iterations < 1:
        raise InputError("An equilibrium needs a first saving for each contract, and an iteration.")
    days = len(supply_mw) * tracker.dt / 24
    crowd = menu.subscribers(first_savings).astype(float)
    stride, last_wish = np.full_like(crowd, menu.customers / 4), np.zeros_like(crowd)
    tried: list[tuple[int, Ints, Tracking]] = []
    for _ in range(iterations):
        subscribers = crowd.astype(int)
        tracking = tracker.track(supply_mw, subscribers)
        tried.append(
            (_discontent(menu, subscribers, tracking.saving / days), subscribers, tracking)
        )
        if tried[-1][0] == 0:
            break
        # The paper moves everyone at once. That can swing for ever, or empty a contract that would
        # have paid a smaller crowd; an empty contract saves nothing, so nobody would come back.
        wanted = menu.subscribers(tracking.saving / days)
        wish = wanted - crowd
        stride *= np.where(wish * last_wish < 0, 0.5, 1.2)
        move = np.clip(wish, -np.minimum(stride, 0.7 * crowd), stride)
        stride, last_wish = np.where(move == wish, stride, np.maximum(np.abs(move), 1)), wish
        crowd = np.where((wanted == 0) & (crowd < _STRAGGLERS * menu.customers), 0, crowd + move)
        crowd *= menu.customers / max(menu.customers, crowd.sum())
    discontent, subscribers, tracking = min(tried, key=lambda attempt: attempt[0])
    history = np.array([attempt[1] for attempt in tried])
    return Equilibrium(subscribers, tracking, discontent == 0, history)
