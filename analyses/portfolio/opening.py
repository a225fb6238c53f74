"""What a policy starts a day with, and what it leaves for the next."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, timedelta

from ..core.state import State
from .settings import Portfolio


@dataclass(frozen=True)
class Opening:
    stored_mwh: Mapping[str, float]
    owed_mwh: Mapping[str, float] = field(default_factory=dict)
    """By flexible load: what the window that is open at midnight still needs."""
    held_mw: Mapping[str, float] = field(default_factory=dict)
    """By BATTERY.PRODUCT: the capacity of the block that runs over midnight."""
    peak_mw: float = 0.0
    """The month's highest draw so far, as booked."""
    paid_mw: float = 0.0
    """The draw that plans treat as paid for: that, last month's, or one that is already bought."""
    last_peak_mw: float = 0.0

    @classmethod
    def read(cls, state: State, policy: str, portfolio: Portfolio, day: date) -> "Opening":
        """A day that was missed leaves the batteries as they were, and no window or block open."""

        def group(kind: str) -> dict[str, float]:
            start = f"{policy}.{kind}."
            return {k.removeprefix(start): v for k, v in state.items() if k.startswith(start)}

        left = date.fromordinal(int(state.get(f"{policy}.day", 1)))
        stored, peaks = group("stored") if portfolio.carry else {}, group("peak")
        levels = {}
        for name, battery in portfolio.batteries.items():
            cells = battery.cells
            levels[name] = min(
                max(stored.get(name, cells.initial_mwh), cells.min_mwh), cells.max_mwh
            )
        months = 12 * (day.year - left.year) + day.month - left.month
        booked, bought = peaks.get("booked", 0.0), peaks.get("bought", 0.0)
        peak = booked if months == 0 else 0.0
        last = peaks.get("last", 0.0) if months == 0 else booked if months == 1 else 0.0
        paid = max(peak, last, bought if months == 0 else 0.0)
        if not portfolio.carry or left != day - timedelta(1):
            return cls(levels, {}, {}, peak, paid, last)
        return cls(levels, group("owed"), group("held"), peak, paid, last)

    def state(self, policy: str, portfolio: Portfolio, day: date) -> dict[str, float]:
        """As the end of `day` hands it on. What cannot matter is left out, so that runs agree."""
        groups: dict[str, Mapping[str, float]] = {}
        if portfolio.carry:
            groups = {"stored": self.stored_mwh, "owed": self.owed_mwh, "held": self.held_mw}
        if portfolio.peak_charge:
            groups["peak"] = {
                "booked": self.peak_mw,
                "last": self.last_peak_mw,
                "bought": self.paid_mw,
            }
        values = {f"{policy}.{k}.{name}": v for k, own in groups.items() for name, v in own.items()}
        return values | {f"{policy}.day": day.toordinal()}
