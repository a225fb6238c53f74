"""A flexible load through one day, seeing each task once it has arrived."""

import numpy as np

from ...assets.deferrable.load import fill
from ...assets.deferrable.tasks import Tasks
from ...market.arrays import Floats
from .horizon import Horizon


class Charging:
    """It draws what was planned, least laxity first, and more where deadlines demand it."""

    def __init__(
        self, tasks: Tasks, horizon: Horizon, plan_mw: Floats, power_mw: float | None
    ) -> None:
        self.tasks, self.plan_mw, self.dt = tasks, plan_mw, horizon.dt
        self.power_mw = power_mw or np.inf
        self.room_mwh = tasks.hours_present(horizon.edges_h) * tasks.rate_mw[:, None]
        self.after_mwh = self.room_mwh.sum(axis=1, keepdims=True) - self.room_mwh.cumsum(axis=1)
        self.owed_mwh, self.beyond_mwh = tasks.servable_mwh, tasks.energy_mwh - tasks.servable_mwh
        self.drawn_mw: list[float] = []

    @property
    def lacking_mwh(self) -> Floats:
        return self.owed_mwh + self.beyond_mwh

    def wanted_mw(self, room_mw: float = np.inf, *, at_any_price: bool) -> float:
        """Whatever the tasks now known need beyond the plan is spread evenly up to its deadline.

        It stays within `room_mw`, unless even a steady draw from now on must exceed that.
        """
        step = len(self.drawn_mw)
        here, dt = self._here(), self.dt[step:]
        most = min(
            np.minimum(self.owed_mwh[here], self.room_mwh[here, step]).sum() / dt[0], self.power_mw
        )
        if not (most and at_any_price):
            return float(min(self.plan_mw[step], most))
        due = np.maximum(self.owed_mwh[here, None] - self.after_mwh[here, step:], 0).sum(axis=0)
        behind = (due - np.cumsum(self.plan_mw[step:] * dt)) / np.cumsum(dt)
        room_mw = max(room_mw, (due / np.cumsum(dt)).max())
        return float(min(self.plan_mw[step] + max(behind.max(), 0), room_mw, most))

    def urgent_mw(self) -> float:
        """What cannot wait for a later step."""
        step, here = len(self.drawn_mw), self._here()
        return float(
            np.maximum(self.owed_mwh[here] - self.after_mwh[here, step], 0).sum() / self.dt[step]
        )

    def draw(self, mw: float) -> None:
        step, here = len(self.drawn_mw), self._here()
        if mw > 0:
            owed, after = self.owed_mwh[here], self.after_mwh[here, step]
            order = np.argsort((after - owed) / self.tasks.rate_mw[here], kind="stable")
            most = np.minimum(owed, self.room_mwh[here, step])[order]
            least = np.clip((owed - after)[order], 0, most)
            # First what each must have now, and then the rest in the same order.
            given = fill(mw * self.dt[step], np.append(least, most - least))
            self.owed_mwh[here[order]] -= given[: len(order)] + given[len(order) :]
        self.drawn_mw.append(mw)

    def _here(self) -> np.ndarray:
        return np.flatnonzero((self.room_mwh[:, len(self.drawn_mw)] > 0) & (self.owed_mwh > 1e-12))
