"""The figures and assumptions that both analyses record."""

from collections.abc import Sequence

import numpy as np

from ....market.arrays import Floats
from ....market.calendar import Grid
from .. import Metric, Outcome, Variable
from .clearing import Award, Tender
from .providers import DIRECTIONS, Provider, ReserveSettings
from .rebuying import Delivered

SHORTFALL_METRICS = (
    Metric("rebuy_cost", "currency", "Reserve bought again on the day", better="lower"),
    Metric("rebought_mwh", "MWh", "That reserve, times hours"),
    Metric("shortfall_cost", "currency", "The shortfall at its price", better="lower"),
    Metric("shortfall_mwh", "MWh", "Required reserve that nobody had room for, times hours"),
    Metric("planned_shortfall_mwh", "MWh", "Required reserve that was not bought at the gate"),
    Metric("scale", "ratio", "The factor on every MW in the settings", "mean"),
)
SHORTFALL_VARIABLES = tuple(
    Variable(f"{name}_{way}_mw", "MW", meaning.format(way))
    for name, meaning in (
        ("shortfall", "Missing {}ward reserve; as planned until settled"),
        ("rebought", "The {}ward reserve bought again on the day"),
    )
    for way in DIRECTIONS
)
ASSUMPTIONS = (
    "Costs are the providers' own, not payments at the marginal price.",
    "Reserve for which a unit turns out to have no room is still paid for, and is bought again at "
    "once on the same cost curves.",
)


def assume_default_units(out: Outcome) -> None:
    out.assume(
        "The units, their limits and the shapes of their cost curves are defaults. Set units.",
        illustrative=True,
    )


def record_shortfall(out: Outcome, policy: str, grid: Grid, shortfall_mw: Floats) -> float:
    """Record the profiles of a shortfall by step, direction and product, and return its MWh."""
    up, down = shortfall_mw.sum(axis=2).T
    out.profiles(policy, grid, shortfall_up_mw=up, shortfall_down_mw=down)
    return float(shortfall_mw.sum()) * grid.dt


def record_award(out: Outcome, policy: str, blocks: Grid, tender: Tender, award: Award) -> None:
    """What the award costs at the tender's curves, and what it leaves short."""
    out.metrics(
        policy,
        capacity_cost=tender.hourly_cost(award.held_mw).sum() * blocks.dt,
        planned_shortfall_mwh=record_shortfall(out, policy, blocks, award.shortfall_mw),
    )


def record_delivery(
    out: Outcome,
    policy: str,
    settings: ReserveSettings,
    tender: Tender,
    award: Award,
    grid: Grid,
    delivered: Delivered,
) -> float:
    """Record what was bought again or left short. Returns the cost of that and of the award."""
    shortfall = record_shortfall(out, policy, grid, delivered.shortfall_mw)
    if shortfall:
        price = f"shortfall_price = {settings.shortfall_price:g}"
        out.assume(f"Reserve that nobody has room for costs {price}, which is no market price.")
    costs = {
        "capacity_cost": tender.hourly_cost(award.held_mw).sum() * settings.block_minutes / 60,
        "rebuy_cost": delivered.rebuy_cost(tender) * grid.dt,
        "shortfall_cost": settings.shortfall_price * shortfall,
    }
    up, down = delivered.rebought_mw.sum(axis=(2, 3)).T
    out.profiles(policy, grid, rebought_up_mw=up, rebought_down_mw=down)
    out.metrics(policy, shortfall_mwh=shortfall, rebought_mwh=(up + down).sum() * grid.dt, **costs)
    return float(sum(costs.values()))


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
