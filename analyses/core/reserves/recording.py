"""What an award comes to on the real day, and the figures that both analyses record."""

from collections.abc import Sequence

import numpy as np

from ....market.arrays import Floats
from ....market.calendar import Grid
from .. import Metric, Outcome, Variable
from .clearing import Award
from .providers import DIRECTIONS, Provider

SHORTFALL_METRICS = (
    Metric("shortfall_cost", "currency", "The shortfall at its price", better="lower"),
    Metric("shortfall_mwh", "MWh", "Required reserve not bought or not deliverable, times hours"),
    Metric("planned_shortfall_mwh", "MWh", "The part of the shortfall known at the gate"),
    Metric("scale", "ratio", "The factor on every MW in the settings", "mean"),
)
SHORTFALL_VARIABLES = tuple(
    Variable(f"shortfall_{way}_mw", "MW", f"Missing {way}ward reserve; as planned until settled")
    for way in DIRECTIONS
)
ASSUMPTIONS = (
    "Cost curves are the paper's, read in the zone's currency, and unit limits are illustrative: "
    "these are not market prices until you set your own providers.",
    "The paper's system is used as it is for a peak load of 2,400 to 5,400 MW. Beyond that range "
    "every MW grows or shrinks in proportion, at unchanged prices, unless scale is set.",
    "Reserve for which a unit turns out to have no room is not bought again. It is charged at "
    "shortfall_price, a setting that weighs heavily on the gains.",
)


def deliverable_mw(held_mw: Floats, room_mw: Floats) -> Floats:
    """The part of each award that fits the real room. The last product is given up first."""
    stacked = np.minimum(held_mw.cumsum(axis=2), room_mw[:, :, None])
    return np.diff(stacked, axis=2, prepend=0)


def record_shortfall(out: Outcome, policy: str, grid: Grid, shortfall_mw: Floats) -> float:
    """Record the profiles of a shortfall by step, direction and product, and return its MWh."""
    up, down = shortfall_mw.sum(axis=2).T
    out.profiles(policy, grid, shortfall_up_mw=up, shortfall_down_mw=down)
    return float(shortfall_mw.sum()) * grid.dt


def settle_award(
    out: Outcome, policy: str, award: Award, blocks: Grid, grid: Grid, room_mw: Floats
) -> tuple[Floats, float]:
    """The reserve that was deliverable in each step of `grid`, and the shortfall in MWh."""
    block = blocks.index(grid)
    held = award.held_mw[block]
    delivered = deliverable_mw(held, room_mw)
    # Rounded to the watt, so that the solver's last digits do not read as a shortfall.
    shortfall = award.shortfall_mw[block] + (held - delivered).sum(axis=-1).round(6)
    return delivered, record_shortfall(out, policy, grid, shortfall)


def shares(held_mw: Floats, required_mw: Floats) -> Floats:
    """Directions by products by providers: the part of the day's requirement that each holds."""
    total = required_mw.sum(axis=0)[..., None]
    return held_mw.sum(axis=0) / np.where(total > 0, total, np.inf)


def record_providers(
    out: Outcome,
    policy: str,
    providers: Sequence[Provider],
    products: Sequence[str],
    held_mw: Floats,
    required_mw: Floats,
) -> None:
    """Each provider's mean award and share. `products` are the prefixes of the quantities."""
    names = [provider.name for provider in providers]
    markets = [f"{product}{way}" for way in DIRECTIONS for product in products]
    for suffix, unit, values in (
        ("mw", "MW", held_mw.mean(axis=0)),
        ("share", "share", shares(held_mw, required_mw)),
    ):
        for market, row in zip(markets, values.reshape(len(markets), -1), strict=True):
            out.details(policy, names, f"{market}_{suffix}", row, unit)
