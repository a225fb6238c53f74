"""Buy reserve at least cost (Farashbashi-Astaneh 2015, eq. 6.4-6.16 and 7.1-7.20).

The model has a row for each block and direction, and no constraint joins two rows.
"""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ....assets.solver import Solve, assign, reused, solution, solve
from ....market.arrays import Bools, Floats
from ....market.errors import CheckFailed

if TYPE_CHECKING:
    import cvxpy as cp

_NOISE = 1e-7
"""Awards below this share of the largest requirement are the solver's rounding."""
_TOLERANCE = 1e-5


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
    rows = required.shape[0] * required.shape[1]
    # Only live offers become variables: it is faster, and leaves the solver an interior.
    live = offered & ~(is_link & (link_mw[:, None] == 0))
    product, provider = np.nonzero(live)
    problem = _problem(
        len(required), live.shape, tuple(product), tuple(provider), tuple(is_link[provider])
    )
    assign(
        problem,
        quadratic=tender.quadratic[:, live],
        linear=tender.linear[:, live],
        required=required.reshape(rows, -1),
        room=tender.room_mw.reshape(rows, -1),
        shortfall_price=tender.shortfall_price,
    )
    if is_link[provider].any():
        assign(problem, link=link_mw)
    ended = solve(problem, "CLARABEL")
    noise = _NOISE * max(required.max(), 1)
    held[:, :, live] = solution(problem, "held").reshape(*required.shape[:2], -1)
    held[held < noise] = 0
    shortfall = solution(problem, "shortfall").reshape(required.shape)
    price = -np.reshape(np.asarray(problem.constraints[0].dual_value), required.shape)
    award = Award(held, shortfall * (shortfall > noise), np.where(required > 0, price, 0), ended)
    check_award(tender, award)
    return award


@reused
def _problem(
    blocks: int,
    shape: tuple[int, int],
    product: tuple[int, ...],
    provider: tuple[int, ...],
    by_link: tuple[bool, ...],
) -> "cp.Problem":
    import cvxpy as cp

    (products, providers), rows, offers = shape, 2 * blocks, len(product)
    of_product, of_provider = np.eye(products)[list(product)], np.eye(providers)[list(provider)]
    of_direction = np.tile(np.eye(2), (blocks, 1))
    held = cp.Variable((rows, offers), name="held")
    shortfall = cp.Variable((rows, products), name="shortfall")
    quadratic = cp.Parameter((2, offers), name="quadratic", nonneg=True)
    linear = cp.Parameter((2, offers), name="linear")
    required = cp.Parameter((rows, products), name="required")
    room = cp.Parameter((rows, providers), name="room")
    link = cp.Parameter(products, name="link")
    shortfall_price = cp.Parameter(name="shortfall_price")

    cost = (
        cp.sum(cp.multiply(of_direction @ quadratic, cp.square(held)))
        + cp.sum(cp.multiply(of_direction @ linear, held))
        + shortfall_price * cp.sum(shortfall)
    )
    # An equality, or the emission credit of downward reserve could buy more than is required.
    requirement_met = held @ of_product + shortfall == required
    constraints = [requirement_met, held @ of_provider <= room, held >= 0, shortfall >= 0]
    if any(by_link):
        imported = held @ (of_product * np.array(by_link)[:, None])
        constraints.append(imported <= cp.outer(np.ones(rows), link))
    return cp.Problem(cp.Minimize(cost), constraints)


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
