"""What an award comes to on the real day, once what fell out has been bought again."""

from dataclasses import dataclass

import numpy as np

from ....market.arrays import Floats, Ints
from .clearing import Award, Tender
from .water_filling import water_fill


@dataclass(frozen=True)
class Delivered:
    kept_mw: Floats
    """Steps by directions by products by providers: the part of the award that had room."""
    rebought_mw: Floats
    shortfall_mw: Floats
    """Steps by directions by products: what nobody had room for below the shortfall price."""

    @property
    def held_mw(self) -> Floats:
        return self.kept_mw + self.rebought_mw

    def rebuy_cost(self, tender: Tender) -> float:
        """Summed over steps, per hour. Each provider goes on up its own curve."""
        return float((tender.hourly_cost(self.held_mw) - tender.hourly_cost(self.kept_mw)).sum())


def deliverable_mw(held_mw: Floats, room_mw: Floats) -> Floats:
    """The part of each award that fits the real room. The last product is given up first."""
    stacked = np.minimum(held_mw.cumsum(axis=2), room_mw[:, :, None])
    return np.diff(stacked, axis=2, prepend=0)


def deliver(tender: Tender, award: Award, block: Ints, room_mw: Floats) -> Delivered:
    """Each step buys what it lacks from the cheapest room left, the first product first.

    `block` gives each step's row of the award, and `room_mw` its real room.
    """
    awarded = award.held_mw[block]
    kept = deliverable_mw(awarded, room_mw)
    # Rounded to the watt, so that the solver's last digits do not read as a shortfall.
    lacking = award.shortfall_mw[block] + (awarded - kept).sum(axis=-1).round(6)
    offered, is_link, link_mw = tender.limits()
    rebought, marginal = np.zeros_like(kept), tender.marginal_cost(kept)
    for column in np.flatnonzero(lacking.any(axis=(0, 1))):
        links, product = offered[column] & is_link, [column]
        spare_link = link_mw[column] - kept[:, :, column, links].sum(axis=-1, keepdims=True)
        spare = room_mw - (kept + rebought).sum(axis=2)
        spare = np.where(is_link, spare_link / max(links.sum(), 1), spare) * offered[column]
        curves = tender.quadratic[..., product, :], marginal[:, :, product]
        wanted = lacking[:, :, product]
        again = water_fill(Tender(wanted, *curves, np.maximum(spare, 0), tender.shortfall_price))
        rebought[:, :, product], lacking[:, :, product] = again.held_mw, again.shortfall_mw.round(6)
    return Delivered(kept, rebought, lacking)
