"""Voltages on a radial feeder, and the check that keeps them up."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...market.arrays import Floats, Ints
from ...market.errors import InputError

Line = tuple[int, float, float]
"""The node that a line comes from, and its resistance and reactance in ohms."""


@dataclass(frozen=True, eq=False)
class Feeder:
    """A balanced three-phase feeder in the LinDistFlow model (Baran and Wu 1989).

    The base load is spread evenly over its nodes, and vehicles draw at unity power factor.
    """

    drop_per_mw: Floats
    """Nodes by nodes: the fall in squared per-unit voltage for each MW of charging."""
    drop_per_base_mw: Floats
    min_voltage_pu: float

    @classmethod
    def radial(
        cls,
        lines: Sequence[Line],
        volts: float = 400.0,
        power_factor: float = 0.95,
        min_voltage_pu: float = 0.94,
    ) -> "Feeder":
        """The k-th line feeds node k. Node 0 is the transformer, held at 1 per unit."""
        on_path = np.zeros((len(lines) + 1, len(lines)))
        for number, (parent, _, _) in enumerate(lines):
            if not 0 <= parent <= number:
                raise InputError(f"line {number + 1} must come from a node from 0 to {number}")
            on_path[number + 1] = on_path[parent]
            on_path[number + 1, number] = 1
        _, resistance, reactance = np.array(lines, dtype=float).T
        active, reactive = (
            2e6 / volts**2 * (on_path[1:] * ohms) @ on_path[1:].T
            for ohms in (resistance, reactance)
        )
        base = active + np.tan(np.arccos(power_factor)) * reactive
        return cls(active, base.mean(axis=1), min_voltage_pu)

    @property
    def nodes(self) -> int:
        return len(self.drop_per_base_mw)

    def lowest_voltage_pu(self, base_mw: Floats, node: Ints, power_mw: Floats) -> Floats:
        """For each step, given vehicles-by-steps power and each vehicle's node, counted from 1."""
        drop = self.drop_per_mw[:, node - 1] @ power_mw + self.drop_per_base_mw[:, None] * base_mw
        return np.sqrt(np.maximum(1 - drop.max(axis=0), 0))

    def shed(self, base_mw: float, node: Ints, power_mw: Floats, needed_mwh: Floats) -> Floats:
        """Stop the fullest batteries, one by one, until no voltage is too low (section 5.6.1).

        A vehicle whose charging does not touch a node that is too low goes on.
        """
        drops = self.drop_per_mw[:, node - 1] * power_mw
        excess = drops.sum(axis=1) + self.drop_per_base_mw * base_mw - (1 - self.min_voltage_pu**2)
        kept = power_mw.copy()
        order = needed_mwh.argsort(kind="stable")
        for vehicle in order[power_mw[order] > 0]:
            if not (low := excess > 0).any():
                break
            if drops[low, vehicle].any():
                excess -= drops[:, vehicle]
                kept[vehicle] = 0
        return kept
