"""Buy reserve at least cost (Farashbashi-Astaneh 2015, eq. 6.4-6.16 and 7.1-7.20).

The model has a row for each block and direction, and no constraint joins two rows.
"""

from dataclasses import dataclass

import numpy as np

from ....assets.quadratic import QuadraticProgramme
from ....assets.solver import Solve
from ....market.arrays import Bools, Floats
from ....market.errors import CheckFailed

_NOISE = 1e-7
"""Awards below this share of the largest requirement are the solver's rounding."""
_ACCURACY, _TOLERANCE = 1e-10, 1e-5
"""What is asked of the solver, and what the checks allow."""


@dataclass(frozen=True)
class Tender:
    """What is wanted and what is on offer. Holding r MW costs `quadratic` r^2 + `linear` r."""

    required_mw: Floats
    """Blocks by directions by products."""
    quadratic: Floats
    """Directions by products by providers, as is `linear`."""
    linear: Floats
    room_mw: Floats
    """Blocks by directions by providers: what all products of a provider share."""
    shortfall_price: float
    offered: Bools | None = None
    """Products by providers. None: everyone offers everything."""
    is_link: Bools | None = None
    """By provider. The links together hold at most `link_mw` of each product."""
    link_mw: Floats | None = None

    def hourly_cost(self, held_mw: Floats) -> Floats:
        return (self.quadratic * held_mw + self.linear) * held_mw

    def marginal_cost(self, held_mw: Floats) -> Floats:
        return 2 * self.quadratic * held_mw + self.linear

    def limits(self) -> tuple[Bools, Bools, Floats]:
        """`offered`, `is_link` and `link_mw`, with their defaults filled in."""
        products, providers = self.linear.shape[-2:]
        return (
            np.ones((products, providers), dtype=bool) if self.offered is None else self.offered,
            np.zeros(providers, dtype=bool) if self.is_link is None else self.is_link,
            np.zeros(products) if self.link_mw is None else self.link_mw,
        )


@dataclass(frozen=True)
class Award:
    held_mw: Floats
    """Blocks by directions by products by providers."""
    shortfall_mw: Floats
    """Blocks by directions by products, as is `price`."""
    price: Floats
    """The marginal cost of the requirement per MW and hour; 0 where nothing is required."""
    solve: Solve | None = None
    """None for a closed form."""


def clear(tender: Tender) -> Award:
    """The cheapest award, checked outside the solver."""
    offered, is_link, link_mw = tender.limits()
    required = tender.required_mw
    held = np.zeros((*required.shape, len(is_link)))
    # Only live offers become variables: it is faster, and leaves the solver an interior.
    live = np.broadcast_to(offered & ~(is_link & (link_mw[:, None] == 0)), held.shape)
    block, side, product, provider = live.nonzero()
    row = block * required.shape[1] + side
    market, by_link = row * len(link_mw) + product, is_link[provider]
    linear, quadratic = (
        np.broadcast_to(each, held.shape)[live] for each in (tender.linear, tender.quadratic)
    )
    model = QuadraticProgramme()
    offers = model.columns(len(row), linear, 2 * quadratic, low=0)
    lacking = model.columns(required.size, tender.shortfall_price, low=0)
    # An equality, or the emission credit of downward reserve could buy more than is required.
    model.exactly(required.ravel(), (market, offers, 1), (np.arange(required.size), lacking, 1))
    model.at_most(tender.room_mw.ravel(), (row * len(is_link) + provider, offers, 1))
    if by_link.any():
        capacity = np.broadcast_to(link_mw, required.shape).ravel()
        model.at_most(capacity, (market[by_link], offers[by_link], 1))
    found, noise = model.solve(_ACCURACY), _NOISE * max(required.max(), 1)
    held[live] = found.values[offers]
    shortfall, price = (a.reshape(required.shape) for a in (found.values[lacking], found.prices))
    held[held < noise], shortfall[shortfall <= noise] = 0, 0
    award = Award(held, shortfall, np.where(required > 0, price, 0), found.solve)
    check_award(tender, award)
    return award


def check_award(tender: Tender, award: Award) -> None:
    """Raise `CheckFailed` unless the award keeps every limit and no swap would make it cheaper."""
    offered, is_link, link_mw = tender.limits()
    held, required, price = award.held_mw, tender.required_mw, award.price
    spare = tender.room_mw - held.sum(axis=2)
    spare_link = link_mw - held[..., is_link].sum(axis=-1)
    free = np.minimum(spare[:, :, None], np.where(is_link, spare_link[..., None], np.inf))
    free = np.minimum(free, required[..., None]) * offered
    # Each term is MW times a price gap, so unconstrained providers must have equal marginal cost.
    above = (tender.marginal_cost(held) - price[..., None]) / tender.shortfall_price
    unused = 1 - price / tender.shortfall_price
    faults = {
        "misses a requirement": abs(held.sum(axis=-1) + award.shortfall_mw - required),
        "is negative": -np.minimum(held.min(axis=-1), award.shortfall_mw),
        "exceeds a provider's room": -spare,
        "exceeds a link's capacity": -spare_link,
        "takes a product that is not offered": held * ~offered,
        "uses a provider dearer than the price": above * held,
        "passes over a provider cheaper than the price": -above * free,
        "falls short below the shortfall price": unused * award.shortfall_mw,
        "pays more than the shortfall price": -unused * required,
    }
    for fault, size_mw in faults.items():
        if not size_mw.max() <= _TOLERANCE * max(required.max(), 1):
            raise CheckFailed(f"the award of reserve {fault}")


def link_value(tender: Tender, award: Award) -> Floats:
    """Blocks by directions by products: the hourly saving from one more MW of link capacity.

    It is the price less the links' marginal cost, which unlike the dual is unique at 0 MW too.
    """
    offered, is_link, _ = tender.limits()
    saving = award.price[..., None] - tender.marginal_cost(award.held_mw)
    return np.max(saving * (offered & is_link), axis=-1, initial=0)


def planned_cost(tender: Tender, award: Award, block_hours: float) -> float:
    shortfall = tender.shortfall_price * award.shortfall_mw.sum()
    return float(tender.hourly_cost(award.held_mw).sum() + shortfall) * block_hours


def check_no_cheaper(costs: dict[str, float], tighter: str, looser: str) -> None:
    """A policy with fewer choices cannot plan a cheaper day."""
    if costs[tighter] < costs[looser] - _TOLERANCE * max(abs(costs[looser]), 1):
        raise CheckFailed(f"{tighter} plans a cheaper day than {looser}, which has more choice")
