"""The DC power flow: how injections at buses become flows on branches."""

from collections.abc import Iterable

import numpy as np

from ...market.arrays import Floats, Ints
from ...market.errors import InputError
from ..network import Network


class PowerFlow:
    """A network's matrices, after the MATPOWER manual (Zimmerman and Murillo-Sanchez, 3.7)."""

    def __init__(self, network: Network) -> None:
        from scipy import sparse
        from scipy.sparse.linalg import splu

        self._position = {bus.number: place for place, bus in enumerate(network.buses)}
        branches, links, base = network.branches, network.links, network.base_mva
        at_bus = sparse.csr_array(sparse.eye_array(len(network.buses)))
        starts, ends = ([getattr(b, end) for b in branches] for end in ("from_bus", "to_bus"))
        slopes = np.array([branch.mw_per_radian(base) for branch in branches])

        self.incidence = at_bus[self.positions(starts)] - at_bus[self.positions(ends)]
        self.mw_per_radian = self.incidence.multiply(slopes[:, None]).tocsr()
        self.shift_mw = -slopes * np.radians([branch.shift_degrees for branch in branches])
        self.low_mw, self.high_mw = np.reshape([b.limits_mw(base) for b in branches], (-1, 2)).T

        self.link_low_mw = np.array([link.min_mw for link in links], dtype=float)
        self.link_high_mw = np.array([link.max_mw for link in links], dtype=float)
        self.link_injection = np.zeros((len(network.buses), len(links)))
        for column, link in enumerate(links):
            self.link_injection[self._position[link.from_bus], column] -= 1
            self.link_injection[self._position[link.to_bus], column] += 1 - link.loss_share

        areas = network.synchronous_areas()
        self.areas = np.array([np.isin(list(self._position), area) for area in areas], dtype=float)
        self.references = self.positions(area[0] for area in areas)
        self._free = np.setdiff1d(np.arange(len(network.buses)), self.references)
        susceptance = (self.incidence.T @ self.mw_per_radian)[self._free][:, self._free]
        try:
            self._factors = splu(susceptance.tocsc())
        except RuntimeError:
            raise InputError("The reactances cancel, so the flows are not determined.") from None

    def positions(self, numbers: Iterable[int]) -> Ints:
        """Where these bus numbers stand in the network's list of buses."""
        return np.array([self._position[number] for number in numbers], dtype=np.int64)

    def transfer(self, injection_mw: Floats) -> Floats:
        """The flows that injections cause when the reference buses take up what is left over."""
        return self.mw_per_radian[:, self._free] @ self._factors.solve(injection_mw[self._free])

    def flows_mw(self, injection_mw: Floats) -> Floats:
        """The flow on each branch, phase shifts included, for one injection at each bus."""
        return self.transfer(injection_mw - self.incidence.T @ self.shift_mw) + self.shift_mw
